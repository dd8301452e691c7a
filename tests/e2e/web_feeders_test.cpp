#include <gmock/gmock.h>

#include <set>

#include "tests/support/hosts.hpp"
#include "tests/support/mock_http.hpp"
#include "tests/support/web_spec.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;

struct Feeders : ::testing::Test {
  /// Makes `operations` of them, from a file whose rows are numbered from 0.
  Finished feed(int rows, const std::string& order, int operations, int ranks = 1) const {
    std::string text = "id\n";
    for (int row = 0; row < rows; ++row) text += std::to_string(row) + "\n";
    const std::string feeders =
        "  feeders: {row: {file: " + files.write("rows.csv", text) + ", order: " + order + "}}\n";
    return Program("run", steps_spec(R"([{feed: row}, {get: "/{{row.id}}"}])", feeders),
                   with(site.url(), {"load.clients=8", "load.threads=2", "load.duration=500ms",
                                     "load.rate=" + std::to_string(2 * operations)}),
                   ranks > 1 ? local_mpirun(ranks) : std::vector<std::string>())
        .finish();
  }
  [[nodiscard]] std::multiset<int> rows_seen() const {
    std::multiset<int> rows;
    for (const HttpRequest& request : site.requests())
      rows.insert(std::stoi(request.target.substr(1)));
    return rows;
  }
  [[nodiscard]] bool has_repeats() const {
    const std::multiset<int> rows = rows_seen();
    return std::ranges::adjacent_find(rows) != rows.end();
  }

  Scratch files;
  MockSite site{[](const HttpRequest&) { return http_reply(200, ""); }};
};

TEST_F(Feeders, WorkersShareOneRoundAfterAnother) {
  const Finished run = feed(7, "circular", 40);
  const std::multiset<int> rows = rows_seen();
  ASSERT_GE(rows.size(), 40) << run.err;
  for (int row = 0; row < 7; ++row) EXPECT_EQ(rows.count(row), (rows.size() + 6 - row) / 7);
}

TEST_F(Feeders, RanksNeverTakeTheSameRow) {
  const Finished run = feed(60, "shuffled", 40, 2);
  EXPECT_GE(rows_seen().size(), 40) << run.err;
  EXPECT_FALSE(has_repeats());
  EXPECT_GT(*rows_seen().rbegin(), 50);
}

TEST_F(Feeders, ARandomOneRepeatsRows) {
  feed(40, "random", 40);
  EXPECT_TRUE(has_repeats());
  EXPECT_LT(*rows_seen().rbegin(), 40);
}

TEST_F(Feeders, OneThatRunsDryMakesTheTrialInvalid) {
  const Finished run = feed(10, "once", 40);
  EXPECT_EQ(run.exit_code, 3) << run.out << run.err;
  EXPECT_EQ(run.trial().at("verdict"), "invalid");
  EXPECT_THAT(run.out, HasSubstr("the feeder row has run dry"));
  EXPECT_EQ(rows_seen().size(), 10);
  EXPECT_FALSE(has_repeats());
}

TEST_F(Feeders, AFileGivesItsValuesHoweverItIsSaved) {
  for (const auto& [name, text] : std::vector<std::pair<std::string, std::string>>{
           {"a.csv", "\xEF\xBB\xBFUnit Price;Password\r\n1.50;\"plantéd\"\r\n"},
           {"a.json", "\xEF\xBB\xBF[\r\n{\"Unit Price\": 1.50, \"password\": \"plantéd\"}]"},
           {"a.txt", "{\"unit_price\": \"1.50\", \"password\": \"plant\\u00e9d\"}\n"}}) {
    const Finished run =
        run_program("run",
                    steps_spec(R"([{feed: row}, {get: "/{{row.unit_price}}/{{row.password}}"}])",
                               "  feeders: {row: " + files.write(name, text) + "}\n"),
                    {"--server", site.url(), "--trace"});
    ASSERT_EQ(run.at("/total/ok"), 1) << run.err;
    EXPECT_EQ(site.requests().back().target, "/1.50/plant%C3%A9d");
    EXPECT_THAT(run.out + run.err, ::testing::Not(HasSubstr("plant")));
  }
}

}  // namespace
}  // namespace loadline::testing
