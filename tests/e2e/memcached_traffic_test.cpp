// What reaches the wire: distributions, datasets and traces.

#include <gmock/gmock.h>

#include <algorithm>
#include <map>
#include <set>

#include "tests/support/cache_double.hpp"
#include "tests/support/goodness_of_fit.hpp"
#include "tests/support/program.hpp"
#include "tests/support/real_memcached.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using Command = RecordingCache::Command;
using Commands = std::vector<Command>;
using namespace std::string_literals;

/// 10,000 requests, in order on one connection.
constexpr const char* kWireSpec = R"(
plugin: memcached
load: {rate: 50k, arrivals: uniform, clients: 1, warmup: 0s, duration: 200ms, timeout: 60s, seed: 1, spin: false}
qos: [{percentile: 95, under: 50s}]
workload: {mix: {set: 1}, pipeline: 100}
)";

Commands on_the_wire(const std::vector<std::string>& settings) {
  RecordingCache cache;
  std::vector<std::string> options = with(cache.address(), settings);
  options.insert(options.end(), {"--report", "/dev/null"});
  const Finished run = run_program("run", kWireSpec, options);
  // The mock may fall behind, which changes the verdict and not the requests.
  EXPECT_NE(run.exit_code, 2) << run.err;
  return cache.take();
}

/// How well the cells that `cell_of` puts the commands in fit `weights`.
template <class CellOf>
double misfit_of(const Commands& commands, const std::vector<double>& weights, CellOf cell_of) {
  std::vector<double> counts(weights.size());
  for (const Command& command : commands) ++counts.at(static_cast<std::size_t>(cell_of(command)));
  return misfit(counts, weights);
}

/// The number of distinct keys. Each must have kept its value's size.
std::size_t count_stable_keys(const Commands& commands) {
  std::map<std::string, std::size_t> sizes;
  for (const Command& command : commands) {
    EXPECT_EQ(sizes.emplace(command.keys[0], command.value_size).first->second, command.value_size);
  }
  return sizes.size();
}

int last_digit(const Command& command) { return command.keys[0].back() - '0'; }

TEST(Wire, HasTheStatedPopularity) {
  const auto draws = [](const std::string& popularity) {
    return on_the_wire({"workload.keys={count: 10, popularity: " + popularity + "}"});
  };
  std::vector<double> zipf;
  for (int rank = 1; rank <= 10; ++rank) zipf.push_back(std::pow(rank, -1.2117));
  EXPECT_LT(misfit_of(draws("{zipf: {exponent: 1.2117}}"), zipf, last_digit), kGoodFit);
  EXPECT_LT(misfit_of(draws("uniform"), std::vector<double>(10, 1), last_digit), kGoodFit);
  EXPECT_LT(misfit_of(draws("{hot_set: {keys: 20%, requests: 60%}}"),
                      {6, 6, 1, 1, 1, 1, 1, 1, 1, 1}, last_digit),
            kGoodFit);
  const Commands sequential = draws("sequential");
  for (std::size_t index = 0; index < sequential.size(); ++index)
    ASSERT_EQ(last_digit(sequential[index]), index % 10);
}

TEST(Wire, HasTheStatedSizesAndEachKeyKeepsItsOwn) {
  const std::vector<std::string> etc{"workload.keys={count: 1e9, size: fb_key}",
                                     "workload.value_size=pareto:0,214.476,0.348238"};
  const Commands commands = on_the_wire(etc);
  // Sizes are rounded, so a cell from a to b holds the draws from a - 0.5 to b - 0.5.
  const auto fit = [&](const std::vector<double>& edges, auto size_of, auto cumulative) {
    std::vector<double> weights;
    for (std::size_t cell = 0; cell <= edges.size(); ++cell) {
      weights.push_back((cell < edges.size() ? cumulative(edges[cell] - 0.5) : 1) -
                        (cell > 0 ? cumulative(edges[cell - 1] - 0.5) : 0));
    }
    return misfit_of(commands, weights, [&](const Command& command) {
      return std::ranges::upper_bound(edges, static_cast<double>(size_of(command))) - edges.begin();
    });
  };
  EXPECT_LT(
      fit(
          {22, 26, 30, 34, 38, 44, 52, 70}, [](const Command& each) { return each.keys[0].size(); },
          [](double x) {
            return std::exp(-std::pow(1 + 0.078688 * (x - 30.7984) / 8.20449, -1 / 0.078688));
          }),
      kGoodFit);
  EXPECT_LT(
      fit(
          {10, 50, 100, 200, 400, 1000, 3000}, [](const Command& each) { return each.value_size; },
          [](double x) { return 1 - std::pow(1 + 0.348238 * x / 214.476, -1 / 0.348238); }),
      kGoodFit);
  EXPECT_EQ(count_stable_keys(on_the_wire({etc[0], etc[1], "workload.keys.count=200"})), 200U);
}

TEST(Wire, HasTheStatedMixMultiGetsAndTtls) {
  Commands commands = on_the_wire({"workload.mix={get: 5, set: 4, delete: 1}",
                                   "workload.multiget={empirical: {1: 1, 2: 1, 3: 2}}",
                                   "workload.ttl={empirical: {0s: 1, 60s: 1, 90d: 2}}"});
  EXPECT_LT(misfit_of(commands, {1.25, 1.25, 2.5, 1, 1, 2, 1},
                      [](const Command& command) -> std::size_t {
                        if (command.verb != "set")
                          return command.verb == "get" ? command.keys.size() - 1 : 6;
                        const auto in_90_days =
                            static_cast<std::uint64_t>(std::time(nullptr)) + 90UL * 86'400;
                        return command.expiry == 0                 ? 3
                               : command.expiry == 60              ? 4
                               : in_90_days - command.expiry < 999 ? 5
                                                                   : 99;
                      }),
            kGoodFit);
}

TEST(Wire, ASeedRepeatsItsRequestsAndWorkersDoNotRepeatEachOther) {
  const std::string many = "workload.keys.count=1e12";
  EXPECT_EQ(on_the_wire({many}), on_the_wire({many}));
  EXPECT_NE(on_the_wire({many}), on_the_wire({many, "load.seed=2"}));
  EXPECT_EQ(count_stable_keys(on_the_wire({many, "load.threads=2", "load.clients=2"})), 10'000U);
}

TEST(Wire, DrawnSizesBeyondTheLimitsAreClampedAndCounted) {
  RecordingCache cache;
  const Finished run = run_program("run", kWireSpec,
                                   with(cache.address(), {"workload.keys.size=normal:240,20",
                                                          "workload.value_size=exponential:0.01",
                                                          "workload.max_value_size=200"}));
  const Commands commands = cache.take();
  EXPECT_TRUE(std::ranges::all_of(commands, [](const Command& each) {
    return each.keys[0].size() <= 250 && each.value_size <= 200;
  }));
  EXPECT_NEAR(run.at("/counters/clamped_sizes"), 10'000 * (1 - 0.7002 * 0.8653), 200);
}

Commands from_dataset(const std::string& contents, const std::string& more = "") {
  const Scratch folder;
  return on_the_wire({"workload.dataset={file: " + folder.write("items", contents) + more + "}"});
}

constexpr const char* kItems = "20 100 6\n30 500 3\n40 2000 1\n";
constexpr const char* kTwitter = "1.000000000 100\n0.400000000 500\n0.100000000 2000\n";

std::size_t row_of(const Command& command) {
  return command.value_size == 100 ? 0 : command.value_size == 500 ? 1 : 2;
}

TEST(Datasets, KeepTheirDistributionsAtAnyScale) {
  for (const char* contents : {kItems, kTwitter}) {
    for (const std::size_t scale : {1U, 30U, 1'000'000'000U}) {
      const Commands commands = from_dataset(contents, ", scale: " + std::to_string(scale));
      EXPECT_LT(misfit_of(commands, {6, 3, 1}, row_of), kGoodFit);
      EXPECT_EQ(count_stable_keys(commands), std::min<std::size_t>(3 * scale, 10'000));
      for (const Command& each : commands)
        ASSERT_EQ(each.keys[0].size(), contents == kItems ? 20 + 10 * row_of(each) : 30);
      if (scale != 30) continue;
      // Every replica is as popular as the others of its row.
      std::map<std::string, std::size_t> cells;
      std::vector<double> weights;
      for (const Command& each : commands) {
        if (cells.emplace(each.keys[0], cells.size()).second)
          weights.push_back(std::array{6, 3, 1}.at(row_of(each)));
      }
      EXPECT_LT(
          misfit_of(commands, weights, [&](const Command& each) { return cells.at(each.keys[0]); }),
          kGoodFit);
    }
  }
}

TEST(Datasets, ScaleAsCloudSuiteDoesOnRequest) {
  std::vector<double> weights;
  for (int rank = 1; rank <= 9; ++rank) weights.push_back(std::pow(rank, -0.915));
  const double head = weights[0] + weights[1] + weights[2];
  std::ranges::copy(std::array{0.6 * head, 0.3 * head, 0.1 * head}, weights.begin());
  const Commands commands = from_dataset(kTwitter, ", scale: 3, scaling: cloudsuite");
  EXPECT_LT(misfit_of(commands, weights, last_digit), kGoodFit);
  for (const Command& command : commands) ASSERT_EQ(row_of(command), last_digit(command) % 3);
}

TEST(Datasets, AScaledTwitterFileKeepsItsOwnKeys) {
  const Commands commands = from_dataset(
      "1.0000000000000,  100, 12\n0.4000000000000,  500, bb\n0.1000000000000, 2000, "
      "ccc\n-0.0000000000004, 7, d\n");
  EXPECT_LT(misfit_of(commands, {6, 3, 1}, row_of), kGoodFit);
  for (const Command& each : commands)
    ASSERT_EQ(each.keys[0], (std::array{"12", "bb", "ccc"}.at(row_of(each))));
}

TEST(Datasets, GiveTheSameRequestsHoweverTheyWereSaved) {
  const Commands clean = from_dataset(kItems, ", scale: 7");
  for (const char* saved :
       {"\xEF\xBB\xBFkey_size,value_size,popularity\r\n20,100,6\r\n30,500,3\r\n40,2000,1",
        "# items\n\nkey size\tvalue size\tpopularity\n20\t100\t6 # hot\n\n  "
        "30\t500\t3\t\n40\t2000\t1\n",
        "My items;;\n\"popularity\";\"key\";\"value\"\n0,6;20;100\n0,3;30;500,0\n0,1;40;2e3\n;;\n",
        "Popularity of key-value items\n20 100 6\n30 500 3\n40 2000 1\n",
        "20 100B 600k\n30 0.5kB 0.3M\n40 2kB 1e5\n",
        "value_size,key_size,count\n100,20,6\n500,30,3\n2000,40,1\n",
        "key_popularity,key size,value size\n6,20,100\n3,30,500\n1,40,2000\n",
        "value size key size popularity\n100 20 6\n500 30 3\n2000 40 1\n",
        "40,  2000,  10%\r20,\t100,\t60%\r\"30\",\"500\",\"30%\"\r"}) {
    EXPECT_EQ(from_dataset(saved, ", scale: 7"), clean) << saved;
  }
  EXPECT_EQ(from_dataset("cdf;size\r\n1;100\r\n0,4;500\r\n0,1;2000\r\n"), from_dataset(kTwitter));
}

void expect_refusal(const std::string& option, const std::string& contents,
                    const std::string& message) {
  const Scratch folder;
  const Finished check = run_program(
      "check", kWireSpec,
      with("localhost:9", {"workload." + option + ".file=" + folder.write("f", contents)}));
  EXPECT_EQ(check.exit_code, 2) << contents;
  EXPECT_THAT(check.err, HasSubstr(message));
}

TEST(Datasets, ABadLineIsNamedWithItsCause) {
  expect_refusal("dataset", "# c\n20 100 6\n30 x 3", "f:3: the value size is \"x\"");
  expect_refusal("dataset", "abc 100 6", "f:1: the key size is \"abc\"");
  expect_refusal("dataset", "20 100 6\n251 1 1",
                 "f:2: the key size is \"251\". Write a whole number from 1 to 250");
  expect_refusal("dataset", "20 100 6\n20 100", "f:2: this line has 2 values");
  expect_refusal("dataset", "20 100 -1", "f:1: the popularity is \"-1\"");
  expect_refusal("dataset", "20;1.000;1", "no thousands mark");
  expect_refusal("dataset", "20;100;1.900", "no thousands mark");
  expect_refusal("dataset", "20 2k 1", "kB or KiB");
  expect_refusal("dataset", "1.0 5\n0.2 5\n0.3 5", "f:3: the cumulative probability is \"0.3\"");
  expect_refusal("dataset", "0.5 10\n0.49 1000", "It must fall from 1");
  expect_refusal("dataset", "20 100 0\n", "no item has a popularity");
  std::string too_short;
  for (int row = 0; row < 63; ++row) too_short += "1 10 1\n";
  expect_refusal("dataset", too_short, "keys of 1 bytes cannot tell 63 apart");
}

TEST(Datasets, PreloadTheHottestKeysOfARealServer) {
  const RealMemcached server;
  const Scratch folder;
  const Finished run = run_program(
      "run", kWireSpec,
      with(server.address(),
           {"workload={mix: {get: 1}, verify: true, preload: 2000, dataset: {scale: 1000}}",
            "workload.dataset.file=" + folder.write("items", kItems), "workload.value_size=9"}));
  EXPECT_EQ(server.stat("curr_items"), 2000U);
  EXPECT_NEAR(run.at("/metrics/hit_ratio/mean"), 0.9, 0.015);
  EXPECT_THAT(run.err, HasSubstr("workload.value_size: not used"));
  EXPECT_FALSE(run.report["spec"]["workload"].contains("keys"));
}

constexpr const char* kTrace =
    "100,a,1,0,1,get,0\n100,a,1,20,1,set,60\n100,with,comma,12,5,2,add,0\n100,a long "
    "key,4,0,2,gets,0\n"
    "102,a,1,20,1,cas,9\n102,a,1,0,1,delete,0\n";

std::vector<std::string> replay(const std::string& file, std::vector<std::string> more = {}) {
  more.insert(more.begin(), {"load.rate=null", "load.duration=60s",
                             "workload={trace: {speed: 20, loop: false, file: " + file + "}}"});
  return more;
}

TEST(Traces, AreReplayedAsWrittenHoweverTheyWereSaved) {
  const Scratch folder;
  const std::string plain = folder.write("trace", kTrace);
  const Commands commands = on_the_wire(replay(plain));
  ASSERT_EQ(commands.size(), 6U);
  EXPECT_EQ(commands[1], (Command{"set", {"a"}, 20, 60}));
  EXPECT_EQ(commands[2], (Command{"add", {"with,comma~~"}, 5, 0}));
  EXPECT_EQ(commands[3].keys[0].size(), 4U);
  EXPECT_EQ(commands[4], (Command{"cas", {"a"}, 20, 9}));

  ASSERT_EQ(Child({"zstd", "-q", plain}).wait(), 0);
  for (const std::string& saved :
       {plain + ".zst",
        folder.write(
            "tabs",
            "\xEF\xBB\xBFtime\tkey\tks\tvs\tclient\top\tttl\r\n100\ta\t1\t0\t1\tGET\t0\r\n\r\n# "
            "c\r\n100\ta\t1\t20\t1\tset\t60\r\n"
            "100\t\"with,comma\"\t12\t5\t2\tadd\t0\r\n100\ta long key\t4\t0\t2\tgets\t0\r\n102  a  "
            "1  20  1  cas  9\r\n102;a;1;0;1;delete;0;")}) {
    EXPECT_EQ(on_the_wire(replay(saved)), commands) << saved;
  }
}

TEST(Traces, KeepTheirPaceAtAnySpeedAcrossWorkersOnAQuietCore) {
  const Scratch folder;
  std::string lines;
  for (int line = 0; line < 600; ++line)
    lines += std::to_string(line < 100 ? line / 50 : 2 + (line - 100) / 250) + ",k,1,1,1,get,0\n";
  const RealMemcached server;
  const std::string file = folder.write("trace", lines);
  const Finished run = run_program(
      "run", kWireSpec,
      with(server.address(),
           replay(file, {"workload.trace.speed=2", "load.threads=3", "load.clients=3"})));
  EXPECT_EQ(run.at("/load/rate"), 300);
  EXPECT_EQ(run.at("/duration_s"), 2);
  EXPECT_EQ(run.at("/timeline/0/scheduled"), 100);
  EXPECT_EQ(run.at("/timeline/1/scheduled"), 500);
  EXPECT_EQ(server.stat("cmd_get"), 600U);

  // A rate stretches it. A quarter of its first second holds a quarter of that second's requests.
  const Finished slowed =
      run_program("run", kWireSpec,
                  with(server.address(), replay(file, {"load.rate=150", "load.duration=240ms"})));
  EXPECT_EQ(slowed.at("/total/scheduled"), 12);
  EXPECT_EQ(slowed.at("/load/rate"), 50);
  EXPECT_EQ(slowed.at("/load/nominal_rate"), 150);
  const Finished search = run_program(
      "search", kWireSpec,
      with(server.address(), replay(file, {"search={from: 150, to: 300}", "load.duration=240ms",
                                           "qos.0.percentile=50"})));
  EXPECT_EQ(search.report["peak"]["value"], 100)
      << "the rate that was offered, not the nominal 300";
}

TEST(Traces, LoopWithAWarningAndServeAClosedLoop) {
  const Scratch folder;
  const RealMemcached server;
  const Finished run = run_program(
      "run", kWireSpec,
      with(server.address(), replay(folder.write("trace", kTrace),
                                    {"workload.trace.loop=true", "workload.trace.speed=max",
                                     "load.duration=200ms"})));
  EXPECT_TRUE(run.trial()["load"]["rate"].is_null());
  EXPECT_EQ(run.at("/counters/trace_repeats"), run.at("/total/ok") - 6);
  EXPECT_THAT(run.out, HasSubstr("started again"));
}

TEST(Traces, ABadLineIsNamedWithItsCauseAlsoInMidRun) {
  expect_refusal("trace", kTrace + "103,a,1,0,1,fetch,0"s, "f:7: the operation is \"fetch\"");
  expect_refusal("trace", kTrace + "103,a,251,0,1,get,0"s, "f:7: the key size is \"251\"");
  expect_refusal("trace", kTrace + "103,a,1,get,0"s, "f:7: columns are missing");
  expect_refusal("trace", kTrace + "5,a,1,0,1,get,0"s, "f:7: time goes back");
  expect_refusal("trace", kTrace + "#N/A,a,1,0,1,get,0"s, "f:7: the timestamp in seconds is");
  expect_refusal("trace", ",t,key,ks,vs,client,op,ttl\n0,9,a,1,0,1,get,0", "such as a row index");
  expect_refusal("trace", "# nothing\n", "holds no request");

  const Scratch folder;
  const RealMemcached server;
  const std::string file =
      folder.write("f", kTrace + "109,a,1,0,1,get,0\n119,a,1,0,1,get,0\n129,a,1,x,1,get,0"s);
  const Finished run = run_program(
      "run", kWireSpec, with(server.address(), replay(file, {"workload.trace.check_lines=1"})));
  EXPECT_EQ(run.exit_code, 2);
  EXPECT_THAT(run.out, AllOf(HasSubstr("f:9: the value size is \"x\""), HasSubstr("Invalid")));
  EXPECT_GE(run.at("/total/ok"), 4);
}

}  // namespace
}  // namespace loadline::testing
