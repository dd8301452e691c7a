#include "core/base/table.hpp"

#include <gmock/gmock.h>

#include "core/base/text.hpp"
#include "loadline/sdk/csv.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/spec_text.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;
using TableKind = TableForm::Kind;

TextTable table_in(const std::string& text, const TableForm& form) {
  const Scratch folder;
  return read_text_table(folder.write("t.csv", text), form);
}

/// The header and the rows, as in "a/b 1/2"; or the refusal.
std::string outline_of(const std::string& text, const TableForm& form) try {
  const TextTable table = table_in(text, form);
  std::string outline = join(table.columns, "/");
  for (const TextTable::Row& row : table.rows) outline += " " + join(row.cells, "/");
  return outline;
} catch (const InputError& error) {
  return error.what();
}

TEST(Tables, AreTheSameHoweverTheyWereSaved) {
  for (const TableKind kind : {TableKind::kText, TableKind::kNumbers}) {
    for (const char* text : {
             "city,n\nZürich,1\n東京,2\n",
             "city|n\nZürich|1\n東京|2",
             "Our cities\ncity | n\nZürich | 1\n東京 | 2",
             "city    n\nZürich  1\n東京    2\n",
             "\xEF\xBB\xBFsep=^\ncity^n\nZürich^1\n東京^2\n",
             "Cities;\n;\ncity;n\n-;[kg]\nZürich;1\n# checked\n東京;2\nTotal;3\n",
             "city,n\nZürich,1\ncity,n\n東京,2\n",
             "Cities\ncity,n\nZürich,1\nCities\nCity,N\n東京,2\n",
             "Here, as asked:\n\n```csv\ncity,n\nZürich,1\n東京,2\n```\n\nMore, if you like.\n",
             "```sh\ncat it\n```\n~~~\ncity\tn\nZürich\t1\n東京\t2\n~~~\n",
             "## Cities\n\n| city | n |\n|:--|--:|\n| **Zürich** | 1 |\n| 東京 | `2` |\n\nSo, "
             "there.",
             "city | n\n--- | ---\nZürich | 1\n東京 | 2\n",
             "+------+---+\n| city | n |\n+------+---+\n| Zürich | 1 |\n| 東京 | 2 "
             "|\n+------+---+\n",
         }) {
      EXPECT_EQ(outline_of(text, {kind}), "city/n Zürich/1 東京/2") << text;
    }
    EXPECT_EQ(outline_of("city,n\nZ\xFCrich,1\n", {kind}), "city/n Zürich/1");
    EXPECT_EQ(outline_of(",a,b\n0,x,1\n1,y,2\n", {kind}), "/a/b 0/x/1 1/y/2");
    EXPECT_EQ(outline_of("a,b,c\n1,2,3\nc,a,b\n6,4,5\n", {kind}), "a/b/c 1/2/3 4/5/6");
    EXPECT_THAT(table_in("a,b,c\n-,(ms),req/s\n1,2,3\n", {kind}).units,
                ::testing::ElementsAre("", "ms", "req/s"));
  }
  EXPECT_EQ(outline_of("|a|b|\n|-|-|\n|x\\|y|\"q\", =1|", {}), "a/b x|y/\"q\", =1");
  EXPECT_EQ(outline_of("name:word\nann:x\n", {}), "name/word ann/x");
}

TEST(Tables, OfNumbersFindTheirHeader) {
  for (const char* text : {
           "a b\n1 2\n3 4\n",
           "# a b\n1 2\n3 4\n",
           "Host,lab\n\na,b\n1,2\n3,4\n",
           "a,b\n,Anfragen\n1,2\n3,4\n",
           "a,b\ncount,MB/sec\nReads\n1,2\n3,4\n",
           "a,b\nclients,ms\n1,2\n#noisy\n3,4\nAverage,3\nSource: the lab\n",
           "a,b\n1,2,noisy\n# the server was restarted\n3,4\n",
           "# Exported: 2026-03-04 10:00\na,b\n1,2\n# Exported: 2026-03-05 11:00\na,b\n3,4\n",
           "# 4.3.2026 at 9:00\na,b\n1,2\n# 5.3.2026 at 11:00\na,b\n3,4\n",
           "# 2026-03-04T10:00:00Z\na,b\n1,2\n# 10:05:59\na,b\n3,4\n",
           "Run 1\na,b\n-,ms\n1,2\n\nRun 2\na,b\n-,ms\n3,4\n",
       }) {
    EXPECT_EQ(outline_of(text, {TableKind::kNumbers}), "a/b 1/2 3/4") << text;
  }
  EXPECT_EQ(outline_of("a,x,\n,run 1,run 2\n1,2,3\n", {TableKind::kNumbers}),
            "a/x run 1/x run 2 1/2/3");
  EXPECT_EQ(outline_of(",x,,y\na,p,q,p\n1,2,3,4\n", {TableKind::kNumbers}),
            "a/x p/x q/y p 1/2/3/4");
  EXPECT_EQ(outline_of("a\n1 000\n12 500\n", {TableKind::kNumbers}), "a 1 000 12 500");
  const TextTable noted = table_in("a,b\n1,\"two\nlines\"\n3,x\n", {TableKind::kNumbers});
  EXPECT_FALSE(noted.rows.at(1).has_title) << "the rest of a cell is no title";
  EXPECT_EQ(outline_of("m,b\non,failed\non,4\n", {TableKind::kNumbers}), "m/b on/failed on/4");
  EXPECT_EQ(outline_of("Traffic\n1,2\n3,4\n", {TableKind::kNumbers, {"a", "b"}}), "a/b 1/2 3/4");
}

TEST(Tables, RepetitionsMayBeHeadedByNumbersOrByOneName) {
  for (const auto& [text, outline] : std::vector<std::pair<const char*, const char*>>{
           {"a,1,2\nx,5,6\na,1,2\ny,1,2\n", "a/run 1/run 2 x/5/6 y/1/2"},
           {"a,t,,u\n,1,2,1,2\nx,5,6,7,8\n", "a/t run 1/t run 2/u run 1/u run 2 x/5/6/7/8"},
           {"a,t,t\nx,5,6\na,t,t\ny,7,8\n", "a/t run 1/t run 2 x/5/6 y/7/8"},
           {",get,set\na,t,t\nx,5,6\n", "a/get t/set t x/5/6"},
           {"a,b,c\nx,1,2\ny,3,4\n", "a/b/c x/1/2 y/3/4"},
           {"# a b c\nx 1 2\ny 3 4\n", "a/b/c x/1/2 y/3/4"}})
    EXPECT_EQ(outline_of(text, {TableKind::kNumbers}), outline) << text;
  EXPECT_THAT(outline_of("a,b,b,t\n1,2,3,4\n", {TableKind::kNumbers}),
              HasSubstr("two columns are named b"));
  EXPECT_THAT(outline_of("a,t\nx,1,2\ny,3,4\n", {TableKind::kNumbers}), HasSubstr("has 3 cells"));
}

TEST(Tables, SeveralInOneFileAreNeverTakenForOne) {
  for (const auto& [text, place] : std::vector<std::pair<const char*, std::string>>{
           {"Reads,\na,b\n1,2\n,\nWrites,\na,b\n1,3\n", "5"},
           {"# 1 KiB\na,b\n1,2\n\n# 4 KiB\na,b\n1,3\n", "5"},
           {"Threads,8,\na,b,c\n1,2,3\nThreads,16,\na,b,c\n1,2,4\n", "4"},
           {"Reads\na,b\n1,2\nWrites\n1,3\n", "4"},
           {"Redis 6.2.1\na,b\n1,2\nRedis 7.0.5\na,b\n1,3\n", "4"},
           {"# sets 1:10\na,b\n1,2\n# sets 1:20\na,b\n1,3\n", "4"},
           {"# 80/10/10\na,b\n1,2\n# 60/20/20\na,b\n1,3\n", "4"},
           {"# 127.0.0.2:80\na,b\n1,2\n# 127.0.0.3:80\na,b\n1,3\n", "4"},
           {"Replication 1\na,b\n1,2\nReplication 3\na,b\n1,3\n", "4"},
           {"a,b\n1,2\n\na,c\n1,3\n", "4"},
           {"a,b\n1,2\n2,3\n\na,b,c\n1,2,3\n2,3,4\n3,4,5\n", "5"},
           {"a,b\n-,ms\n1,2\na,b\n-,us\n1,3\n", "4"},
           {"Reads\n|a|b|\n|--|--|\n|1|2|\n\nWrites\n|a|b|\n|--|--|\n|1|3|\n", "6"},
           {"a,b,,a,b\n1,2,,1,3\n", "1"}}) {
    EXPECT_THAT(outline_of(text, {TableKind::kNumbers}),
                HasSubstr("t.csv:" + place + ": a second table starts"))
        << text;
  }
  EXPECT_THAT(outline_of("|a|b|\n|--|--|\n|x|y|\n\n|c|d|\n|--|--|\n|x|y|\n", {}),
              HasSubstr("t.csv:5: a second table"));
  EXPECT_THAT(outline_of("```\na,b\n1,2\n```\n```\na,b\n1,3\n```\n", {}),
              HasSubstr("t.csv:5: a second code block"));
  EXPECT_THAT(outline_of("```\na,b\n1,2\n```\n3,4\n", {}), HasSubstr("outside the code fence"));
}

TEST(Tables, OfUsersKeepEveryCharacterOfAPassword) {
  for (const std::string word :
       {"a|b", "a|b|c|", "#a", "# a", "a #b", "a;b", "-", "ms", "```", "|--|--|", "a  b", "a:b",
        "=1", "\"", "Total", "name", "x\n```\ny\n```\nz", "x\n|a|\n|--|\nz"}) {
    const std::string cell = sdk::csv_cell(word);
    EXPECT_EQ(
        outline_of(join(std::vector<std::string>{"name,password\nann,", "\nbob,", ""}, cell), {}),
        join(std::vector<std::string>{"name/password ann/", " bob/", ""}, word));
  }
  EXPECT_EQ(outline_of("name,password\n#ann,a;b|#\nbob,;|\n", {}),
            "name/password #ann/a;b|# bob/;|");
  EXPECT_EQ(outline_of("token\na|b\nc|d\n", {}), "token a|b c|d");
  EXPECT_EQ(outline_of("user id\nauth|1\nauth|2\n", {}), "user id auth|1 auth|2");
  EXPECT_EQ(outline_of("full name\nAnn Lee\n", {}), "full name Ann Lee");
  EXPECT_EQ(outline_of("ann a|b\nbob c|d\n", {TableKind::kText, {"n", "p"}}),
            "n/p ann/a|b bob/c|d");
  EXPECT_EQ(outline_of("# staff\nn,p\nann,a\ncy\n# guests\nn,p\nbob,b\n", {}),
            "n/p ann/a cy/ bob/b");
}

TEST(Tables, OfEntriesLoseNoneToAHeader) {
  const TableForm list{TableKind::kList, {"host", "port"}};
  EXPECT_EQ(outline_of("a:1,host\nb:2,host\n", list), " a:1/host b:2/host");
  EXPECT_EQ(outline_of("a.test\nhost,port\nb,2\n", list), " a.test host/port b/2");
  EXPECT_EQ(outline_of("Ours:\nnode.name,port\nb,2\n", list), "node.name/port b/2");
}

TEST(Tables, PastALimitAreRefused) {
  std::string wide;
  for (int column = 0; column < 10'000; ++column) wide += "c" + std::to_string(column) + ",";
  EXPECT_THAT(outline_of(wide + "more\n", {}), HasSubstr("over 10,000 columns"));
  wide += "\n";
  for (int row = 0; row <= 5000; ++row) wide += "1,2\n";
  EXPECT_THAT(outline_of(wide, {}), HasSubstr("over 50 million cells"));
}

}  // namespace
}  // namespace loadline::testing
