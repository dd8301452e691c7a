#include "harness/system/monitor/environment.hpp"

#include <sys/utsname.h>
#include <unistd.h>

#include <array>
#include <ctime>

#include "harness/system/host/cpus.hpp"
#include "harness/system/host/kernel_files.hpp"
#include "harness/system/tuning/diagnosis.hpp"

namespace loadline {
namespace {

std::string utc_now() {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  std::array<char, 32> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%FT%TZ", gmtime_r(&now, &parts))};
}

}  // namespace

const char* product_version() { return LOADLINE_VERSION; }

const char* build_type() { return LOADLINE_BUILD_TYPE; }

Environment read_environment() {
  utsname system{};
  uname(&system);
  const HostState host("/");
  return {
      .loadline_version = product_version(),
      .build_type = build_type(),
      .compiler = LOADLINE_COMPILER,
      .started_at = utc_now(),
      .machine = {.host = system.nodename,
                  .kernel = system.release,
                  .architecture = system.machine,
                  .cpu_model = text_after(read_kernel_file("/proc/cpuinfo"), "model name\t:"),
                  .cpus = allowed_cpus(),
                  .memory_bytes =
                      static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE)),
                  .clock_source = host.value(kClockSources + std::string("current_clocksource")),
                  .findings = diagnose(host, build_type()),
                  .cpu_quota = host.cpu_quota}};
}

}  // namespace loadline
