#include <gmock/gmock.h>

#include <map>
#include <set>

#include "loadline/sdk/host.hpp"
#include "users/json_table.hpp"
#include "users/row_order.hpp"

namespace loadline::web {
namespace {

using Rows = std::vector<Table::Row>;

TEST(ShuffledRows, EachRoundHasEveryRowOnce) {
  for (const std::uint64_t size : {1, 2, 3, 16, 17, 1000}) {
    for (std::uint64_t round = 0; round < 3; ++round) {
      std::set<std::uint64_t> rows;
      for (std::uint64_t at = 0; at < size; ++at)
        rows.insert(shuffled_row(round * size + at, size, 5));
      EXPECT_EQ(rows.size(), size);
      EXPECT_EQ(*rows.rbegin(), size - 1);
    }
  }
}

TEST(ShuffledRows, AllOrdersAreAboutAsLikely) {
  std::map<std::vector<std::uint64_t>, int> orders;
  for (std::uint64_t round = 0; round < 4800; ++round) {
    std::vector<std::uint64_t> order(4);
    for (std::uint64_t at = 0; at < 4; ++at) order[at] = shuffled_row(round * 4 + at, 4, 1);
    ++orders[order];
  }
  EXPECT_EQ(orders.size(), 24);
  for (const auto& [order, count] : orders) EXPECT_NEAR(count, 200, 56);  // four deviations
}

TEST(JsonTable, TakesAnArrayAWrappedArrayOrLines) {
  const std::string one = R"({"Id": 12345678901234567890, "Unit Price": 1.50, "tags": ["a"]})";
  const std::string other = R"({"tags": null, "id": "\u00e9", "new": true})";
  const std::string array = "[" + one + ",\n" + other + "]";
  for (const std::string& text : {array, R"({"count": 2, "rows": )" + array + "}",
                                  one + "\r\n\r\n" + other, one + "\r" + other + "\r"}) {
    const Table table = json_table_of(text, "f");
    EXPECT_EQ(table.columns, (Table::Row{"id", "unit_price", "tags", "new"}));
    EXPECT_EQ(table.rows,
              (Rows{{"12345678901234567890", "1.50", R"(["a"])", ""}, {"é", "", "", "true"}}));
  }
  EXPECT_EQ(json_table_of(R"(["a", 7])", "f").columns, Table::Row{"value"});
  EXPECT_EQ(json_table_of(one, "f").rows.size(), 1);
}

TEST(JsonTable, NamesTheLineOfAFault) {
  const auto is_refused = [](const std::string& text, const char* message) {
    EXPECT_THAT([&] { json_table_of(text, "f"); },
                ::testing::ThrowsMessage<sdk::BadInput>(::testing::HasSubstr(message)));
  };
  is_refused("[\n{\"a\": 1},\n]", "f:3: the JSON is not valid at column 1");
  is_refused("{\"a\": 1}\n\n{\"a\" 2}", "f:3: the JSON is not valid at column 6");
  is_refused("[{\"a\": 1},\n{\"a\"", "f:2: the JSON ends too early");
  is_refused(R"({"a": [{}], "b": [{}]})", "several arrays");
}

}  // namespace
}  // namespace loadline::web
