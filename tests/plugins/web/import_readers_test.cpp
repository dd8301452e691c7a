// The formats that can be imported.

#include <gmock/gmock.h>

#include "core/plugin/host_table.hpp"
#include "http/syntax.hpp"
#include "import/readers/readers.hpp"
#include "tests/support/har_file.hpp"
#include "tests/support/scratch.hpp"

namespace loadline::web::importing {
namespace {

using testing::har_of;
using ::testing::HasSubstr;

Recording recording_of(const std::string& text, bool takes_part = false) {
  sdk::detail::host_table = &host_table();
  const testing::Scratch folder;
  return read_recording(folder.write("file", text), takes_part);
}

std::vector<Entry> entries_of(const std::string& text) {
  return recording_of(text).sessions.at(0).entries;
}

std::string reading_fault(const std::string& text) {
  try {
    recording_of(text);
  } catch (const sdk::BadInput& error) {
    return error.what();
  }
  return "none";
}

TEST(HarReader, SortsByTimeWhateverTheZone) {
  nlohmann::json har = har_of({{"GET /late"}, {"get /early"}});
  har["log"]["entries"][0]["startedDateTime"] = "2024-05-01T10:00:01.5Z";
  har["log"]["entries"][1]["startedDateTime"] = "2024-05-01T12:00:00+02:00";
  const std::vector<Entry> entries = entries_of("\xEF\xBB\xBF" + har.dump(2));
  EXPECT_EQ(entries.at(0).method + " " + entries.at(0).url, "GET http://127.0.0.1:1/early");
  EXPECT_EQ(entries.at(1).start - entries.at(0).start, 1.5);
}

TEST(HarReader, DecodesBase64AndCompressedBodies) {
  nlohmann::json har =
      har_of({{"GET /a"},
              {.request = "GET /b", .reply_headers = "Content-Encoding: gzip"},
              {.request = "GET /c", .reply_headers = "Content-Encoding: br", .reply = "hello"}});
  nlohmann::json& entries = har["log"]["entries"];
  entries[0]["response"]["content"] = {{"encoding", "base64"}, {"text", "aGVsbG8="}};
  entries[1]["response"]["content"] = {{"encoding", "base64"},
                                       {"text", "H4sIAAAAAAAAA8tIzcnJBwCGphA2BQAAAA=="}};
  for (const Entry& entry : entries_of(har.dump()))
    EXPECT_EQ(entry.reply_body, "hello") << entry.url;
}

TEST(HarReader, TakesParamsWhetherOrNotTheyAreEncoded) {
  for (const char* value : {"a b&c", "a%20b%26c"}) {
    nlohmann::json har = har_of({{"POST /"}});
    har["log"]["entries"][0]["request"]["postData"]["params"][0] = {{"name", "q"},
                                                                    {"value", value}};
    EXPECT_EQ(entries_of(har.dump()).at(0).body, "q=a%20b%26c");
  }
}

TEST(HarReader, ANumberAmongTheParamsKeepsItsSpelling) {
  EXPECT_EQ(entries_of(R"({"log": {"entries": [{"time": 1.5, "comment": "value", "request": {
      "url": "http://h/", "postData": {"params": [{"name": "value", "value" : 1.10},
      {"value":-123456789012345678901234567890e400, "name": "b"}, {"name": "c", "value": true}]}}}]}})")
                .at(0)
                .body,
            "value=1.10&b=-123456789012345678901234567890e400&c=true");
}

TEST(HarReader, GivesAReplysTextInUtf8) {
  nlohmann::json har = har_of({{.request = "GET /a",
                                .reply_headers = "Content-Type: text/html; charset=latin1",
                                .reply = "café"},
                               {"GET /b"}});
  har["log"]["entries"][1]["response"]["content"] = {{"mimeType", "text/html; charset=latin1"},
                                                     {"encoding", "base64"},
                                                     {"text", http::base64("caf\xE9")}};
  for (const Entry& entry : entries_of(har.dump()))
    EXPECT_EQ(entry.reply_body, "café") << entry.url;
}

TEST(Readers, TakeFencesLastCommasAndNumbersInQuotes) {
  const std::string har = R"({"log": {"entries": [{"startedDateTime": "2024-05-01T10:00:00Z",
      "time": "62.5", "a": [NaN, -Infinity, -1, ], "request": {"url": "http://h/a",},},]}})";
  EXPECT_EQ(entries_of(har).at(0).end - entries_of(har).at(0).start, 0.0625);
  for (const std::string& text :
       std::vector<std::string>{har, "curl http://h/a", "GET http://h/a", "session server=h\n/a",
                                R"({"method": "GET", "url": "http://h/a",},)",
                                "[\n {\n\"method\": \"GET\",\n\"url\": \"http://h/a\"}\n]"}) {
    const std::vector<Entry> entries = entries_of("```text\n" + text + "\n```\n");
    ASSERT_EQ(entries.size(), 1) << text;
    EXPECT_EQ(entries[0].url, "http://h/a");
  }
}

TEST(Readers, RefuseWhatIsPastTheirLimits) {
  std::string command = "curl http://h/";
  std::string cookies;
  for (int count = 0; count < 1001; ++count) command += " -H a:b";
  for (int count = 0; count < 10'001; ++count) cookies += count % 100 == 0 ? "{}],[" : "{},";
  EXPECT_THAT(reading_fault(command), HasSubstr(":1: this request has over 1,000 headers"));
  EXPECT_THAT(reading_fault(R"({"log": {"entries": [{"request": {"cookies": [[)" + cookies),
              HasSubstr(":1: this request has over 10,000"));
  RequestTally tally;
  for (int count = 0; count < 100'000; ++count) ASSERT_EQ(tally.add({}), "");
  EXPECT_THAT(tally.add({}), HasSubstr("over 100,000 requests"));
}

TEST(HarReader, MendsStringsThatAreNoUnicode) {
  std::string text = har_of({{.request = "GET /", .reply = "HERE"}}).dump();
  text.replace(text.find("HERE"), 4, R"(\ud83d \ud83d\ude00)");
  EXPECT_EQ(entries_of(text).at(0).reply_body, "\uFFFD 😀");
}

TEST(HarReader, AFileThatIsCutOffIsRefusedUnlessAPartWillDo) {
  const std::string whole = har_of({{"GET /a"}, {"GET /b"}, {"GET /c"}}).dump();
  const std::string cut = whole.substr(0, whole.find("/c\""));
  EXPECT_THAT(reading_fault(cut),
              HasSubstr("is cut off after 2 whole requests. Export it again, or add --partial"));
  EXPECT_EQ(recording_of(cut, true).sessions.at(0).entries.size(), 2);
  for (std::size_t size = 1; size < whole.size(); size += 23)
    EXPECT_THAT(reading_fault(whole.substr(0, size)), HasSubstr("is cut off")) << size;
}

TEST(CurlReader, BashAndCmdGiveTheSame) {
  for (const char* command :
       {"curl 'http://h/a?b=1&c=%20' \\\n  -H 'X-A: \"q\"' \\\n  --data-raw "
        "$'{\"it\\'s\":\"\\u0021\\\\n\"}' --compressed",
        "curl ^\"http://h/a?b=1^&c=^%^20^\" ^\r\n  -H ^\"X-A: ^\\^\"q^\\^\"^\" ^\r\n"
        "  --data-raw ^\"^{^\\^\"it's^\\^\":^\\^\"^!^\\^\\n^\\^\"^}^\" --compressed\r\n"}) {
    const Entry entry = entries_of(command).at(0);
    EXPECT_EQ(entry.method + " " + entry.url, "POST http://h/a?b=1&c=%20");
    EXPECT_EQ(entry.header("x-a"), "\"q\"");
    EXPECT_EQ(entry.body, R"({"it's":"!\n"})");
  }
}

TEST(CurlReader, KnowsWhatOptionsMean) {
  const std::vector<Entry> entries = entries_of(
      "# three commands\ncurl -sSXPUT -u a:b h.test/x -d a=1 -d b=2 | jq . ;\n"
      "curl -G --data-urlencode 'q=a b' http://h/\ncurl -F a=b -F 'f=@x.png;type=image/png' "
      "http://h/");
  ASSERT_EQ(entries.size(), 3);
  EXPECT_EQ(entries[0].method + entries[0].url + entries[0].body.value_or(""),
            "PUThttp://h.test/xa=1&b=2");
  EXPECT_EQ(entries[0].header("Authorization"), "Basic " + http::base64("a:b"));
  EXPECT_EQ(entries[1].method + entries[1].url, "GEThttp://h/?q=a%20b");
  EXPECT_EQ(entries[2].parts.at(1).filename, "x.png");
  EXPECT_EQ(entries[2].parts.at(1).type, "image/png");
}

TEST(VegetaReader, TakesBothForms) {
  const Recording lines =
      recording_of("GET http://h/a\nX-A: 1\n\n# c\nPOST http://h/b\n@body.json\nGET http://h/c");
  ASSERT_EQ(lines.sessions.size(), 3);
  EXPECT_EQ(lines.sessions[0].entries.at(0).header("X-A"), "1");
  EXPECT_THAT(lines.sessions[1].entries.at(0).body_file, ::testing::EndsWith("/body.json"));
  const Entry entry =
      entries_of(R"({"method":"PUT","url":"http://h/","body":"aGk=","header":{"X-A":["1"]}})")
          .at(0);
  EXPECT_EQ(entry.method + entry.body.value_or("") + std::string(entry.header("X-A")), "PUThi1");
}

TEST(HttperfReader, KeepsBurstsAndPausesAndCountsLikeSessions) {
  const std::string session = "/a think=2.5\n  /a.png\n/b method=POST contents='x=1'\n\n";
  const Recording recording = recording_of(session + "/c\n\n" + session);
  ASSERT_EQ(recording.sessions.size(), 2);
  EXPECT_EQ(recording.sessions[0].weight, 2);
  const std::vector<Entry>& entries = recording.sessions[0].entries;
  EXPECT_EQ(entries.at(1).kind, Kind::kAsset);
  EXPECT_EQ(entries.at(2).start - entries.at(1).end, 2.5);
  EXPECT_EQ(entries.at(2).body, "x=1");
}

TEST(Readers, NameTheCauseOfARefusal) {
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {"", "this file is empty"},
           {"hello", "no format that can be imported"},
           {"fetch(\"http://h/\")", "Copy as cURL"},
           {R"({"info": {}})", "has no log.entries"},
           {R"({"log": {"entries": []}})", "holds no request"},
           {"curl 'http://h/", "a quote is never closed"},
           {"curl http://h/ -H \"X: $(id)\"", "none is run"},
           {"curl --frobnicate http://h/", "--frobnicate cannot be imported"},
           {"curl http://h/\nrm x", ":2: this is no curl command"},
           {"GET http://h/\nnonsense", ":2: expected a target"},
           {R"({"method":"GET","url":"http://h/","body":"!"})", "not in base64"},
           {"/a think=soon", ":1: think takes a time"}})
    EXPECT_THAT(reading_fault(text), HasSubstr(cause)) << text;
}

}  // namespace
}  // namespace loadline::web::importing
