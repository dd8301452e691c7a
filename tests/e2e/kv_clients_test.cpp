// What production clients of a cache do: ketama, ejection and authentication. All against real
// servers.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <csignal>
#include <deque>

#include "core/io/address.hpp"
#include "tests/support/program.hpp"
#include "tests/support/real_memcached.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

constexpr const char* kEveryKeyOnce = R"(
plugin: memcached
load: {count: 2000, clients: 4, timeout: 20s}
workload:
  mix: {get: 1}
  keys: {count: 2000, popularity: sequential, size: {uniform: {min: 10, max: 100}}}
  verify: true
)";

TEST(KetamaPlacement, FindsEveryKeyWhereTwemproxyPutIt) {
  for (const bool is_named : {false, true}) {
    const std::deque<RealMemcached> servers(3);
    const ServerName proxy{"127.0.0.1", unused_port()};
    const char* hash = is_named ? "fnv1a_64" : "md5";
    std::string config =
        fmt::format("pool:\n  listen: {}\n  hash: {}\n  distribution: ketama\n  servers:\n",
                    proxy.text(), hash);
    std::string addresses;
    for (int number = 1; const RealMemcached& server : servers) {
      config += fmt::format("   - {}:{}\n", server.address(),
                            is_named ? fmt::format("{0} s{0}", number++) : "1");
      addresses += "'" + server.address() + "', ";
    }
    const Scratch folder;
    const Child twemproxy({"nutcracker", "-c", folder.write("pool.yml", config), "-a", "127.0.0.1",
                           "-s", std::to_string(unused_port())});
    wait_until([&] { return try_connect(resolve(proxy).front(), kSecond) == 0; });
    const Finished stored =
        run_program("prepare", kEveryKeyOnce, with(proxy.text(), {"workload.server_stats=false"}));
    ASSERT_EQ(stored.exit_code, 0) << stored.err << twemproxy.err();

    const Finished run = run_program(
        "run", kEveryKeyOnce,
        with("",
             {"servers=[" + addresses + "]", "workload.placement=ketama",
              is_named ? "workload.ketama={hash: fnv1a_64, names: [s1, s2, s3], weights: [1, 2, 3]}"
                       : "workload.ketama.hash=md5"}));
    ASSERT_FALSE(run.report.is_null()) << run.err;
    EXPECT_EQ(run.at("/counters/hits"), 2000);
    for (const RealMemcached& server : servers) EXPECT_GT(server.stat("get_hits"), 100);
  }
}

TEST(Ejection, MovesADeadServersKeysUntilItIsBack) {
  for (const std::string placement : {"ketama", "sharded"}) {
    const RealMemcached steady;
    std::optional<RealMemcached> failing(std::in_place);
    const std::uint16_t port = failing->port();
    Program program(
        "run", kEveryKeyOnce,
        with("", {fmt::format("servers=['{}', '{}']", steady.address(), failing->address()),
                  "load={clients: 1, think_time: 1ms, warmup: 0s, duration: 1h}",
                  "workload.placement=" + placement, "workload.eject={after: 2, retry: 200ms}"}));
    failing->wait_for_load();
    failing.reset();
    const std::uint64_t before = steady.stat("cmd_get");
    wait_until([&] { return steady.stat("cmd_get") > before + 300; });
    failing.emplace(std::vector<std::string>(), "127.0.0.1", port).wait_for_load();
    program.process().signal(SIGINT);
    const Finished run = program.finish();
    EXPECT_GE(run.at("/counters/ejections"), 1);
    // Without ejection, about 300 would have failed.
    EXPECT_LE(run.at("/total/errors"), 2 * run.at("/counters/ejections") + 1);
  }
}

/// A memcached that knows the user "ada".
class GuardedMemcached {
 public:
  static constexpr const char* kPassword = "open-sesame-7";

  explicit GuardedMemcached(bool uses_sasl) {
    std::vector<std::string> options{"-U", "0", "-S"};
    if (!uses_sasl) {
      options = {"-U", "0", "-Y", folder_.write("users", std::string("ada:") + kPassword + "\n")};
    } else {
      Child adding({"sh", "-c", R"(printf %s "$0" | saslpasswd2 -p -c -a memcached -f "$1" ada)",
                    kPassword, folder_.path("users")});
      EXPECT_EQ(adding.wait(), 0) << adding.err();
      folder_.write("memcached.conf",
                    "mech_list: plain\nsasldb_path: " + folder_.path("users") + "\n");
      setenv("SASL_CONF_PATH", folder_.path().c_str(), 1);
    }
    address = server_.emplace(options).address();
  }

  std::string address;

 private:
  Scratch folder_;
  std::optional<RealMemcached> server_;
};

class MemcachedAuth : public ::testing::TestWithParam<std::string> {
 protected:
  [[nodiscard]] std::vector<std::string> options(const std::string& auth) const {
    return with(server_.address, {"workload.protocol=" + GetParam(), "workload.preload=true",
                                  "workload.auth=" + auth});
  }

  GuardedMemcached server_{GetParam() == "binary"};
  const std::string right_ =
      fmt::format("{{user: ada, password: {}}}", GuardedMemcached::kPassword);
};
INSTANTIATE_TEST_SUITE_P(, MemcachedAuth, ::testing::Values("text", "meta", "binary"),
                         [](const auto& info) { return info.param; });

TEST_P(MemcachedAuth, OpensEveryConnectionAndStaysOutOfTheOutput) {
  const Finished run = run_program("run", kEveryKeyOnce, options(right_));
  ASSERT_FALSE(run.report.is_null()) << run.err;
  EXPECT_EQ(run.at("/counters/hits"), 2000);
  EXPECT_EQ(run.at("/servers/0/figures/stats_change/get_hits"), 2000);
  const Finished check = run_program("check", kEveryKeyOnce, options(right_));
  EXPECT_THAT(run.out + run.err + run.report.dump() + check.out + check.err,
              Not(HasSubstr(GuardedMemcached::kPassword)));
}

TEST_P(MemcachedAuth, AWrongOrMissingPasswordEndsTheRunBeforeAnyLoad) {
  const Finished wrong =
      run_program("run", kEveryKeyOnce, options("{user: ada, password: not-this-one}"));
  EXPECT_EQ(wrong.exit_code, 3);
  EXPECT_THAT(wrong.err, HasSubstr("authentication failed"));
  EXPECT_THAT(wrong.err, Not(HasSubstr("not-this-one")));
  const Finished missing = run_program("run", kEveryKeyOnce, options("{}"));
  EXPECT_EQ(missing.exit_code, 3);
  EXPECT_THAT(missing.err, HasSubstr("workload.auth"));
}

TEST(MemcachedAuthAgain, FollowsEveryReconnection) {
  const Scratch folder;
  const std::vector<std::string> options{"-U", "0", "-Y", folder.write("users", "ada:sesame\n")};
  std::optional<RealMemcached> server(options);
  const std::uint16_t port = server->port();
  const auto has_served = [&] {
    return server->ask("set auth 0 0 10\r\nada sesame\r\nstats").find("cmd_get 0\n") ==
           std::string::npos;
  };
  Program program(
      "run", kEveryKeyOnce,
      with(server->address(), {"load={clients: 1, think_time: 1ms, warmup: 0s, duration: 1h}",
                               "workload.auth={user: ada, password: sesame}"}));
  wait_until(has_served);
  server.emplace(options, "127.0.0.1", port);
  wait_until(has_served);
  program.process().signal(SIGINT);
  const Finished run = program.finish();
  EXPECT_GE(run.at("/total/ok"), 2);
  EXPECT_THAT(run.total().dump(), Not(HasSubstr("authentic")));
}

TEST(KeyValueWorkload, AddsOfNewKeysStore) {
  const RealMemcached server;
  const auto run_with = [&](const std::string& keys) {
    return run_program("run", kEveryKeyOnce,
                       with(server.address(), {"workload.mix={add: 1}", "workload.preload=true",
                                               "workload.add_keys=" + keys}));
  };
  const Finished refused = run_with("existing");
  EXPECT_EQ(refused.at("/counters/not_stored"), 2000);
  EXPECT_THAT(refused.err, HasSubstr("every add will be refused"));
  EXPECT_EQ(run_with("new").at("/counters/not_stored"), 0);
  EXPECT_EQ(server.stat("curr_items"), 4000);
}

TEST(KeyValueWorkload, MultiGetsStateTheirKeysASecond) {
  const RealMemcached server;
  const Finished run = run_program(
      "run", kEveryKeyOnce,
      with(server.address(), {"workload.multiget=5", "load.rate=10000", "load.count=1000"}));
  EXPECT_EQ(run.at("/counters/keys_served"), 5000);
  if (run.trial()["verdict"] != "invalid") {
    EXPECT_THAT(run.out, HasSubstr(" keys/s)"));
  }
}

}  // namespace
}  // namespace loadline::testing
