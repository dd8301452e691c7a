// The proxy, in front of real memcached servers.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <csignal>
#include <deque>
#include <thread>

#include "core/base/affinity.hpp"
#include "tests/support/own_server.hpp"
#include "tests/support/program.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

std::string store(const std::string& key, const std::string& value) {
  return fmt::format("set {} 0 0 {}\r\n{}\r\n", key, value.size(), value);
}
std::string found(const std::string& key, const std::string& value) {
  return fmt::format("VALUE {} 0 {}\r\n{}\r\n", key, value.size(), value);
}
std::string repeated(const std::string& text, int times) {
  std::string all;
  while (times-- > 0) all += text;
  return all;
}

class Proxy : public ::testing::Test {
 protected:
  [[nodiscard]] OwnServer start(std::vector<std::string> options = {}) const {
    for (const RealMemcached& server : servers)
      options.insert(options.end(), {"--server", server.address()});
    if (std::ranges::count(options, "--timeout") == 0)
      options.insert(options.end(), {"--timeout", "30s"});
    return {"proxy", options};
  }

  std::deque<RealMemcached> servers{3};
};

/// With one CPU, the workers run on the network thread. Children inherit the test's CPUs.
class ProxyOn : public Proxy, public ::testing::WithParamInterface<std::string> {
 protected:
  void SetUp() override { ASSERT_TRUE(GetParam() == "all" || run_on({cpus_.back()})); }
  void TearDown() override { run_on(cpus_); }

 private:
  std::vector<int> cpus_ = allowed_cpus();
};
INSTANTIATE_TEST_SUITE_P(Cpus, ProxyOn, ::testing::Values("one", "all"),
                         [](const auto& each) { return each.param; });

TEST_P(ProxyOn, WritesToAllAndKeepsAPipelineInOrder) {
  const OwnServer proxy = start();
  std::string requests = "add n 0 0 1\r\n0\r\nadd n 0 0 1\r\n5\r\n";
  std::string replies = "STORED\r\nNOT_STORED\r\n";
  for (int count = 1; count <= 300; ++count) {
    requests += "incr n 3 noreply\r\nnonsense\r\ndecr n 2\r\n";
    replies += fmt::format("ERROR\r\n{}\r\n", count);
  }
  requests +=
      store("s", "b") +
      "append s 0 0 1\r\nc\r\nprepend s 0 0 1 noreply\r\na\r\nget s\r\nreplace t 0 0 1\r\nx\r\n" +
      store("t", "x") + "touch t 100\r\ndelete t\r\ndelete t\r\nquit\r\nget s\r\n";
  replies += "STORED\r\nSTORED\r\n" + found("s", "abc") +
             "END\r\nNOT_STORED\r\nSTORED\r\nTOUCHED\r\nDELETED\r\nNOT_FOUND\r\n";
  EXPECT_EQ(proxy.ask(requests), replies);
  for (const RealMemcached& server : servers)
    EXPECT_THAT(server.ask("get n s t"),
                AllOf(HasSubstr("300"), HasSubstr("abc"), Not(HasSubstr("VALUE t"))));
}

TEST_F(Proxy, ShardsMultiGetsOfAnyBytesAndAnswersInTheOrderAsked) {
  const OwnServer proxy = start({"--sharded"});
  std::string large = "\r\nEND\r\n";
  while (large.size() < 1'048'000) large += static_cast<char>(large.size() * 7);
  ASSERT_EQ(proxy.ask(store("a", large) + store("b", "") + store("c", "3")),
            repeated("STORED\r\n", 3));
  EXPECT_TRUE(proxy.ask("get c a missing b a c\r\n") == found("c", "3") + found("a", large) +
                                                            found("b", "") + found("a", large) +
                                                            found("c", "3") + "END\r\n");
  for (const RealMemcached& server : servers) EXPECT_EQ(server.stat("cmd_get"), 2);
  const std::string too_large = "SERVER_ERROR object too large for cache\r\n";
  EXPECT_EQ(proxy.ask(store("d", std::string(1U << 20U, 'x')) +
                      store("d", std::string(3'000'000, '\n')) + "get c\r\n"),
            too_large + too_large + found("c", "3") + "END\r\n");
  EXPECT_THAT(proxy.ask("get" + repeated(" a", 200) + "\r\nget c\r\n"),
              AllOf(StartsWith("SERVER_ERROR"), HasSubstr(found("c", "3"))));
}

TEST_P(ProxyOn, AWorkerThatWaitsHoldsUpNoOther) {
  servers.resize(2);
  const OwnServer proxy = start({"--workers", "2"});
  ASSERT_EQ(proxy.ask("get a\r\n"), "END\r\n");  // the next get goes to the second server
  servers[0].signal(SIGSTOP);
  const Descriptor waiting = proxy.connect();
  Peer(waiting.get()).write(store("a", "1"));
  wait_until([&] { return servers[1].ask("get a").starts_with("VALUE"); });
  EXPECT_EQ(proxy.ask("get a\r\n"), found("a", "1") + "END\r\n");
  servers[0].signal(SIGCONT);
  EXPECT_EQ(Peer(waiting.get()).read(8), "STORED\r\n");
}

TEST_F(Proxy, AWriteThatOneServerRefusesIsNotStored) {
  ASSERT_THAT(servers[1].ask(store("taken", "x") + "get taken"), HasSubstr("VALUE"));
  servers.emplace_back(std::vector<std::string>{"-I", "1k", "-o", "slab_chunk_max=1024"});
  const OwnServer proxy = start();
  EXPECT_EQ(proxy.ask("add taken 0 0 1\r\ny\r\n"), "NOT_STORED\r\n");
  EXPECT_THAT(proxy.ask(store("large", std::string(5000, 'x'))), StartsWith("SERVER_ERROR"));
}

TEST_P(ProxyOn, ADeadOrSilentServerGivesErrorsUntilItReturns) {
  const OwnServer proxy = start({"--timeout", "300ms", "--workers", "2"});
  const auto recovers = [&] {
    wait_until([&] { return proxy.ask(store("a", "1")) == "STORED\r\n"; });
    wait_until([&] {
      return proxy.ask(repeated("get a\r\n", 12)) == repeated(found("a", "1") + "END\r\n", 12);
    });
  };
  recovers();
  servers[2].signal(SIGSTOP);
  // Were each to wait out the timeout, this would take ten minutes.
  const std::string silent = "SERVER_ERROR " + servers[2].address() + " does not answer\r\n";
  EXPECT_TRUE(proxy.ask(repeated(store("a", "1"), 2000)) == repeated(silent, 2000));
  EXPECT_THAT(proxy.ask(repeated("get a\r\n", 3)),
              AllOf(HasSubstr(silent), HasSubstr(found("a", "1"))));
  servers[2].signal(SIGCONT);
  recovers();
  const std::uint16_t port = servers[2].port();
  servers.pop_back();
  EXPECT_THAT(proxy.ask(store("a", "1")), StartsWith("SERVER_ERROR"));
  servers.emplace_back(std::vector<std::string>(), "127.0.0.1", port);
  recovers();
}

TEST_P(ProxyOn, SlowAndVanishingClientsStopNobodyAndTakeBoundedMemory) {
  const OwnServer proxy = start({"--workers", "1", "--max-clients", "40"});
  ASSERT_EQ(proxy.ask(store("large", std::string(1'000'000, 'x')) + store("a", "1")),
            "STORED\r\nSTORED\r\n");
  std::vector<Descriptor> slow;
  for (int count = 0; count < 10; ++count) {
    Peer(slow.emplace_back(proxy.connect()).get())
        .write(count < 8 ? repeated("get" + repeated(" large", 25) + "\r\n", 20)
                         : "set a 0 0 5\r\nab");
    Peer(proxy.connect().get()).write("get large large\r\nget la");
    ASSERT_EQ(proxy.ask("get a\r\n"), found("a", "1") + "END\r\n");
  }
  EXPECT_LT(proxy.resident_bytes(), 200e6);
  for (int count = 0; count < 40; ++count) slow.push_back(proxy.connect());
  EXPECT_THAT(Peer(proxy.connect().get()).read(100), HasSubstr("too many clients"));
}

// With no back-pressure, the values would wait in the proxy's queue, and each worker keep a reply.
TEST_F(Proxy, OverloadWaitsOutsideItAndEveryRequestIsAnswered) {
  constexpr int kClients = 150;
  servers.resize(1);
  const OwnServer proxy = start({"--workers", "64", "--simulated-delay", "100ms"});
  const std::string value(1'000'000, 'x');
  const std::string requests = store("a", value) + "get a\r\n";
  const std::string replies = "STORED\r\n" + found("a", value) + "END\r\n";
  std::atomic<int> answered = 0;
  std::atomic<int> right = 0;
  std::vector<std::jthread> clients;
  while (clients.size() < kClients) {
    clients.emplace_back([&] {
      right += proxy.ask(requests) == replies ? 1 : 0;
      ++answered;
    });
  }
  double most_memory = 0;
  wait_until([&] {
    most_memory = std::max(most_memory, proxy.resident_bytes());
    return answered == kClients;
  });
  EXPECT_EQ(right, kClients);
  EXPECT_LT(most_memory, 130e6);
}

TEST_F(Proxy, ClientsThatStopWithinALargeRequestGiveWayToOthers) {
  const OwnServer proxy = start({"--max-item", "16MiB"});
  std::vector<Descriptor> stalled;
  while (stalled.size() < 2)
    Peer(stalled.emplace_back(proxy.connect()).get())
        .write("set a 0 0 16700000\r\n" + std::string(20'000, 'x'));
  ASSERT_EQ(proxy.ask(store("small", "1")), "STORED\r\n");
  const std::string value(500'000, 'y');
  EXPECT_TRUE(
      proxy.ask(store("a", value) + "get" + repeated(" missing", 5000) + " a\r\nget small\r\n") ==
      "STORED\r\n" + found("a", value) + "END\r\n" + found("small", "1") + "END\r\n");
  EXPECT_EQ(Peer(stalled[0].get()).read(1), "");
}

TEST_F(Proxy, LibmemcachedsToolsWorkThroughIt) {
  const OwnServer proxy = start({"--sharded"});
  const auto tool = [&](std::vector<std::string> words) {
    words.insert(words.begin() + 1, "--servers=" + proxy.address());
    Child child(words);
    const int exit_code = child.wait();
    return exit_code == 0 ? child.out() : "failed";
  };
  const Scratch folder;
  EXPECT_EQ(tool({"memccp", folder.write("note", "two\r\nlines")}), "");
  EXPECT_THAT(tool({"memccat", "note"}), StartsWith("two\r\nlines"));
  for (const char* name : {"memcexist", "memcrm"}) EXPECT_EQ(tool({name, "note"}), "");
  EXPECT_EQ(tool({"memccat", "note"}), "failed");
  EXPECT_THAT(tool({"memcstat"}), HasSubstr("get_hits: 1"));
  std::vector<std::string> checks{"get", "mget"};
  for (const std::string name :
       {"set", "add", "replace", "append", "prepend", "delete", "incr", "decr"})
    checks.insert(checks.end(), {name, name + " noreply"});
  for (const std::string& name : checks) {
    Child check({"memccapable", "-h", "127.0.0.1", "-p", proxy.address().substr(10), "-t", "30",
                 "-T", "ascii " + name});
    check.wait();
    EXPECT_THAT(check.out(), HasSubstr("[pass]")) << name << check.err();
  }
}

TEST_F(Proxy, WritesItsFiguresWhereItIsToldOrKeepsNone) {
  const Scratch folder;
  OwnServer counting = start({"--json", folder.path("a.json"), "--figures", folder.path("a.txt")});
  OwnServer bare = start({"--no-figures"});
  for (OwnServer* proxy : {&counting, &bare}) {
    EXPECT_EQ(proxy->ask(store("a", "b")), "STORED\r\n");
    EXPECT_EQ(proxy->stop(), "");
  }
  EXPECT_EQ(Json::parse(folder.read("a.json"))["counts"]["requests_set"], 1);
  EXPECT_THAT(folder.read("a.txt"), HasSubstr("throughput_per_s 1 "));
}

TEST_F(Proxy, ItsCountsEqualTheGeneratorsAndTheServers) {
  const Scratch folder;
  OwnServer proxy = start({"--log", folder.path("log.csv")});
  const Finished run = run_program("run", R"(
plugin: memcached
load: {rate: 3000, clients: 20, warmup: 0s, duration: 1500ms, timeout: 20s}
workload: {mix: {get: 70, set: 30}, keys: {count: 1000}}
)",
                                   with(proxy.address()));
  const double gets = run.at("/operations/get/ok");
  const double sets = run.at("/operations/set/ok");
  EXPECT_EQ(gets + sets, run.at("/total/scheduled"));
  EXPECT_EQ(run.at("/servers/0/figures/stats_change/cmd_get"), gets);
  EXPECT_THAT(proxy.ask("stats\r\n"), HasSubstr("STAT window:queue_wait_us "));
  const std::string live = proxy.ask("stats json\r\n");
  const Json figures = Json::parse(proxy.stop());
  EXPECT_EQ(Json::parse(live.substr(0, live.find('\r')))["counts"], figures["counts"]);
  EXPECT_EQ(figures["counts"]["requests_set"], sets);
  EXPECT_EQ(figures["counts"]["get_hits"], run.at("/counters/hits"));
  EXPECT_NEAR(figures["total"]["miss_ratio"], run.at("/counters/misses") / gets, 1e-5);
  for (std::size_t index = 0; index < servers.size(); ++index) {
    const std::uint64_t own_gets = servers[index].stat("cmd_get");
    EXPECT_LT(std::abs(static_cast<double>(own_gets) - gets / 3), 1);
    EXPECT_EQ(servers[index].stat("cmd_set"), sets);
    EXPECT_EQ(figures["counts"][fmt::format("server_{}_requests", index)],
              static_cast<double>(own_gets) + sets);
  }
  double in_windows = 0;
  for (const Json& window : figures["windows"]) {
    for (const double count : window["response_histogram"]["counts"]) in_windows += count;
  }
  EXPECT_EQ(in_windows, gets + sets);
  EXPECT_EQ(std::ranges::count(folder.read("log.csv"), '\n'), gets + sets + 1);
}

// With 2 slow workers and 20 clients that never think, nearly 18 requests wait at any time.
TEST(ProxyInAReport, ObeysLittlesLawAndNamesItsWorkersOnAQuietCore) {
  Program program("run", "proxy",
                  with("", {"vars.workers=2", "vars.delay=20ms", "load.clients=20",
                            "load.duration=3s", "load.warmup=600ms", "load.cooldown=300ms",
                            "workload.preload=false", "load.timeout=20s"}));
  const Finished run = program.finish();
  ASSERT_FALSE(run.report.is_null()) << run.err;
  const auto figure = [&](const std::string& name) {
    return run.at("/host/services/proxy/figures/" + name);
  };
  EXPECT_NEAR(figure("queue_length"), 18, 1.8);
  EXPECT_NEAR(figure("throughput_per_s") * figure("queue_wait_us") / 1e6 / figure("queue_length"),
              1, 0.1);
  EXPECT_NEAR(figure("response_time_us") / run.at("/total/latency_us/mean"), 1, 0.1);
  EXPECT_GE(figure("service_time_us"), 20'000);
  EXPECT_EQ(figure("keys_per_get"), 1);
  EXPECT_THAT(run.trial()["bottleneck"]["summary"], HasSubstr("the workers of proxy"));
  const Json models = Json::parse(
      run_program("analyze", "inside", {program.folder().path("report.json"), "--json"}).out);
  EXPECT_NEAR(models[0]["network_us"].get<double>() / figure("response_time_us"), 1, 0.1);
}

TEST(ProxyInAReport, TheFactorialExperimentRunsToAPage) {
  Program program("sweep", "proxy-factorial",
                  with("", {"load.duration=300ms", "load.warmup=100ms", "sweep.repetitions=2",
                            "workload.keys.count=100"}));
  const Finished sweep = program.finish();
  ASSERT_EQ(sweep.report["trials"].size(), 16) << sweep.err;
  EXPECT_EQ(sweep.report["analysis"]["inside"].size(), 8);
  const std::string report = program.folder().path("report.json");
  EXPECT_THAT(run_program("report", report, {"--html", "-"}).out,
              AllOf(HasSubstr("Effects on throughput_per_s"), HasSubstr("M/M/m"),
                    HasSubstr("queue_wait_us")));
  EXPECT_THAT(run_program("report", report, {"--csv", "-"}).out, HasSubstr("proxy.1.queue_length"));
}

TEST(ProxyUsage, NamesWhatIsWrong) {
  for (const auto& [options, message] : std::vector<std::pair<std::string, std::string>>{
           {"", "--server HOST:PORT"},
           {"--server 127.0.0.1:1 --workers 0", "--workers 0"},
           {"--server 127.0.0.1:1,127.0.0.1:1", "named twice"},
           {"--server 127.0.0.1:1 --timeout 5", "unit"},
           {"--server 127.0.0.1:1 --json /nowhere/at/all", "/nowhere/at/all"}}) {
    Child proxy({"sh", "-c", "exec " BUILD_DIR "/bin/loadline-proxy " + options});
    EXPECT_EQ(proxy.wait(), 2);
    EXPECT_THAT(proxy.err(), HasSubstr(message));
  }
}

}  // namespace
}  // namespace loadline::testing
