// Datasets, traces and property files: cut off, saved in other ways, and past their limits.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

#include "core/plugin/host_table.hpp"
#include "kv/keys/dataset_file.hpp"
#include "kv/trace/trace_file.hpp"
#include "kv/ycsb/properties.hpp"
#include "tests/support/scratch.hpp"

namespace loadline::kv {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

class KeyValueFiles : public ::testing::Test {
 protected:
  KeyValueFiles() { sdk::detail::host_table = &host_table(); }

  /// What `read` makes of a file with this text, or why it refuses it.
  template <class Read>
  [[nodiscard]] std::string outcome(const std::string& text, Read read) const {
    try {
      return read(folder.write("f", text));
    } catch (const sdk::BadInput& error) {
      return error.what();
    }
  }

  [[nodiscard]] std::string dataset(const std::string& text, std::size_t most_rows = 2000) const {
    return outcome(text, [&](const std::string& path) {
      const DatasetFile file = DatasetFile::read(path, most_rows);
      std::string shown = file.warning + file.keys;
      for (const DatasetFile::Row& row : file.rows)
        shown += fmt::format("({} {} {:.3g})", row.key_size, row.value_size, row.weight);
      return shown;
    });
  }

  [[nodiscard]] std::string trace(const std::string& text) const {
    return outcome(text, [](const std::string& path) {
      std::string shown;
      TraceFile file(path);
      while (const std::optional<TraceLine> line = file.next()) {
        shown +=
            fmt::format("({} {} {} {} {} {})", line->second, line->key, line->key_size,
                        line->value_size, kVerbNames.at(index_of(line->verb)), line->ttl_seconds);
      }
      return shown;
    });
  }

  /// The first `lines` of a file in Twitter's format, whose keys follow Zipf's law.
  static std::string zipf_file(std::size_t keys, double exponent, std::size_t lines, int decimals) {
    std::vector<double> weights(keys);
    for (double rank = 0; double& weight : weights) weight = std::pow(++rank, -exponent);
    const double all = std::accumulate(weights.begin(), weights.end(), 0.0);
    std::string text;
    double left = 1;
    for (std::size_t line = 0; line < lines; left -= weights[line++] / all)
      text += fmt::format("{:.{}f} 7\n", left, decimals);
    return text;
  }

  testing::Scratch folder;
};

TEST_F(KeyValueFiles, ACutDatasetIsNoticedAtAnyLengthAndSkew) {
  for (const double exponent : {0.0, 0.5, 0.99, 1.5, 2.0}) {
    for (const std::size_t lines : {1U, 3U, 10U, 99U, 150U, 295U}) {
      EXPECT_THAT(dataset(zipf_file(300, exponent, lines, 9)), HasSubstr("cut off"))
          << exponent << " " << lines;
    }
  }
  EXPECT_THAT(dataset(zipf_file(300, 0, 100, 9)),
              HasSubstr("f:100: the file is cut off: its last line leaves 67% of the requests"));
  EXPECT_THAT(dataset("1.0 5\n0.4 5\n0.1"), HasSubstr("it may be cut off"));
  EXPECT_THAT(dataset("0.4 5\n0.1 5\n"), HasSubstr("start cut off"));
  EXPECT_THAT(dataset("n/a 5\n0.995 5\n0.4 5\n"), HasSubstr("start cut off or damaged"));
  EXPECT_THAT(dataset("20 5 0.5\n20 5 2.5e-05\n20 5 1.5"), HasSubstr("cut off within"));
}

TEST_F(KeyValueFiles, ADatasetThatMayBeWholeIsUsedAsItIsWithAWarning) {
  std::string below_its_first = "1.0 7\n";
  for (int left = 300; left >= 150; --left) below_its_first += fmt::format("0.{} 7\n", left);
  for (const auto& [text, end] : std::vector<std::pair<std::string, std::string>>{
           {"1.0 5\n0.95 5\n0.91 5\n", "(0 5 0.05)(0 5 0.04)(0 5 0.91)"},
           {"1.0 5 a\n0.9 6 b\n", "(1 5 0.1)(1 6 0.9)"},
           {zipf_file(200, 0, 99, 9), "(0 7 0.005)(0 7 0.51)"},
           {below_its_first, "(0 7 0.001)(0 7 0.15)"},
           {"20 5 0.5\n20 5 2.5e-05\n20 5 1.5", "(20 5 1.5)(20 5 0.5)(20 5 2.5e-05)"}}) {
    EXPECT_THAT(dataset(text), AllOf(HasSubstr("may be cut off"), ::testing::EndsWith(end)));
  }
}

TEST_F(KeyValueFiles, ADatasetThatLacksLittleKeepsItsProportions) {
  const DatasetFile file = DatasetFile::read(folder.write("f", zipf_file(300, 2, 100, 9)));
  EXPECT_THAT(file.warning, HasSubstr("seems to be cut off"));
  EXPECT_NEAR(file.rows.back().weight / file.rows.front().weight, 1e-4, 3e-6);
}

TEST_F(KeyValueFiles, AWholeDatasetRunsHoweverSmallOrRounded) {
  for (const double exponent : {0.0, 0.99, 2.0}) {
    for (const std::size_t keys : {2U, 3U, 7U, 300U}) {
      for (const int decimals : {2, 4, 9}) {
        EXPECT_THAT(dataset(zipf_file(keys, exponent, keys, decimals)), ::testing::StartsWith("("))
            << exponent << " " << keys << " " << decimals;
      }
    }
  }
  EXPECT_EQ(dataset("1.00 1\n0.90 2\n0.45 3\n0.40 4\n"), "(0 1 0.1)(0 2 0.45)(0 3 0.05)(0 4 0.4)");
}

TEST_F(KeyValueFiles, ADatasetFollowsItsHeader) {
  const std::string items = "(20 100 6)(30 500 3)";
  const std::string twitter = "(0 100 0.6)(0 500 0.4)";
  const std::string scaled = "abc(1 100 0.6)(2 500 0.4)";
  for (const auto& [text, expected] : std::vector<std::pair<std::string, std::string>>{
           {",key_size,value_size,popularity,note\n0,20,100,6,\"a, b\"\n1,30,500,3,\n", items},
           {"key;Key length;Popularity;Value (bytes)\n-;B;-;B\na;20;6;100\nb;30;3;500\n", items},
           {"| value | key | weight |\n|--|--|--|\n| 100 | 20 | 6 |\n| 500 | 30 | 3 |\n", items},
           {"```text\n20|100|6\n30|500|3\n```\n", items},
           {"Key and value popularity\n20 100 6\n30 500 3\n", items},
           {"key,value,count\n20,100,6\nkey,value,count\n30,500,3\n", items},
           {"popularity,key_size,document_size\n6,20,100\n3,30,500\n", items},
           {"probability,value_size,key\n0.99999999,100,a\n0.4,500,bc\n", scaled},
           {"size,cdf\n100,1\n500,0.4\n", twitter},
           {"probability,size\n1,100\n0.4,500\n", twitter},
           {"key,value_size,cumulative\na,100,1\nbc,500,0.4\n", scaled},
           {"probability,value_size,key\n1.0,100,a\n0.4,500,bc\n", scaled}})
    EXPECT_EQ(dataset(text), expected) << text;
}

TEST_F(KeyValueFiles, ADatasetThatIsUnclearOrTooLongIsRefused) {
  std::string prose;
  for (int line = 0; line < 200; ++line) prose += "no data\n";
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"key_size,value_kB,popularity\n20,1,6\n", "f:1: column 2 has a unit"},
           {"key_size,value_size,popularity\nB,KiB,%\n20,1,6\n", "f:2: column 2 has a unit"},
           {"key_size,value_size,popularity,weight\n20,1,6,7\n", "seems to mean the same"},
           {"key_size,value_size,popularity\n20,1,500,6\n", "has 4 values, and the header has 3"},
           {"20 100 6\n20 groß\x1b 6\n", "the value size is \"groß?\""},
           {"cdf,size\nNaN,5\n0.995,5\n", "f:2: the cumulative probability is \"NaN\""},
           {prose, "f:101: the file starts with over 100 lines"}})
    EXPECT_THAT(dataset(text), HasSubstr(message));
  EXPECT_THAT(dataset("9 1 1\n9 1 1\n9 1 1\n", 2), HasSubstr("f:3: a dataset has at most 2 lines"));
}

TEST_F(KeyValueFiles, ATraceFollowsItsHeaderOrSaysWhyNot) {
  const std::string header = "time,key,key_size,value_size,client,op,ttl\n";
  const std::vector<std::string> saved{
      "time,key,value_size,key_size,client,op,ttl\n7,a,20,4,1,set,60\n8,b,0,5,1,get,0\n",
      "time,key,key_sz,val_sz,client,op,ttl\n7,a,4,20,1,set,60\n8,b,5,0,1,get,0\n",
      "TTL;Operation;Value size;Key size;Key;Timestamp\n60;set;20;4;a;7\n0;get;0;5;b;8\n",
      "," + header + "0,7,a,4,20,1,set,60\n1,8,b,5,0,1,get,0\n",
      "```\n7|a|4|20|1|set|60\n8|b|5|0|1|get|0\n```\n",
      header + "7,a,4,20,1,set,60\n" + header + "8,b,5,0,1,get,0\n"};
  for (const std::string& text : saved)
    EXPECT_EQ(trace(text), "(0 a 4 20 set 60)(1 b 5 0 get 0)") << text;
  EXPECT_THAT(trace("time,key,vs,ks,op,client,ttl\n7,a,20,4,set,1,60\n"),
              HasSubstr("which column is which"));
  EXPECT_THAT(trace("time_ms" + header.substr(4) + "7,a,4,20,1,set,60\n"), HasSubstr("has a unit"));
  EXPECT_THAT(trace("7,a,4,20,1,set,60\n8,b,5,0,1,ge"), HasSubstr("may be cut off"));
}

TEST_F(KeyValueFiles, APropertyFileMayHaveAFenceAndQuotesButNotOverAMebibyte) {
  const auto count = [](const std::string& path) {
    ycsb::Properties properties;
    properties.add_file(path);
    return fmt::format("{} {}", properties.size(), properties.whole("recordcount", 0, 0, 9));
  };
  EXPECT_EQ(outcome("```ini\nrecordcount=\"5\"\n```\n", count), "1 5");
  const std::string line = std::string(600'000, 'x') + "\\\n";
  EXPECT_THAT(outcome(line + line, count), HasSubstr("f:2: a property file has at most 1 MiB"));
}

}  // namespace
}  // namespace loadline::kv
