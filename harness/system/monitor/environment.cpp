#include "harness/system/monitor/environment.hpp"

#include <sys/utsname.h>
#include <unistd.h>

#include <array>
#include <ctime>
#include <fstream>

#include "core/base/text.hpp"
#include "harness/system/host/cpus.hpp"
#include "harness/system/tuning/diagnosis.hpp"

namespace loadline {
namespace {

/// What follows the colon, if there is one, on the file's first line that starts with `label`.
std::string read_field(const char* path, std::string_view label) {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with(label)) return std::string(trim(line.substr(line.find(':') + 1)));
  }
  return "";
}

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
  return {.loadline_version = product_version(),
          .build_type = build_type(),
          .compiler = LOADLINE_COMPILER,
          .started_at = utc_now(),
          .machine = {.host = system.nodename,
                      .kernel = system.release,
                      .architecture = system.machine,
                      .cpu_model = read_field("/proc/cpuinfo", "model name"),
                      .cpus = allowed_cpus(),
                      .memory_bytes = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES) *
                                                                 sysconf(_SC_PAGESIZE)),
                      .clock_source = read_field(
                          "/sys/devices/system/clocksource/clocksource0/current_clocksource", ""),
                      .findings = diagnose(HostState("/"), build_type())}};
}

}  // namespace loadline
