// `doctor` and `tune`, on a made-up machine. No test changes the real one.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <set>

#include "tests/support/hosts.hpp"
#include "tests/support/program.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;

/// Forty CPUs, and a card whose four queues all interrupt the first.
class UntunedMachine {
 public:
  UntunedMachine() {
    put("sys/devices/system/cpu/online", "0-39");
    for (const int cpu : {0, 39}) {
      const std::string folder = fmt::format("sys/devices/system/cpu/cpu{}/", cpu);
      put(folder + "cpufreq/scaling_governor", "powersave");
      for (const auto& [state, latency] : {std::pair{0, "2"}, {1, "133"}}) {
        put(fmt::format("{}cpuidle/state{}/latency", folder, state), latency);
        put(fmt::format("{}cpuidle/state{}/disable", folder, state), "0");
      }
    }
    std::string interrupts = "CPU0 CPU1\n 40: 9 0 PCI-MSI eth0\n 50: 9 0 PCI-MSI nvme0q1\n";
    for (int queue = 0; queue < 4; ++queue) {
      interrupts += fmt::format(" {}: 5000 1 PCI-MSI eth0-TxRx-{}\n", 41 + queue, queue);
      put(fmt::format("sys/class/net/eth0/queues/rx-{}/rps_cpus", queue), "00,00000000");
      put(fmt::format("sys/class/net/eth0/queues/tx-{}/xps_cpus", queue), "00,00000000");
    }
    for (const int number : {40, 41, 42, 43, 44, 50}) {
      put(fmt::format("proc/irq/{}/smp_affinity_list", number), "0-39");
      if (number < 50) put(fmt::format("sys/class/net/eth0/device/msi_irqs/{}", number), "msix");
    }
    put("proc/interrupts", interrupts);
    put("proc/sys/net/ipv4/ip_local_port_range", "50000 51000");
    put("proc/sys/net/core/somaxconn", "128");
    put("proc/sys/net/core/rmem_max", "212992");
    put("proc/sys/net/core/wmem_max", "67108864");
    put("proc/self/limits", "Max open files 1024 4096 files");
    put("proc/77/comm", "irqbalance");
    put("sys/devices/system/clocksource/clocksource0/current_clocksource", "hpet");
  }

  void put(const std::string& path, const std::string& value) const {
    std::filesystem::create_directories(std::filesystem::path(root_.path(path)).parent_path());
    root_.write(path, value + "\n");
  }
  [[nodiscard]] Finished run(const std::string& command,
                             std::vector<std::string> options = {}) const {
    options.insert(options.end(), {"--root", root_.path()});
    return run_program(command, "", options);
  }
  [[nodiscard]] std::string root() const { return root_.path(); }
  [[nodiscard]] std::vector<std::string> faults() const {
    std::vector<std::string> checks;
    for (const Json& fault : Json::parse(run("doctor", {"--json"}).out))
      checks.push_back(fault["check"]);
    std::erase(checks, "build");
    return checks;
  }
  [[nodiscard]] std::map<std::string, std::string> files() const {
    std::map<std::string, std::string> all;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(root_.path())) {
      if (entry.is_regular_file())
        all[entry.path().lexically_relative(root_.path())] = read_file(entry.path());
    }
    return all;
  }

 private:
  Scratch root_;
};

TEST(Doctor, FindsEachFaultAndTuneMendsThoseThatItCan) {
  const UntunedMachine machine;
  EXPECT_THAT(machine.faults(), ::testing::UnorderedElementsAre(
                                    "governor", "idle_states", "clock_source", "descriptors",
                                    "ports", "listen_queue", "socket_buffers", "interrupts",
                                    "receive_queues", "transmit_queues", "irqbalance"));
  EXPECT_THAT(machine.run("doctor").out, HasSubstr("interrupt only 1 of the 40 CPUs"));
  EXPECT_EQ(machine.run("tune", {"--apply"}).exit_code, 0);
  EXPECT_THAT(machine.faults(),
              ::testing::UnorderedElementsAre("clock_source", "descriptors", "irqbalance"));
  EXPECT_THAT(machine.run("tune").out, HasSubstr("nothing to change"));
}

TEST(Tune, OnlyApplyChangesAnythingAndRestoreGoesBackToTheFirstValues) {
  const UntunedMachine machine;
  const auto original = machine.files();
  EXPECT_THAT(machine.run("tune").out, HasSubstr("/proc/irq/42/smp_affinity_list"));
  EXPECT_EQ(machine.files(), original);

  EXPECT_EQ(machine.run("tune", {"--apply"}).exit_code, 0);
  EXPECT_EQ(machine.run("tune", {"--apply", "--cpus", "2-4,33-34"}).exit_code, 0);
  const auto tuned = machine.files();
  for (const auto& [path, value] : std::map<std::string, std::string>{
           {"proc/irq/41/smp_affinity_list", "2"},
           {"proc/irq/44/smp_affinity_list", "33"},
           {"proc/irq/40/smp_affinity_list", "0-39"},
           {"proc/irq/50/smp_affinity_list", "0-39"},
           {"sys/class/net/eth0/queues/tx-0/xps_cpus", "4,00000004"},
           {"sys/class/net/eth0/queues/tx-3/xps_cpus", "2,00000000"},
           {"sys/class/net/eth0/queues/rx-0/rps_cpus", "0"},
           {"sys/devices/system/cpu/cpu39/cpuidle/state0/disable", "0"},
           {"proc/sys/net/core/wmem_max", "67108864"}}) {
    EXPECT_EQ(tuned.at(path), value + "\n") << path;
  }
  EXPECT_EQ(machine.run("tune", {"--restore"}).exit_code, 0);
  EXPECT_EQ(machine.files(), original);
}

TEST(Tune, ARecordThatWasEditedIsReadOrKept) {
  const UntunedMachine machine;
  machine.put("run/loadline/untuned", "proc/sys/net/core/somaxconn\nproc/sys/net/core/rmem_max 1");
  const auto original = machine.files();
  EXPECT_THAT(machine.run("tune", {"--restore"}).err, HasSubstr("untuned:1: "));
  EXPECT_EQ(machine.files(), original);
  machine.put("run/loadline/untuned", "\xEF\xBB\xBF/proc/sys/net/core/somaxconn\t64 \r\n# old\r");
  EXPECT_EQ(machine.run("tune", {"--restore"}).exit_code, 0);
  EXPECT_EQ(machine.files().at("proc/sys/net/core/somaxconn"), "64\n");
}

TEST(Tune, WhatIsUnclearOrCannotBeSavedChangesNothing) {
  const UntunedMachine machine;
  machine.put("sys/class/net/eth1/device/vendor", "1");
  machine.put("run", "a file, where the record's folder would be");
  const auto original = machine.files();
  for (const auto& [options, message] : std::map<std::vector<std::string>, std::string>{
           {{"--apply"}, "eth0, eth1"},
           {{"--apply", "--interface", "eth0", "--cpus", "38-40"}, "from 0 to 39"},
           {{"--apply", "--interface", "eth0"}, "nothing was changed"},
           {{"--apply", "--restore"}, "excludes"}}) {
    const Finished run = machine.run("tune", options);
    EXPECT_EQ(run.exit_code, 2);
    EXPECT_THAT(run.err, HasSubstr(message));
  }
  EXPECT_EQ(machine.files(), original);
}

TEST(Tune, UnderMpiWorksOnEveryHostOnce) {
  if (const std::string why = Hosts::obstacle(); !why.empty()) GTEST_SKIP() << why;
  const Hosts hosts;
  const UntunedMachine first;
  const UntunedMachine second;
  const UntunedMachine twin;  // of a second rank on the second host
  const auto untuned = first.files();
  const auto run = [&](const std::vector<std::string>& words) {
    std::vector<std::string> command = hosts.mpirun({});
    for (const auto& [host, machine] :
         {std::pair{"alpha", &first}, {"beta", &second}, {"beta", &twin}}) {
      command.insert(command.end(), {"-n", "1", "-H", host + std::string(":2"), LOADLINE_PROGRAM});
      command.insert(command.end(), words.begin(), words.end());
      command.insert(command.end(), {"--root", machine->root(), ":"});
    }
    command.pop_back();
    Child job(command);
    EXPECT_EQ(job.wait(), 0) << job.err();
    return job.out();
  };
  std::multiset<std::string> throttled;
  for (const Json& fault : Json::parse(run({"doctor", "--json"}))) {
    if (fault["check"] == "governor") throttled.insert(fault["host"].get<std::string>());
  }
  EXPECT_THAT(throttled, ::testing::ElementsAre("alpha", "beta"));
  EXPECT_THAT(run({"tune"}), HasSubstr("== rank 1 (beta)"));
  EXPECT_EQ(second.files(), untuned);
  run({"tune", "--apply"});
  EXPECT_NE(first.files(), untuned);
  EXPECT_EQ(second.files(), first.files());
  EXPECT_EQ(twin.files(), untuned);
}

}  // namespace
}  // namespace loadline::testing
