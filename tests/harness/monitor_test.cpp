#include <fmt/core.h>
#include <gmock/gmock.h>
#include <linux/perf_event.h>
#include <unistd.h>

#include "harness/system/monitor/machine_reader.hpp"
#include "harness/system/monitor/process_reader.hpp"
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
  ProcessReader reader({"test", getpid(), folder.write("figures", "queue 1\nserved_total 100\n")});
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

}  // namespace
}  // namespace loadline::testing
