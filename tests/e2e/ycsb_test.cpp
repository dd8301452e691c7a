// YCSB's workloads, against the counts of real servers.

#include <gmock/gmock.h>

#include "tests/support/program.hpp"
#include "tests/support/real_memcached.hpp"
#include "tests/support/real_redis.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;

constexpr const char* kYcsbSpec = R"(
plugin: redis
load: {count: 600, clients: 4, threads: 2, timeout: 20s, seed: 5}
workload: {ycsb: a, keys: {count: 300}, preload: true, verify: true, pipeline: 2}
)";

/// The successes of each of YCSB's operations in a run that had no failure and no miss.
struct YcsbCounts {
  explicit YcsbCounts(const Finished& run)
      : reads(ok(run, "read")),
        updates(ok(run, "update")),
        inserts(ok(run, "insert")),
        scans(ok(run, "scan")),
        both(ok(run, "read_modify_write")) {
    EXPECT_EQ(run.at("/total/ok"), 600) << run.out;
    EXPECT_EQ(run.at("/counters/misses"), 0);
  }

  static double ok(const Finished& run, const char* name) {
    return run.trial()["operations"].value(name, Json::object()).value("ok", 0.0);
  }

  double reads, updates, inserts, scans, both;
};

class YcsbWorkload : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(, YcsbWorkload, ::testing::Values("a", "d", "e", "f"),
                         [](const auto& info) { return info.param; });

TEST_P(YcsbWorkload, SendsRedisTheCommandsOfItsOperations) {
  const RealRedis server;
  const Finished run =
      run_program("run", kYcsbSpec, with(server.address(), {"workload.ycsb=" + GetParam()}));
  ASSERT_FALSE(run.report.is_null()) << run.err;
  const auto [reads, updates, inserts, scans, both] = YcsbCounts(run);
  const auto calls = [&](const std::string& name) {
    return server.figure("cmdstat_" + name + ":calls=");
  };
  EXPECT_EQ(calls("hgetall"), run.at("/counters/hits"));
  EXPECT_EQ(calls("hmset"), 300 + updates + inserts + both);
  EXPECT_EQ(calls("zrangebyscore"), scans);
  if (scans > 0) {
    EXPECT_NEAR(calls("hgetall") / scans, 45, 10);  // some run into the index's end
  } else {
    EXPECT_EQ(calls("hgetall"), reads + both);
  }
  EXPECT_EQ(std::stod(server.ask({"ZCARD", "_indices"})), 300 + inserts);
  EXPECT_EQ(server.ask({"HLEN", "user6284781860667377211"}), "10\n");
  EXPECT_EQ(server.ask({"HSTRLEN", "user6284781860667377211", "field9"}), "100\n");
}

TEST_P(YcsbWorkload, SendsMemcachedItsOperationsOrIsRefused) {
  const RealMemcached server;
  const Finished run =
      run_program("run", kYcsbSpec,
                  with(server.address(), {"plugin=memcached", "workload.ycsb=" + GetParam()}));
  if (GetParam() == "e") {
    EXPECT_EQ(run.exit_code, 2);
    EXPECT_THAT(run.err, HasSubstr("workload E needs the operation scan"));
    return;
  }
  ASSERT_FALSE(run.report.is_null()) << run.err;
  const auto [reads, updates, inserts, scans, both] = YcsbCounts(run);
  EXPECT_EQ(server.stat("get_hits"), reads + both);
  EXPECT_EQ(server.stat("cmd_set"), 300 + updates + inserts + both);
  EXPECT_EQ(server.stat("curr_items"), 300 + inserts);
}

TEST(YcsbFile, IsReadAsJavaReadsIt) {
  const RealRedis server;
  const Scratch folder;
  const std::string file =
      folder.write("workload",
                   "\xEF\xBB\xBF# Small\r\nrecordcount = 20\r\n! remark\r\nreadproportion: 0.5 "
                   "\r\nupdateproportion 0.\\\r\n  5\r\n"
                   "insertorder=ordered\r\nreadallfields=False\r\nfieldcount=9\r\nthreadcount="
                   "8\r\nredis.password=sesame-7\r\n");
  const Finished run = run_program(
      "run", kYcsbSpec,
      with(server.address(),
           {"workload.ycsb={file: " + file + ", fieldcount: 3}", "workload.protocol=resp3"}));
  ASSERT_FALSE(run.report.is_null()) << run.err;
  const YcsbCounts counts(run);
  EXPECT_NEAR(counts.reads, 300, 50);
  EXPECT_EQ(server.figure("cmdstat_hmget:calls="), counts.reads);
  EXPECT_EQ(server.ask({"DBSIZE"}), "21\n");
  EXPECT_EQ(server.ask({"HLEN", "user19"}), "3\n");
  EXPECT_THAT(run.err, HasSubstr("threadcount (set load.clients)"));
  EXPECT_THAT(run.err + run.report.dump(), ::testing::Not(HasSubstr("sesame-7")));
}

TEST(YcsbFile, AFaultNamesItsLineAndTheFix) {
  const Scratch folder;
  for (const auto& [text, message] :
       {std::pair{"#\nreadproportion=0,5\n", ":2: readproportion is \"0,5\": write a number"},
        {"requestdistribution=zipf\n", "one of: uniform, zipfian"},
        {"recordcount=1.000\n", "in digits alone"},
        {"readproportion=0\nupdateproportion=0\n", "no operation has a share"},
        {"workload=site.ycsb.workloads.TimeSeriesWorkload\n", "only CoreWorkload"},
        {"name,size\n", "none of YCSB's properties"}}) {
    const Finished check =
        run_program("check", kYcsbSpec,
                    with("127.0.0.1:1", {"workload.ycsb={file: " + folder.write("w", text) + "}"}));
    EXPECT_EQ(check.exit_code, 2) << text;
    EXPECT_THAT(check.err, HasSubstr(message));
  }
}

TEST(YcsbFile, AShareThatIsLeftToItsDefaultIsSaid) {
  const Scratch folder;
  const auto warnings = [&](const std::string& text) {
    return run_program(
               "check", kYcsbSpec,
               with("127.0.0.1:1", {"workload.ycsb={file: " + folder.write("w", text) + "}"}))
        .err;
  };
  EXPECT_THAT(warnings("readproportion=0.5\n"), HasSubstr("updateproportion is not set"));
  EXPECT_THAT(warnings("readproportion=0.95\n"), ::testing::Not(HasSubstr("is not set")));
}

TEST(BundledComparisons, RunOnBothStoresWithAThousandDescriptors) {
  for (const auto& [name, setting] : {std::pair{"ycsb", "vars.workload=e"},
                                      {"ycsb", "preset=memcached"},
                                      {"redis-etc", "load.rate=null"}}) {
    const Finished run = Program("run", name,
                                 with("", {setting, "workload.keys.count=500", "load.count=100",
                                           "load.warmup=0s", "load.timeout=20s"}),
                                 {"prlimit", "--nofile=1024:1024"})
                             .finish();
    ASSERT_FALSE(run.report.is_null()) << run.err;
    EXPECT_GE(run.at("/total/ok"), 100) << name;
    EXPECT_EQ(run.at("/total/ok"), run.at("/total/scheduled")) << name;
  }
}

TEST(YcsbRecords, AChangedFieldIsAWrongValue) {
  const RealRedis server;
  const std::vector<std::string> options =
      with(server.address(), {"workload.ycsb={workload: c, recordcount: 1, insertorder: ordered}",
                              "workload.preload=false"});
  ASSERT_EQ(run_program("prepare", kYcsbSpec, options).exit_code, 0);
  ASSERT_EQ(server.ask({"HSET", "user0", "field4", std::string(100, 'x')}), "0\n");
  const Finished run = run_program("run", kYcsbSpec, options);
  EXPECT_EQ(run.at("/total/errors"), 600);
  EXPECT_THAT(run.out, HasSubstr("wrong value"));
}

}  // namespace
}  // namespace loadline::testing
