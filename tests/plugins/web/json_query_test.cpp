#include "select/json_query.hpp"

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "loadline/sdk/random.hpp"

namespace loadline::web {
namespace {

/// The matches, with a space between them.
std::string found_in_json(const std::string& json, const std::string& text) {
  const JsonDocument document = JsonDocument::parse(json).value();
  const JsonQuery query(text);
  const auto ids = query.find(document);
  if (!ids) return "(gave up)";
  std::string all;
  for (const JsonDocument::Id id : *ids)
    all += (all.empty() ? "" : " ") + document.text(id, query.style());
  return all;
}

TEST(JsonPath, SelectsEachMatchOnceInDocumentOrder) {
  const std::string json = R"({"z":{"id":1,"a-b":"dash"},"id":2,"n":[10,11,12,13,14],"é":"😀",
    "items":[{"id":3,"price":1.50,"tags":["x"]},{"id":4,"price":20,"name":"b"},
             {"id":5,"price":"9","name":"a","gone":null}]})";
  for (const auto& [query, expected] : std::vector<std::pair<std::string, std::string>>{
           {"$.id", "2"},
           {"$..id", "1 2 3 4 5"},
           {"$.z.*", "1 dash"},
           {"$.z", R"({"id":1,"a-b":"dash"})"},
           {"$['z'][\"a-b\"]", "dash"},
           {"$.é", "😀"},
           {R"($['\u00e9'])", "😀"},
           {"$.items[0].price", "1.50"},
           {"$.n[-1]", "14"},
           {"$.n[5]", ""},
           {"$.n[3, 0, 3]", "10 13"},
           {"$.n[1:3]", "11 12"},
           {"$.n[-2:]", "13 14"},
           {"$.n[::2]", "10 12 14"},
           {"$.n[3:0:-2]", "11 13"},
           {"$.n[::0]", ""},
           {"$.z[0]", ""},
           {"$..[0]..[0]", "x"},
           {"$.n[?@ >= 13]", "13 14"},
           {"$.items[?(@.price < 10)].id", "3"},
           {"$.items[?@.price == 15e-1].id", "3"},
           {"$.items[?@.price != 20].id", "3 5"},
           {"$.items[?@.name > 'a'].id", "4"},
           {"$.items[?@.gone].id", "5"},
           {"$.items[?@.gone == null].id", "5"},
           {"$.items[?!@.name].id", "3"},
           {"$.items[?@.no == @.none].id", "3 4 5"},
           {"$.items[?@.id == 3 || @.id > 3 && @.name == 'a'].id", "3 5"},
           {"$.items[?!(@.id == 3 || @.id == 5)].id", "4"},
           {"$.items[?@.tags[?@ == 'x']].id", "3"},
           {"$..[?@.id < $.id].id", "1"},
           {R"($[?@ == "\ud83d\ude00"])", "😀"}})
    EXPECT_EQ(found_in_json(json, query), expected) << query;
}

TEST(JsonPath, ComparesLongIntegersExactlyAndStructuresByContent) {
  const std::string ids = "[9007199254740992,9007199254740993,-9007199254740993,-0,-7]";
  EXPECT_EQ(found_in_json(ids, "$[?@ == 9007199254740993]"), "9007199254740993");
  EXPECT_EQ(found_in_json(ids, "$[?@ < -7]"), "-9007199254740993");
  EXPECT_EQ(found_in_json(ids, "$[?@ == 0]"), "-0");
  EXPECT_EQ(found_in_json(R"([{"a":1,"b":[2]},{"b":[2.0],"a":1},{"a":1,"b":[3]},{"a":1}])",
                          "$[?@ == $[0]].b"),
            "[2] [2.0]");
}

TEST(JsonNumbers, KeepTheirSpellingWhateverTheirSize) {
  for (const std::string& number : std::vector<std::string>{
           "123456789012345678901234567890", "1.10", "2.5E-7", "-0", "-0.0", "1e+2", "1e400",
           "-1E-400", "0.30000000000000000000001", std::string(400, '9')}) {
    const std::string inner = R"({"a":[7,)" + number + R"(,"1\"2"]})";
    const std::string json = R"({"n": )" + number + R"(, "o": )" + inner + "}";
    for (const char* query : {"/n", "$.n", "/o/a/1"}) EXPECT_EQ(found_in_json(json, query), number);
    for (const char* query : {"/o", "$.o"}) EXPECT_EQ(found_in_json(json, query), inner);
    EXPECT_EQ(found_in_json(json, "$[?@ == " + number + "]"), number);
  }
  for (const char* broken : {"[1e400, 01]", "[1e400, 1.]", "[1e400, -]", "[1e400"})
    EXPECT_FALSE(JsonDocument::parse(broken)) << broken;
}

TEST(JsonNumbers, AreComparedExactly) {
  const std::vector<std::string> rising{"-1e400",
                                        "-12345678901234567890.2",
                                        "-12345678901234567890.1",
                                        "-0.5",
                                        "0",
                                        "1e-400",
                                        "0.09",
                                        "0.1",
                                        "0.10000000000000001",
                                        "9007199254740992.0",
                                        "9007199254740993",
                                        "1e400",
                                        "2e400"};
  for (std::size_t one = 0; one < rising.size(); ++one) {
    for (std::size_t other = 0; other < rising.size(); ++other) {
      const std::string json = "[" + rising[one] + "]";
      EXPECT_EQ(found_in_json(json, "$[?@ < " + rising[other] + "]").empty(), one >= other) << json;
      EXPECT_EQ(found_in_json(json, "$[?@ == " + rising[other] + "]").empty(), one != other)
          << json;
    }
  }
  EXPECT_EQ(found_in_json("[1.50,15e-1,0.015E+2,15]", "$[?@ == 1.5]"), "1.50 15e-1 0.015E+2");
}

TEST(JsonPath, AFaultIsNamedWithItsPlace) {
  for (const auto& [query, words] : std::vector<std::pair<std::string, std::string>>{
           {"$[?length(@.a) > 1]", "at character 4, the function length() is not supported"},
           {"$.a.size()", "the function size()"},
           {"$.a-b", "['a-b']"},
           {"$.0", "An index is written as [0]"},
           {"$[01]", "leading zero"},
           {"$[-]", "expected an integer"},
           {"$['a", "at its end, expected the closing '"},
           {"$[?@.a = 1]", "=="},
           {"$[?@.a =~ /b/]", "=~ is not supported"},
           {"$[?@.* == 1]", "only single names"},
           {"$[?" + std::string(100'000, '('), "nested over 32 deep"},
           {"items", "no JSON pointer"},
           {"/a~2", "no JSON pointer"}}) {
    EXPECT_THAT([&text = query] { JsonQuery{text}; },
                ::testing::ThrowsMessage<std::invalid_argument>(::testing::HasSubstr(words)));
  }
}

TEST(JsonPath, ADeepDocumentIsSearchedOrGivenUp) {
  const std::string deep = std::string(20'000, '[') + R"({"a":7})" + std::string(20'000, ']');
  EXPECT_EQ(found_in_json(deep, "$..*..*..*..*.a"), "7");
  EXPECT_EQ(found_in_json(deep, "$"), deep);
  EXPECT_EQ(found_in_json(deep, "$..[?@..[?@..b]]"), "(gave up)");
  EXPECT_EQ(found_in_json(deep, "$..[?@ == $[0]]"), "(gave up)");
}

std::string random_json(sdk::Random& random, int depth) {
  static const std::vector<std::string> scalars{"null",   "true",
                                                "-0.0",   "1.5",
                                                "-7",     "18446744073709551615",
                                                R"("[")", R"("\n\u0001\u007f\"\\\/\u00e9")"};
  static const std::vector<std::string> keys{"a", "B", "", "0", "é", "a/~", "\\t"};
  if (depth == 0 || random.below(4) == 0) return scalars[random.below(scalars.size())];
  const bool is_object = random.below(2) == 0;
  std::string text;
  for (std::size_t left = random.below(5); left > 0; --left) {
    if (!text.empty()) text += " , ";
    if (is_object) text += '"' + keys[random.below(keys.size())] + "\":";
    text += random_json(random, depth - 1);
  }
  return is_object ? "{" + text + "}" : "[" + text + "]";
}

TEST(JsonPointers, GiveWhatNlohmannsLibraryGives) {
  sdk::Random random(1);
  int found = 0;
  for (int round = 0; round < 300; ++round) {
    const std::string text = random_json(random, 3);
    const auto parsed = nlohmann::json::parse(text);
    for (const char* pointer : {"", "/", "/a", "/0", "/1/a", "/a~1~0", "/00", "/-", "/é/0"}) {
      std::string expected;
      try {
        const nlohmann::json& value = parsed.at(nlohmann::json::json_pointer(pointer));
        expected = value.is_string() ? value.get<std::string>() : value.dump();
        ++found;
      } catch (const nlohmann::json::exception&) {
        expected.clear();
      }
      ASSERT_EQ(found_in_json(text, pointer), expected) << text << " at " << pointer;
    }
  }
  EXPECT_GT(found, 400);
}

}  // namespace
}  // namespace loadline::web
