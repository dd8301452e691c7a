// Every protocol, transport and placement against real servers, with counts equal to their stats.

#include <gmock/gmock.h>

#include <csignal>
#include <deque>

#include "tests/support/certificate.hpp"
#include "tests/support/program.hpp"
#include "tests/support/real_memcached.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;

constexpr const char* kAllVerbsSpec = R"(
plugin: memcached
load: {rate: 3000, clients: 4, warmup: 0s, duration: 400ms, timeout: 20s, seed: 1}
qos: [{percentile: 95, under: 10s}]
workload:
  mix: {get: 8, gets: 3, set: 2, add: 2, replace: 1, append: 1, prepend: 1, cas: 2, incr: 1, decr: 1,
        touch: 1, delete: 2}
  multiget: {uniform: {min: 1, max: 6}}
  keys: {count: 60, size: fb_key}
  value_size: {empirical: [0, 7, 300, 1300, 5000]}
  ttl: {empirical: [0s, 1h, 90d]}
  pipeline: 3
  verify: true
)";

std::vector<std::string> server_options(const Certificate& certificate,
                                        const std::string& more = "") {
  return {"-Z", "-U", "0", "-o",
          "ssl_chain_cert=" + certificate.file + ",ssl_key=" + certificate.key + more};
}

double sum_over_servers(const Finished& run, const std::string& pointer) {
  double sum = 0;
  for (const Json& server : run.trial()["servers"])
    sum += server.at(Json::json_pointer(pointer)).get<double>();
  return sum;
}

/// `copies`: how many servers a write goes to.
void expect_counts_equal_stats(const Finished& run, const std::string& protocol, int copies) {
  const auto stat = [&](const std::string& name) {
    return sum_over_servers(run, "/figures/stats_change/" + name);
  };
  const auto both = [&](const std::string& name) {
    return stat(name + "_hits") + stat(name + "_misses");
  };
  const auto sent = [&](const std::string& name) { return run.at("/operations/" + name + "/ok"); };
  // A cas that follows its own gets can be due just after the window, once for each request in
  // flight.
  constexpr double kAtTheEdge = 12;
  const double late_cas = both("cas") + stat("cas_badval") - sent("cas");
  EXPECT_TRUE(late_cas >= 0 && late_cas <= kAtTheEdge) << late_cas;
  EXPECT_EQ(stat("cmd_set") - late_cas,
            sent("cas") + copies * (sent("set") + sent("add") + sent("replace") + sent("append") +
                                    sent("prepend")));
  for (const char* name : {"incr", "decr", "delete"})
    EXPECT_EQ(both(name), copies * sent(name)) << name;
  EXPECT_EQ(stat("get_hits"), run.at("/counters/hits"));
  // The server counts a meta touch that misses as a get that does.
  EXPECT_EQ(stat("get_misses") + both("touch"),
            run.at("/counters/misses") + copies * sent("touch"));
  EXPECT_TRUE(protocol == "meta" || both("touch") == copies * sent("touch"));
  EXPECT_NEAR(stat("cas_badval"), run.at("/counters/cas_conflicts"), late_cas);
  EXPECT_GT(stat("cas_hits"), 0);
  EXPECT_GT(run.at("/counters/not_stored"), 0);
}

using Way = std::tuple<std::string, std::string, std::string>;
class EveryWay : public ::testing::TestWithParam<Way> {};

TEST_P(EveryWay, GivesCountsEqualToTheServersStats) {
  const auto& [protocol, transport, placement] = GetParam();
  const Certificate certificate;
  std::deque<Scratch> folders(placement == "single" ? 1 : 3);
  std::deque<RealMemcached> servers;
  std::vector<std::string> options = with("", {"workload.protocol=" + protocol});
  const auto set = [&](const std::string& setting) {
    options.insert(options.end(), {"--set", "workload." + setting});
  };
  for (const Scratch& folder : folders) {
    if (transport == "unix") {
      servers.emplace_back(folder);
    } else {
      servers.emplace_back(transport == "tls" ? server_options(certificate)
                                              : std::vector<std::string>());
    }
    options.insert(options.end(), {"--server", servers.back().address()});
  }
  if (placement != "single") set("placement=" + placement);
  if (transport == "tls") set("tls.ca_file=" + certificate.file);
  if (transport.starts_with("udp")) set("transport=udp");
  if (transport == "udp_gets") set("udp.writes=tcp");

  const Finished run = run_program("run", kAllVerbsSpec, options);
  ASSERT_EQ(run.exit_code, 0) << run.out << run.err;
  ASSERT_EQ(run.at("/total/ok"), run.at("/total/scheduled")) << run.out;
  expect_counts_equal_stats(run, protocol, placement == "replicated" ? 3 : 1);
  for (const Json& server : run.trial()["servers"]) EXPECT_GT(server["ok"], 200);
  if (transport == "udp") EXPECT_GT(run.at("/counters/oversize_writes"), 0);
  if (transport == "tls") return;
  double gets = 0;
  for (const RealMemcached& server : servers) gets += static_cast<double>(server.stat("cmd_get"));
  EXPECT_EQ(gets, sum_over_servers(run, "/figures/stats_change/cmd_get"));
}

INSTANTIATE_TEST_SUITE_P(Memcached, EveryWay,
                         ::testing::Combine(::testing::Values("text", "binary", "meta"),
                                            ::testing::Values("tcp", "udp", "udp_gets", "tls",
                                                              "unix"),
                                            ::testing::Values("single", "sharded", "replicated")),
                         [](const auto& way) {
                           return std::get<0>(way.param) + "_" + std::get<1>(way.param) + "_" +
                                  std::get<2>(way.param);
                         });

TEST(Tls, VerifiesByDefaultAndSaysWhatIsWrong) {
  const Certificate certificate;
  const RealMemcached server(
      server_options(certificate, ",ssl_verify_mode=2,ssl_ca_cert=" + certificate.file));
  const std::string trust = "ca_file: " + certificate.file;
  const std::string identity = "cert_file: " + certificate.file + ", key_file: " + certificate.key;
  for (const auto& [tls, exit_code, message] :
       std::vector<std::tuple<std::string, int, std::string>>{
           {"true", 3, "self-signed certificate"},
           {"{" + trust + ", server_name: other}", 3, "hostname mismatch"},
           {"{" + trust + "}", 3, "certificate required"},
           {"{ca_file: none.pem}", 2, "cannot use none.pem"},
           {"{" + trust + ", " + identity + "}", 0, ""},
           {"{verify: false, " + identity + "}", 0, ""}}) {
    const Finished run =
        run_program("run", kAllVerbsSpec,
                    with(server.address(),
                         {"workload.tls=" + tls, "workload.value_size=300kB", "load.rate=200"}));
    EXPECT_EQ(run.exit_code, exit_code) << tls << run.err;
    EXPECT_THAT(run.err, HasSubstr(message));
  }
}

TEST(Clusters, PreloadShardsOrReplicatesAndReadCloudSuitesServersFile) {
  for (const std::string placement : {"sharded", "replicated"}) {
    const std::array<RealMemcached, 3> servers{RealMemcached(), RealMemcached(), RealMemcached()};
    const Scratch folder;
    const std::string file = folder.write(
        "servers.txt", "\xEF\xBB\xBFhost, port\r\n127.0.0.1, " + std::to_string(servers[0].port()) +
                           "\r\n\r\n# two\r\nlocalhost " + std::to_string(servers[1].port()) +
                           "\r\n" + servers[2].address());
    const Finished run =
        run_program("run", kAllVerbsSpec,
                    with("", {"servers.file=" + file, "workload.placement=" + placement,
                              "workload.mix={get: 1}", "workload.keys.count=3000",
                              "workload.preload=true", "workload.multiget=1"}));
    EXPECT_EQ(run.at("/counters/misses"), 0);
    EXPECT_EQ(sum_over_servers(run, "/figures/stats_after/curr_items"),
              placement == "sharded" ? 3000 : 9000);
    for (std::size_t index = 0; index < servers.size(); ++index) {
      const double gets = run.at("/servers/" + std::to_string(index) + "/ok");
      EXPECT_EQ(gets, servers.at(index).stat("cmd_get"));
      EXPECT_NEAR(gets, run.at("/total/ok") / 3, placement == "sharded" ? 80 : 4);
    }
  }
}

TEST(Clusters, AMultiGetEndsWithItsSlowestPartAndTheSlowServerIsNamed) {
  const RealMemcached quick;
  const RealMemcached frozen;
  frozen.signal(SIGSTOP);
  std::vector<std::string> options =
      with(quick.address(),
           {"workload={mix: {get: 1}, multiget: 40, server_stats: false}", "load.rate=20",
            "load.arrivals=uniform", "load.clients=8", "load.timeout=1s"});
  options.insert(options.end(), {"--server", frozen.address()});
  const Finished run = run_program("run", kAllVerbsSpec, options);
  EXPECT_EQ(run.at("/total/timeouts"), 8);
  EXPECT_EQ(run.at("/servers/0/ok"), 8);
  EXPECT_EQ(run.at("/servers/1/timeouts"), 8);
}

TEST(Operations, SetOnMissFillsACacheAndItsCounters) {
  const RealMemcached server;
  const Finished run =
      run_program("run", kAllVerbsSpec,
                  with(server.address(), {"workload.mix={get: 3, incr: 1}",
                                          "workload.keys.count=20", "workload.set_on_miss=true"}));
  EXPECT_EQ(server.stat("curr_items"), 40U);
  EXPECT_EQ(run.at("/counters/filled_keys"), server.stat("cmd_set"));
  EXPECT_EQ(run.at("/counters/filled_keys"),
            run.at("/counters/misses") + run.at("/counters/not_found"));
  EXPECT_GT(server.stat("incr_hits"), 0U);
  EXPECT_EQ(run.at("/total/errors"), 0);
}

TEST(Operations, VerifyFindsValuesThatSomethingElseStored) {
  const RealMemcached server;
  EXPECT_EQ(
      run_program("prepare", kAllVerbsSpec, with(server.address(), {"workload.value_size=100"}))
          .exit_code,
      0);
  const Finished run =
      run_program("run", kAllVerbsSpec, with(server.address(), {"workload.mix={get: 1}"}));
  EXPECT_EQ(run.at("/total/error_causes/wrong value"), run.at("/total/scheduled"));
  EXPECT_EQ(run.at("/connections/lost"), 0);
}

TEST(Operations, AServerErrorKeepsEveryProtocolInStep) {
  const RealMemcached server({"-I", "512k"});
  for (const std::string protocol : {"text", "binary", "meta"}) {
    const Finished run = run_program(
        "run", kAllVerbsSpec,
        with(server.address(), {"load.rate=200", "workload.mix={get: 1, set: 1}",
                                "workload.value_size=600kB", "workload.protocol=" + protocol}));
    EXPECT_EQ(run.at("/operations/set/errors"), run.at("/operations/set/scheduled"));
    EXPECT_THAT(run.total()["error_causes"].dump(), HasSubstr("too large"));
    EXPECT_EQ(run.at("/operations/get/errors"), 0);
    EXPECT_EQ(run.at("/connections/lost"), 0);
  }
}

TEST(Warnings, ADatasetThatDoesNotFitIsSaidBeforeItsEvictionsAndMisses) {
  const RealMemcached small({"-m", "8"});
  const auto run_with = [&](const std::string& keys) {
    return run_program(
        "run", kAllVerbsSpec,
        with(small.address(),
             {"workload={mix: {get: 1, set: 1}, value_size: 1000, preload: true, keys: {count: " +
              keys + "}}"}));
  };
  EXPECT_THAT(run_with("5000").out, ::testing::Not(HasSubstr("evict")));
  const Finished run = run_with("30000");
  ASSERT_FALSE(run.report.is_null()) << run.err;
  EXPECT_THAT(run.report["warnings"].dump(), HasSubstr("does not fit the memory"));
  for (const char* warning :
       {"items before the trial", "items during the trial", "hit ratio is only"}) {
    EXPECT_THAT(run.trial()["warnings"].dump(), HasSubstr(warning));
  }
}

}  // namespace
}  // namespace loadline::testing
