// The redis plugin against clusters: real ones, and mocks for nodes that misbehave.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <atomic>
#include <csignal>
#include <deque>

#include "tests/e2e/mock_redis.hpp"
#include "tests/support/program.hpp"
#include "tests/support/real_memcached.hpp"
#include "tests/support/real_redis.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;

/// Three primaries. With `has_replica`, a fourth node is the replica of the first.
class RealRedisCluster {
 public:
  explicit RealRedisCluster(bool has_replica = false) {
    for (int index = 0; index < (has_replica ? 4 : 3); ++index) {
      ports_.push_back(std::to_string(unused_port()));
      std::string bus_port = ports_.back();
      while (bus_port == ports_.back()) bus_port = std::to_string(unused_port());
      const RealRedis& node = nodes.emplace_back(std::vector<std::string>{
          "--port", ports_.back(), "--cluster-port", bus_port, "--cluster-enabled", "yes",
          "--cluster-node-timeout", has_replica ? "1000" : "60000", "--hz", "100",
          "--repl-diskless-sync-delay", "0"});
      order(node, {"CLUSTER", "SET-CONFIG-EPOCH", std::to_string(index + 1)});
      if (index < 3) {
        order(node, {"CLUSTER", "ADDSLOTSRANGE", std::to_string(16384 * index / 3),
                     std::to_string(16384 * (index + 1) / 3 - 1)});
      }
      for (int earlier = 0; earlier < index; ++earlier)
        order(nodes[earlier], {"CLUSTER", "MEET", "127.0.0.1", ports_.back(), bus_port});
    }
    wait_for_all({"CLUSTER", "INFO"}, "cluster_state:ok");
    if (!has_replica) return;
    order(nodes[3], {"CLUSTER", "REPLICATE", id(0)});
    wait_for_all({"CLUSTER", "NODES"}, "slave " + id(0));
    wait_until([&] { return nodes[3].ask({"INFO"}).find("link_status:up") != std::string::npos; });
  }

  static void order(const RealRedis& node, const RedisWords& words) {
    EXPECT_EQ(node.ask(words), "OK\n") << words[1];
  }
  [[nodiscard]] std::string address(int node) const { return "127.0.0.1:" + ports_[node]; }
  [[nodiscard]] std::string id(int node) const {
    return nodes[node].ask({"CLUSTER", "MYID"}).substr(0, 40);
  }

  void wait_for_all(const RedisWords& question, const std::string& text,
                    std::size_t first = 0) const {
    for (std::size_t node = first; node < nodes.size(); ++node)
      wait_until([&] { return nodes[node].ask(question).find(text) != std::string::npos; });
  }

  std::deque<RealRedis> nodes;

 private:
  std::vector<std::string> ports_;
};

const Json& server_named(const Finished& run, const std::string& name) {
  for (const Json& server : run.trial().at("servers")) {
    if (server.at("name") == name) return server;
  }
  throw std::out_of_range("the report has no server " + name);
}

TEST(RedisCluster, CountsWhatEachNodeCountsAndFollowsAMigration) {
  const RealRedisCluster cluster;
  const Finished run = run_program(
      "run", kRedisSpec,
      with(cluster.address(1),
           {"workload.placement=cluster", "workload.protocol=resp3", "workload.pipeline=4",
            "load.threads=2", "workload.preload=true", "workload.verify=true",
            "workload.multiget=3", "workload.mix={get: 3, set: 1, pair: 1, script: 1}",
            R"(workload.commands={pair: [[INCR, "{{{key}}}:a"], [INCR, "{{{key}}}:b"]],
                 script: [EVAL, "return 1", 1, "s:{{random}}"]})"}));
  ASSERT_EQ(run.at("/total/ok"), 400) << run.out;
  EXPECT_EQ(run.at("/counters/moved_replies"), 0);
  std::map<std::string, double> calls;
  for (int index = 0; index < 3; ++index) {
    const Json& server = server_named(run, cluster.address(index));
    double parts = 0;
    for (const std::string command : {"get", "set", "exec", "eval"}) {
      calls[command] += cluster.nodes[index].figure("cmdstat_" + command + ":calls=");
      parts += server["figures"]["calls"][command].get<double>();  // without the preloading
    }
    EXPECT_EQ(server.at("ok"), parts);
  }
  EXPECT_EQ(calls["get"], 3 * run.at("/operations/get/ok"));
  EXPECT_EQ(calls["get"], run.at("/counters/hits"));
  EXPECT_EQ(calls["set"], run.at("/operations/set/ok") + 200);
  EXPECT_EQ(calls["exec"], run.at("/operations/pair/ok"));
  EXPECT_EQ(calls["eval"], run.at("/operations/script/ok"));

  // The tag "foo" has slot 12182, which is the third node's.
  RealRedisCluster::order(cluster.nodes[0],
                          {"CLUSTER", "SETSLOT", "12182", "IMPORTING", cluster.id(2)});
  RealRedisCluster::order(cluster.nodes[2],
                          {"CLUSTER", "SETSLOT", "12182", "MIGRATING", cluster.id(0)});
  const Finished asked = run_program(
      "run", kRedisSpec,
      with(cluster.address(1),
           {"workload.placement=cluster", "workload.pipeline=4", "workload.mix={push: 1}",
            R"(workload.commands={push: [LPUSH, "{foo}{{key}}", x]})"}));
  EXPECT_EQ(asked.at("/total/ok"), 400);
  EXPECT_EQ(asked.at("/counters/ask_replies"), 400);
  EXPECT_EQ(cluster.nodes[0].figure("cmdstat_lpush:calls="), 400);
  EXPECT_EQ(server_named(asked, cluster.address(2))["figures"]["rejected_calls"]["lpush"], 400);

  const Finished unaware = run_program("run", kRedisSpec, with(cluster.address(1)));
  EXPECT_THAT(unaware.err, HasSubstr("Set workload.placement to cluster"));
  EXPECT_GT(unaware.at("/total/error_causes/MOVED"), 0);
}

TEST(RedisCluster, GoesOnWithTheReplicaOfAKilledPrimary) {
  const RealRedisCluster cluster(true);
  Program program(
      "run", kRedisSpec,
      with(cluster.address(0), {"workload.placement=cluster", "workload.preload=true",
                                "workload.verify=true", "load.rate=500", "load.duration=2min"}));
  const auto wait_for_gets = [&](int node) {
    wait_until([&] {
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
      return cluster.nodes[node].figure("cmdstat_get:calls=") > 50;
    });
  };
  wait_for_gets(0);
  cluster.nodes[0].signal(SIGKILL);
  wait_for_gets(3);
  program.process().signal(SIGINT);
  const Finished run = program.finish();
  EXPECT_GT(server_named(run, cluster.address(0)).at("errors"), 0);
  EXPECT_GT(server_named(run, cluster.address(3)).at("ok"), 0);
  for (const auto& [cause, count] : run.total().at("error_causes").items())
    EXPECT_THAT(cause, ::testing::ContainsRegex("onnection|Broken pipe|CLUSTERDOWN"));

  // A node that is down does not stand in the way of the next run.
  cluster.wait_for_all({"CLUSTER", "INFO"}, "cluster_state:ok", 1);
  const Finished after =
      run_program("run", kRedisSpec, with(cluster.address(1), {"workload.placement=cluster"}));
  EXPECT_EQ(after.at("/total/ok"), 400) << after.out;
}

/// Two members, of which the first claims every slot, and a server that is no member.
class MockRedisCluster : public ::testing::Test {
 protected:
  Finished run(std::vector<std::string> settings = {}, const char* command = "run") const {
    settings.insert(settings.end(),
                    {"workload.placement=cluster", "load.clients=1", "workload.server_stats=false",
                     "workload.mix={get: 1}", "workload.keys.count=1"});
    return run_program(command, kRedisSpec, with(first.address(), settings));
  }

  /// The one key, thirty zeros, has this slot.
  static std::string moved_to(const std::string& address) {
    return "-MOVED 1494 " + address + "\r\n";
  }

  std::string first_reply;
  std::string second_reply = "$-1\r\n";
  std::string further_line;
  std::atomic<int> questions = 0;
  std::atomic<int> strays = 0;
  MockServer first{answer_commands([this](const RedisWords& words) {
    if (words[0] == "GET") return first_reply;
    ++questions;
    return redis_string(fmt::format(
        "a {}@1 myself,master - 0 0 1 connected 0-16383\nb {}@1 master - 0 0 2 connected\n{}",
        first.address(), second.address(), further_line));
  })};
  MockServer second{answer_commands(
      [this](const RedisWords& words) { return words[0] == "GET" ? second_reply : "-ERR\r\n"; })};
  MockServer stranger{[this](Peer& /*peer*/) { ++strays; }};
};

TEST_F(MockRedisCluster, LearnsFromMovedWithOrWithoutAHost) {
  for (const std::string& target :
       {second.address(), second.address().substr(9), "?" + second.address().substr(9)}) {
    first_reply = moved_to(target);
    const Finished moved = run();
    EXPECT_EQ(moved.at("/total/ok"), 400);
    EXPECT_EQ(moved.at("/counters/moved_replies"), 1);
    EXPECT_EQ(moved.at("/servers/1/ok"), 400);
  }
}

TEST_F(MockRedisCluster, StartsFromAnyNamedNodeThatGivesAList) {
  first_reply = "$-1\r\n";
  const std::string down = "127.0.0.1:" + std::to_string(unused_port());
  const auto run_on = [&](const std::string& one, const std::string& two) {
    return run_program(
        "run", kRedisSpec,
        with("", {fmt::format("servers=['{}', '{}']", one, two), "workload.mix={get: 1}",
                  "workload.placement=cluster", "workload.server_stats=false"}));
  };
  for (const std::string& silent : {second.address(), down}) {
    const Finished started = run_on(silent, first.address());
    ASSERT_FALSE(started.report.is_null()) << started.err;
    EXPECT_EQ(server_named(started, first.address()).at("ok"), 400);
    EXPECT_THAT(started.err, HasSubstr(silent + " does not list a cluster's nodes"));
  }
  const Finished refused = run_on(down, second.address());
  EXPECT_EQ(refused.exit_code, 3);
  EXPECT_THAT(refused.err, HasSubstr("Connection refused"));
}

TEST_F(MockRedisCluster, NamesALoopAndAClusterThatIsDown) {
  first_reply = moved_to(second.address());
  second_reply = moved_to(first.address());
  EXPECT_EQ(run({"load.rate=100"}).total()["error_causes"], (Json{{"redirection loop", 20}}));
  first_reply = "-CLUSTERDOWN The cluster is down\r\n";
  EXPECT_EQ(run().total()["error_causes"], (Json{{"CLUSTERDOWN", 400}}));
}

TEST_F(MockRedisCluster, FollowsNoRedirectionOutOfTheCluster) {
  for (const std::string kind : {"-MOVED 1 ", "-ASK 1 "}) {
    first_reply = kind + stranger.address() + "\r\n";
    EXPECT_EQ(run().total()["error_causes"],
              (Json{{"redirection to a node outside the cluster", 400}}));
  }
  EXPECT_EQ(strays, 0);
}

TEST_F(MockRedisCluster, UsesMembersOnlyOnHostsThatCheckShows) {
  EXPECT_THAT(run({}, "check").out, HasSubstr("lists at the start, only on 127.0.0.1\n"));
  const std::string allowance = "workload.cluster.hosts=[\"127.0.0.2\"]";
  EXPECT_THAT(run({allowance}, "check").out, HasSubstr("only on 127.0.0.1 and 127.0.0.2\n"));
  EXPECT_EQ(questions, 0);

  const std::string port = std::to_string(unused_port());
  const RealRedis elsewhere({"--bind", "127.0.0.2", "--port", port});
  further_line = "c 127.0.0.2:" + port + "@1 master - 0 0 3 connected\n";
  first_reply = moved_to("127.0.0.2:" + port);
  const Finished refused = run();
  EXPECT_EQ(refused.exit_code, 3);
  EXPECT_THAT(refused.err, HasSubstr(allowance));
  EXPECT_EQ(elsewhere.figure("total_connections_received:"), 1);  // this question's
  EXPECT_EQ(run({allowance}).at("/total/ok"), 400);
  EXPECT_EQ(elsewhere.figure("cmdstat_get:calls="), 400);
}

TEST(RedisCluster, TheBundledWorkloadsFitATightLimitOfDescriptors) {
  for (const std::string workload : {"redis", "redis-cluster"}) {
    const Finished run =
        Program("run", workload,
                with("", {"workload.keys.count=1000", "load.warmup=0s", "load.duration=200ms",
                          "load.rate=1000", "load.timeout=20s"}),
                {"prlimit", "--nofile=1024:1024"})
            .finish();
    ASSERT_FALSE(run.report.is_null()) << run.err;
    EXPECT_GT(run.at("/counters/hits"), 0);
    EXPECT_EQ(run.at("/total/ok"), run.at("/total/scheduled"));
  }
}

}  // namespace
}  // namespace loadline::testing
