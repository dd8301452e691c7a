#include <fmt/core.h>
#include <gmock/gmock.h>
#include <linux/perf_event.h>
#include <unistd.h>

#include "core/base/affinity.hpp"
#include "core/io/address.hpp"
#include "harness/system/monitor/machine_reader.hpp"
#include "harness/system/monitor/named_numbers.hpp"
#include "harness/system/monitor/process_reader.hpp"
#include "harness/system/tuning/diagnosis.hpp"
#include "tests/support/mock_server.hpp"
#include "tests/support/scratch.hpp"

namespace loadline::testing {
namespace {

TEST(MachineReader, TurnsTheKernelsTotalsIntoRates) {
  const Scratch root;
  for (const char* folder :
       {"proc/net", "sys/block/sda/device", "sys/block/md0", "sys/class/net/eth0/device"}) {
    std::filesystem::create_directories(root.path(folder));
  }
  root.write("sys/class/net/eth0/speed", "1000\n");
  MachineReader reader(root.path());
  HostFigures totals;
  const auto read_after = [&](int seconds) {
    const auto put = [&](const char* name, const char* text, auto... rates) {
      root.write(name, fmt::format(fmt::runtime(text), (1000 + seconds * rates)...));
    };
    put("proc/stat",
        "cpu  1 2 3 4\ncpu0 1 0 1 {} {} 0 0 {} 0 0\ncpu2 1 0 1 {} 0 0 0 0 0 0\nintr 5 6\n", 20, 10,
        5, 100);
    put("proc/interrupts", "  CPU0 CPU2\n 24: {} {} PCI eth0\nLOC: {} 7 Local timer\nERR: {}\n",
        100, 5000, 250, 99);
    put("proc/meminfo", "MemTotal: 4000 kB\nMemFree: 1 kB\nMemAvailable: 1000 kB\n");
    put("proc/vmstat", "nr_free 1\npswpin {}\n", 3);
    put("proc/diskstats",
        "8 0 sda 1 0 {} 0 1 0 {} 0 0 {} 0\n8 1 sda1 1 0 9 0 1 0 9 0 0 9 0\n9 0 md0 1 0 9 0 1 0 9 0 "
        "0 9 0\n",
        2, 4, 500);
    put("proc/net/dev",
        "Inter-| Receive\n face |bytes\n eth0:{} 0 0 0 0 0 0 0 {} 0\n idle: 0 0 0 0 0 0 0 0 0 0\n",
        1000, 100'000'000);
    reader.read(totals, seconds);
    return totals;
  };
  const HostFigures before = read_after(0);
  const HostFigures rates = rates_between(before, read_after(2), 2);
  EXPECT_NEAR(rates.cpus.at(0).busy, 0.65, 1e-9);
  EXPECT_NEAR(rates.cpus.at(0).io_wait, 0.1, 1e-9);
  EXPECT_NEAR(rates.cpus.at(0).steal, 0.05, 1e-9);
  EXPECT_NEAR(rates.cpus.at(2).busy, 0, 1e-9);
  EXPECT_EQ(rates.cpus.at(0).interrupts, 350);
  EXPECT_EQ(rates.cpus.at(2).interrupts, 5000);
  EXPECT_EQ(rates.memory_used, 3000 * 1024);
  EXPECT_EQ(rates.pages_swapped_in, 3);
  ASSERT_EQ(rates.disks.size(), 1);
  EXPECT_EQ(rates.disks.at("sda").bytes_written, 2048);
  EXPECT_EQ(rates.disks.at("sda").busy, 0.5);
  ASSERT_EQ(rates.links.size(), 1);
  EXPECT_NEAR(rates.links.at("eth0").busy, 0.8, 1e-9);
}

void work_for(Nanos span) {
  for (const Nanos end = read_clock(CLOCK_THREAD_CPUTIME_ID) + span;
       read_clock(CLOCK_THREAD_CPUTIME_ID) < end;) {
  }
}

TEST(ProcessReader, HasAProcesssTimeAndItsOwnFigures) {
  const Scratch folder;
  const ProcessTable table("/");
  ProcessReader reader({"test", getpid(), folder.write("figures", "queue 1\nserved_total 100\n")},
                       table);
  HostFigures totals;
  reader.read(totals, 0);
  const HostFigures before = totals;
  work_for(300 * kMillisecond);
  folder.write("figures", "queue 7\nserved_total 500\nbroken nan\nno number here\n");
  reader.read(totals, 2);
  const HostFigures::Service service = rates_between(before, totals, 2).services.at("test");
  EXPECT_NEAR(service.cpu, 0.15, 0.03);
  EXPECT_NEAR(service.busiest_thread, 0.15, 0.03);
  EXPECT_GT(service.memory, 1e6);
  EXPECT_EQ(service.own, (HostFigures::Named{{"queue", 7}, {"served_per_s", 200}}));
  EXPECT_EQ(reader.warning(), "");

  folder.write("figures", "queue 7\nqueue 7\n");
  reader.read(totals, 2);
  EXPECT_THAT(reader.warning(), ::testing::HasSubstr("queue is on several lines"));
  folder.write("figures", "served_total 500\n");
  reader.read(totals, 2);
  EXPECT_EQ(rates_between(before, totals, 6).services.at("test").own.at("queue"), 7);
}

// Few test machines have hardware events, so the kernel's own clock stands in for one.
TEST(EventCounters, CountWhatExistsAndSayWhatDoesNot) {
  const std::vector<EventCounters::Kind> kinds{
      {kCycles, PERF_TYPE_SOFTWARE, PERF_COUNT_SW_TASK_CLOCK},
      {kInstructions, PERF_TYPE_SOFTWARE, 999}};
  EXPECT_THAT(EventCounters({gettid()}, std::span(kinds).last(1)).note(),
              ::testing::StartsWith("No hardware counters: "));
  const EventCounters counters({gettid()}, kinds);
  if (counters.read().empty()) GTEST_SKIP() << counters.note();
  work_for(100 * kMillisecond);
  EXPECT_GT(counters.read().at(kCycles), 90e6);
  EXPECT_FALSE(counters.read().contains(kInstructions));
}

/// A folder in place of /proc and /sys.
class MadeUpKernel {
 public:
  /// Beyond any real process's number.
  static constexpr int kServer = 5'000'000;

  void put(const std::string& path, const std::string& text) const {
    std::filesystem::create_directories(std::filesystem::path(root.path(path)).parent_path());
    root.write(path, text);
  }
  /// Times are in ticks, and it has 1,000 pages.
  void run(int process, int parent, int own_time, int ended_time = 0, int started = 1) const {
    put(fmt::format("proc/{}/stat", process),
        fmt::format("{} (a) b) S {} 0 0 0 0 0 0 0 0 0 {} 0 {} 0 0 0 1 0 {} 0 1000\n", process,
                    parent, own_time, ended_time, started));
  }
  void end(int process) const {
    std::filesystem::remove_all(root.path(fmt::format("proc/{}", process)));
  }
  /// The server's figures over the second since the last call.
  HostFigures::Service next_second() {
    table_.refresh();
    if (!reader_) reader_.emplace(WatchedProcess{"server", kServer}, table_);
    const HostFigures before = totals_;
    reader_->read(totals_, 1);
    return rates_between(before, totals_, 1).services["server"];
  }

  Scratch root;

 private:
  ProcessTable table_{root.path()};
  std::optional<ProcessReader> reader_;
  HostFigures totals_;
};

TEST(ProcessReader, CountsEachChildOnceWithNoListOfChildren) {
  constexpr int kServer = MadeUpKernel::kServer;
  constexpr int kChild = kServer - 1;
  constexpr int kGrandchild = kServer + 1;
  MadeUpKernel kernel;
  kernel.run(kServer, 1, 0);
  kernel.run(kChild, kServer, 0);
  kernel.run(kServer + 2, 1, 0);
  kernel.next_second();
  kernel.run(kChild, kServer, 30);
  kernel.run(kGrandchild, kChild, 10);
  kernel.run(kServer + 2, 1, 99);
  const HostFigures::Service first = kernel.next_second();
  EXPECT_NEAR(first.cpu, 0.4, 1e-9);
  EXPECT_NEAR(first.memory / static_cast<double>(sysconf(_SC_PAGESIZE)), 3000, 3);

  kernel.end(kChild);
  kernel.run(kGrandchild, 1, 30);
  EXPECT_NEAR(kernel.next_second().cpu, 0.2, 1e-9) << "an orphan is still the server's";
  kernel.run(kServer, 1, 0, 35);
  EXPECT_NEAR(kernel.next_second().cpu, 0.05, 1e-9) << "the rest of the child's time";
  kernel.run(kGrandchild, 1, 70, 0, 500);
  kernel.run(kServer, 1, 10, 35);
  EXPECT_NEAR(kernel.next_second().cpu, 0.1, 1e-9)
      << "nobody waited, and a stranger has its number";
}

TEST(ProcessReader, FindsTheListenerOfTheAddressAndNotOfThePortAlone) {
  const Listener listener;
  const auto found = [&](const char* host) {
    const ServerName name{host, listener.port};
    return find_listeners({{name.text(), resolve(name).front(), name}}).size();
  };
  if (getpid() == 1) GTEST_SKIP() << "the first process is never taken for a server";
  EXPECT_EQ(found("127.0.0.1"), 1);
  EXPECT_EQ(found("127.0.0.2"), 0);
}

TEST(CpuQuota, IsTheTightestAboveAProcessHoweverItsGroupsAreMounted) {
  struct Case {
    const char* group;
    const char* mount;
    std::map<std::string, std::string> files;
    std::optional<double> cores;
  };
  const char* const version_2 = "/ /cg rw shared:9 - cgroup2 cgroup2 rw";
  for (const auto& [group, mount, files, cores] : std::vector<Case>{
           {"0::/a/b",
            version_2,
            {{"a/cpu.max", "50000 100000"}, {"a/b/cpu.max", "max 100000"}},
            0.5},
           {"0::/a/b", version_2, {{"a/cpu.max", "3000 1000"}, {"a/b/cpu.max", "2000 1000"}}, 2},
           {"0::/", version_2, {{"cpu.max", "150000 100000"}}, 1.5},
           {"0::/pod:runtime:1", version_2, {{"pod:runtime:1/cpu.max", "1000 4000"}}, 0.25},
           {"0::/../other", version_2, {{"cpu.max", "1000 4000"}}, std::nullopt},
           {"0::/a", version_2, {{"b/cpu.max", "1000 4000"}}, std::nullopt},
           {"3:cpuset:/\n2:cpu,cpuacct:/docker/a b/c\n0::/",
            R"(/docker/a\040b /cg ro - cgroup cgroup rw,cpuacct,cpu)",
            {{"cpu.cfs_quota_us", "20000"},
             {"cpu.cfs_period_us", "100000"},
             {"c/cpu.cfs_quota_us", "-1"},
             {"c/cpu.cfs_period_us", "100000"}},
            0.2}}) {
    const MadeUpKernel kernel;
    kernel.put("sys/devices/system/cpu/online", "0-7\n");
    kernel.put("proc/self/cgroup", fmt::format("{}\n", group));
    kernel.put("proc/self/mountinfo",
               fmt::format("8 1 0:2 / /set rw - cgroup cgroup rw,cpuset\n9 1 0:3 {}\n", mount));
    for (const auto& [name, text] : files) kernel.put("cg/" + name, text + "\n");
    EXPECT_EQ(own_cpu_quota(kernel.root.path()), cores) << group;
    EXPECT_EQ(std::ranges::count(diagnose(HostState(kernel.root.path()), "Release"), "cpu_quota",
                                 &HostFault::check),
              cores ? 1 : 0);
  }
}

TEST(CpuQuota, OfAServerIsAsFullAsItsFullestGroup) {
  MadeUpKernel kernel;
  kernel.run(MadeUpKernel::kServer, 1, 0);
  kernel.put(fmt::format("proc/{}/cgroup", MadeUpKernel::kServer), "0::/pod/own\n");
  kernel.put("proc/self/mountinfo", "9 1 0:3 / /cg rw - cgroup2 none rw\n");
  kernel.put("cg/pod/cpu.max", "100000 50000\n");
  kernel.put("cg/pod/own/cpu.max", "100000 100000\n");
  kernel.put("cg/pod/cpu.stat", "usage_usec 5000000\nnr_throttled 100\nthrottled_usec 1000000\n");
  kernel.next_second();
  kernel.put("cg/pod/cpu.stat", "usage_usec 6800000\nnr_throttled 112\nthrottled_usec 1300000\n");
  kernel.put("cg/pod/own/cpu.stat", "usage_usec 400000\nnr_throttled 0\nthrottled_usec 0\n");
  const HostFigures::Service service = kernel.next_second();
  const QuotaFigures quota = service.quota.value_or(QuotaFigures());
  EXPECT_EQ(quota.cores, 1);
  EXPECT_NEAR(quota.used, 0.9, 1e-9);
  EXPECT_NEAR(quota.exhausted, 0.6, 1e-9);
  EXPECT_NEAR(service.throttled, 0.3, 1e-9);
}

TEST(MachineReader, SeesADiskThatIsBusyWithLongRequests) {
  struct Second {
    int ended, open, busy_ms, request_ms;
    double busy;
  };
  for (const auto& [ended, open, busy_ms, request_ms, busy] :
       std::vector<Second>{{20, 1, 80, 980, 0.98},       // each was counted as one tick
                           {0, 2, 0, 0, 1},              // one lasted throughout
                           {5000, 4, 200, 90'000, 0.2},  // a burst, in whose every tick some ended
                           {20, 0, 300, 2000, 0.3}}) {
    const MadeUpKernel kernel;
    kernel.put("sys/block/sda/device/vendor", "");
    MachineReader reader(kernel.root.path());
    HostFigures totals;
    kernel.put("proc/diskstats", fmt::format("8 0 sda 0 0 0 0 0 0 0 0 {} 0 0\n", open));
    reader.read(totals, 0);
    const HostFigures before = totals;
    kernel.put("proc/diskstats", fmt::format("8 0 sda {} 0 0 0 0 0 0 0 {} {} {}\n", ended, open,
                                             busy_ms, request_ms));
    reader.read(totals, 1);
    EXPECT_NEAR(rates_between(before, totals, 1).disks.at("sda").busy, busy, 1e-9);
  }
}

TEST(AllowedCpus, AreFoundOnAMachineWithOver1024) {
  const auto large_kernel = [](pid_t /*thread*/, std::size_t size, cpu_set_t* mask) {
    if (size < 4096 / 8) return -1;
    CPU_SET_S(3, size, mask);
    CPU_SET_S(4095, size, mask);
    return 0;
  };
  EXPECT_THAT(allowed_cpus(0, large_kernel), ::testing::ElementsAre(3, 4095));
}

TEST(NamedNumbers, AreReadAsProgramsPrintThemOrTheFaultIsNamed) {
  const Scratch folder;
  const auto read = [&](const std::string& text) {
    const auto [lines, fault] = read_named_numbers(folder.write("f", text), 2, Weights::kRefused);
    std::string all;
    for (const NamedNumbers::Line& line : lines)
      all += fmt::format("{}={} ", line.name, line.value);
    return all + fault;
  };
  for (const char* text :
       {"rows 1234\n", "\xEF\xBB\xBFrows\t1234\r\n", "name value\r# 1 remark\rrows: +1234",
        "rows=1234", "rows = 1.234e3 so far", "rows:1234 # since 12:00"})
    EXPECT_EQ(read(text), "rows=1234 ") << text;
  for (const char* text : {"rows 1,234", "rows 1 234", "rows 12k", "all rows 5", "rows,5", "7"})
    EXPECT_THAT(read(fmt::format("a 1\n{}", text)),
                ::testing::StartsWith(fmt::format("a=1 line 2, \"{}\", is left out", text)));
  EXPECT_EQ(read("a 1\nb 2\nc 3"), "a=1 b=2 only the first 2 names are read.");
  EXPECT_EQ(read(""), "no line is NAME NUMBER.");
  EXPECT_THAT(read(std::string(600'000, 'a') + "\n" + std::string(600'000, 'b')),
              ::testing::HasSubstr("over the limit of 1024 KiB"));
  EXPECT_EQ(read_named_numbers(folder.path("none"), 2, Weights::kAllowed).fault,
            "there is no such file.");
}

}  // namespace
}  // namespace loadline::testing
