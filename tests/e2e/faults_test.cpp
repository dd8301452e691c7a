// Servers and machines that fail, under every plugin.

#include <gmock/gmock.h>

#include <csignal>

#include "core/io/address.hpp"
#include "tests/support/every_plugin.hpp"
#include "tests/support/hosts.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;
using namespace std::chrono_literals;

class Faults : public EveryPlugin {
 protected:
  /// A rule on one of the plugin's counters, which no failure raises.
  static std::string blind_qos() {
    return std::string("qos=[{at_most: 1M, counter: ") +
           (is_store()    ? "hits"
            : is("video") ? "pauses"
                          : "redirects") +
           "}]";
  }
};
INSTANTIATE_TEST_SUITE_P(, Faults, kEveryPlugin, plugin_name);

void never_read(Peer& /*peer*/) { std::this_thread::sleep_for(1500ms); }

/// A wrapper for a network namespace with these local ports, which a close holds for a minute.
std::vector<std::string> in_own_network(const std::string& ports) {
  return {"unshare",
          "--net",
          "sh",
          "-c",
          R"(ip link set lo up && echo "$0" >/proc/sys/net/ipv4/ip_local_port_range &&
             echo 0 >/proc/sys/net/ipv4/tcp_tw_reuse && exec "$@")",
          ports};
}

TEST_P(Faults, NoServerAtTheStartIsNamed) {
  const std::string address = "127.0.0.1:" + std::to_string(unused_port());
  for (const char* command : {"run", "search"}) {
    const Finished run = run_program(command, spec(), with(address));
    EXPECT_EQ(run.exit_code, 3);
    EXPECT_THAT(run.err, HasSubstr(address + ": Connection refused"));
  }
}

TEST_P(Faults, AKilledServerFailsEvenWhereNoRuleCanSeeIt) {
  for (const auto& settings : std::vector<std::vector<std::string>>{
           {}, {"load.rate=null", "load.clients=8", "qos=null"}, {blind_qos()}}) {
    Program program("run", spec(), with(start_server(), settings));
    wait_for_load();
    signal_server(SIGKILL);
    const Finished run = program.finish();
    EXPECT_EQ(run.exit_code, 1) << run.out;
    EXPECT_EQ(run.at("/duration_s"), 1);
    EXPECT_GT(errors_with(run, "Connection refused"), 0);
    EXPECT_LE(run.at("/connections/failed_attempts"), 8 * 110) << "no back-off";
  }
}

TEST_P(Faults, ARestartedServerIsUsedAgain) {
  Program program("run", spec(), with(start_server(), {"load.duration=60s"}));
  const auto is_busy = [&] { return requests_served() >= 20; };
  wait_until(is_busy);
  start_server();
  wait_until(is_busy);
  program.process().signal(SIGINT);
  const Finished run = program.finish();
  EXPECT_GT(run.at("/total/ok"), requests_served()) << "those of the first server count too";
  EXPECT_GT(run.at("/total/errors") + run.at("/connections/lost"), 0);
}

TEST_P(Faults, ArrivalsThatFoundNoClientNeverPassUnseen) {
  const MockServer server(
      answer([](const std::string& /*line*/) { std::this_thread::sleep_for(20ms); }));
  const Finished run =
      run_program("run", spec(), with(server.address(), {"load.clients=1", blind_qos()}));
  EXPECT_GT(run.at("/total/unsent"), 0);
  EXPECT_NE(run.exit_code, 0) << run.out;
}

// Draining one client after another would take 200 timeouts, far over the limit of `finish`.
TEST_P(Faults, AServerThatStaysFrozenDelaysTheEndByOneTimeout) {
  for (const bool is_interrupted : {false, true}) {
    Program program("run", spec(),
                    with(start_server(), {"load.clients=200",
                                          is_interrupted ? "load.timeout=30min" : "load.timeout=1s",
                                          "load.rate=400"}));
    wait_for_load();
    signal_server(SIGSTOP);
    if (is_interrupted) {
      std::this_thread::sleep_for(200ms);
      program.process().signal(SIGINT);
    }
    const Finished run = program.finish();
    EXPECT_EQ(run.exit_code, is_interrupted ? 130 : 1) << run.out;
    EXPECT_GT(run.at(is_interrupted ? "/total/unfinished" : "/total/timeouts"), 0);
  }
}

TEST_P(Faults, OverloadTakesBoundedMemory) {
  const Program program(
      "run", spec(), with(start_server(), {"load.rate=2M", "load.duration=1h", "load.clients=8"}));
  wait_for_load();
  std::this_thread::sleep_for(500ms);
  const double early = program.process().resident_bytes();
  std::this_thread::sleep_for(1500ms);
  EXPECT_LT(program.process().resident_bytes(), early + 3e6) << "a byte for each arrival";
}

// Over TLS these two go through libcurl.
class HttpsFaults : public EveryPlugin {};
INSTANTIATE_TEST_SUITE_P(, HttpsFaults, ::testing::Values("video", "web"), plugin_name);

TEST_P(HttpsFaults, AFrozenServerGivesTimeoutsAndARestartedOneIsUsedAgain) {
  const std::string tls = "workload.tls={verify: false}";
  Program program("run", spec(),
                  with(start_https_server(), {tls, "load.duration=60s", "load.rate=50"}));
  wait_until([&] { return requests_served() >= 5; });
  signal_server(SIGSTOP);
  std::this_thread::sleep_for(600ms);
  start_https_server();
  wait_until([&] { return requests_served() >= 10; });
  program.process().signal(SIGINT);
  const Finished run = program.finish();
  EXPECT_GT(run.at("/total/timeouts"), 0) << run.out;
  EXPECT_GT(run.at("/total/errors"), 0) << run.out;
  EXPECT_GE(run.at("/total/ok"), 12) << run.out;
}

TEST_P(Faults, AServerThatResetsGivesErrorsAndNoLatencies) {
  const MockServer server([](Peer& peer) {
    if (peer.read_line()) peer.reset();
  });
  const Finished run = run_program(
      "run", spec(), with(server.address(), {"load.timeout=9s", "load.duration=200ms"}));
  EXPECT_EQ(run.exit_code, 1) << run.out;
  EXPECT_EQ(run.at("/total/errors"), 40) << run.out;
  EXPECT_TRUE(run.total()["latency_us"]["p50"].is_null());
}

TEST_P(Faults, AServerThatNeverReadsGivesTimeoutsAtTheTimeout) {
  const MockServer server(never_read);
  std::vector<std::string> settings;
  if (is_store()) settings = {"workload.mix={set: 1}", "workload.value_size=8MB"};
  const Finished run = run_program("run", spec(), with(server.address(), settings));
  EXPECT_EQ(run.exit_code, 1) << run.out;
  EXPECT_EQ(
      run.at("/total/timeouts") + run.at("/total/unsent") + run.total().value("unfinished", 0),
      200);
  EXPECT_NEAR(run.at("/total/latency_us/p50"), 300'000, 150);
  EXPECT_EQ(run.at("/total/latency_us/max"), 300'000);
}

TEST_P(Faults, GarbageIsAnErrorAndStaysText) {
  for (const char* reply : {"\x1b[2J\xff\xfe\"\r\n\r\n", "VALUE other 0 1\r\nx\r\nEND\r\n\r\n",
                            "HTTP/1.1 500 \x1b[2J\r\nContent-Length: 4\r\n\r\n\x1b[2J"}) {
    const MockServer server([&](Peer& peer) {
      if (peer.read_line()) peer.write(reply);
    });
    const Finished run =
        run_program("run", spec(), with(server.address(), {"load.duration=200ms"}));
    EXPECT_EQ(run.exit_code, 1) << run.out;
    EXPECT_EQ(run.at("/total/ok"), 0);
    EXPECT_GT(run.at("/total/errors"), 0);
    EXPECT_EQ(run.out.find('\x1b'), std::string::npos);
  }
}

TEST_P(Faults, TheDescriptorLimitIsRaisedOrElseTheGeneratorsFault) {
  const MockServer server(
      answer([](const std::string& /*line*/) { std::this_thread::sleep_for(600ms); }));
  const auto options =
      with(server.address(), {"load.clients=300", "qos.0.under=9s", "load.timeout=9s"});
  const Finished raised = Program("run", spec(), options, {"prlimit", "--nofile=64:4000"}).finish();
  EXPECT_EQ(raised.exit_code, 0) << raised.out << raised.err;

  std::vector<std::string> limited{"prlimit", "--nofile=64:64"};
  if (geteuid() == 0) limited.insert(limited.end(), {"setpriv", "--bounding-set=-sys_resource"});
  const Finished run = Program("run", spec(), options, limited).finish();
  EXPECT_EQ(run.exit_code, 3) << run.out;
  EXPECT_THAT(run.out + run.err, HasSubstr("file descriptors"));
  EXPECT_EQ(run.report.is_null(), !is("video")) << "only viewers are made on demand";
}

TEST_P(Faults, RunningOutOfPortsIsTheGeneratorsFault) {
  if (const std::string obstacle = Hosts::obstacle(); !obstacle.empty()) GTEST_SKIP() << obstacle;
  const Finished run =
      Program("run", spec(), with("", {"load.clients=100"}), in_own_network("40000 40020"))
          .finish();
  EXPECT_EQ(run.exit_code, 3) << run.out << run.err;
  EXPECT_THAT(run.out, HasSubstr("ran out of local ports"));
}

TEST(Ports, RunningOutIsForetoldFromTheTurnoverOfConnections) {
  if (const std::string obstacle = Hosts::obstacle(); !obstacle.empty()) GTEST_SKIP() << obstacle;
  const Scratch folder;
  const std::string spec = folder.write("web.yaml", run_program("init", "web").out);
  for (const bool keeps_alive : {true, false}) {
    const Finished run =
        Program("run", spec,
                with("", {"load={rate: 200, clients: 8, warmup: 0s, duration: 500ms}",
                          keeps_alive ? "workload.keep_alive=true" : "workload.keep_alive=false"}),
                in_own_network("40000 41000"))
            .finish();
    EXPECT_EQ(run.at("/total/errors"), 0);
    EXPECT_EQ(run.out.find("the 1001 local ports last") == std::string::npos, keeps_alive)
        << run.out;
  }
}

TEST_P(Faults, AReportThatCannotBeWrittenIsFoundBeforeAnyLoad) {
  const std::string address = start_server();
  const Scratch disk;
  const Finished lost =
      run_program("run", spec(), {"--server", address, "--report", disk.path("none/a.json")});
  EXPECT_EQ(lost.exit_code, 2);
  EXPECT_THAT(lost.err, HasSubstr("cannot write"));
  EXPECT_EQ(requests_served(), 0);

  if (const std::string obstacle = Hosts::obstacle(); !obstacle.empty()) GTEST_SKIP() << obstacle;
  const Finished full =
      Program("search", spec(), {"--server", address, "--report", disk.path("a.json")},
              {"unshare", "--mount", "sh", "-c",
               R"(mount -t tmpfs -o size=8k none "$0" && exec "$@")", disk.path()})
          .finish();
  EXPECT_EQ(full.exit_code, 2);
  EXPECT_THAT(full.err, HasSubstr("No space left on device. Free some space"));
  EXPECT_EQ(requests_served(), 0);
}

TEST_P(Faults, AnInterruptKeepsWhatWasMeasured) {
  for (const int signal : {SIGINT, SIGTERM}) {
    Program program("run", spec(), with(start_server(), {"load.duration=1h", "load.timeout=60s"}));
    wait_for_load();
    program.process().signal(signal);
    const Finished run = program.finish();
    EXPECT_EQ(run.exit_code, 130);
    EXPECT_EQ(run.report["interrupted"], true);
    EXPECT_EQ(run.trial()["ending"], "stopped");
    EXPECT_EQ(run.at("/total/ok"), requests_served());
    EXPECT_NEAR(run.at("/total/ok"), run.at("/duration_s") * 200, 1);
  }
}

TEST_P(Faults, NoSignalLeavesAServiceBehind) {
  for (const int signal : {SIGINT, SIGTERM, SIGKILL}) {
    Program program("run", spec(), with("", {"load.duration=1h"}));
    std::string progress;
    wait_until(
        [&] { return (progress = program.process().err()).find("Running") != std::string::npos; });
    const auto port =
        static_cast<std::uint16_t>(std::stoi(progress.substr(progress.find("127.0.0.1:") + 10)));
    const auto listens = [&] {
      return try_connect(resolve({"127.0.0.1", port}).front(), kSecond) == 0;
    };
    EXPECT_TRUE(listens());
    program.process().signal(signal);
    EXPECT_EQ(program.finish().exit_code, signal == SIGKILL ? -SIGKILL : 130);
    if (signal == SIGKILL) wait_until([&] { return !listens(); });
    EXPECT_FALSE(listens());
  }
}

TEST(WrongProtocol, IsNoOutageAndTheLastLineQuotesIt) {
  const MockServer server(answer_lines([](const std::string& /*line*/) { return "Ошибка\r\n"; }));
  const Finished run = run_program("run", R"(
plugin: memcached
load: {clients: 1, warmup: 0s, count: 3, timeout: 20s}
workload: {mix: {get: 1}, server_stats: false}
)",
                                   with(server.address()));
  EXPECT_THAT(run.report["summary"], ::testing::AllOf(::testing::HasSubstr("Ошибка"),
                                                      ::testing::HasSubstr("as expected")));
}

}  // namespace
}  // namespace loadline::testing
