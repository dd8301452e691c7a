// loadline-origin: a file server for video that prefetches. docs/origin.md is the manual.

#include <fmt/core.h>

#include "core/base/errors.hpp"
#include "examples/servers/common/command_line.hpp"
#include "examples/servers/common/lifetime.hpp"
#include "examples/servers/origin/origin.hpp"

namespace loadline::origin {
namespace {

constexpr auto kFlags = std::to_array<servers::Flag>({
    {"--listen", "HOST:PORT", "127.0.0.1:8080", "Where clients connect"},
    {"--root", "DIR", nullptr, "The folder to serve"},
    {"--prefetch", "MODE[:SIZE]", "automatic",
     "none, fixed, proportional, square-root, first-grow, first-grow-sr or automatic; a lone size "
     "is fixed"},
    {"--bit-rate", "TEXT=RATE", nullptr,
     "The bit rate of files with TEXT in their path; a name such as 1750k needs none", true},
    {"--reference-bit-rate", "RATE", "2Mbps", "The bit rate at which a prefetch has exactly SIZE"},
    {"--simulate-disk", nullptr, "false", "Delay the replies as a simulated disk and cache would"},
    {"--seek-time", "TIME", nullptr, "The simulated disk's seek time; the default is 25.4ms"},
    {"--transfer-rate", "SIZE/s", nullptr,
     "The simulated disk's transfer rate; the default is 125.5MB/s"},
    {"--cache-size", "SIZE", nullptr, "The simulated cache's size; the default is 4GiB"},
    {"--time-scale", "N", "1",
     "The workload's time_scale, which the model and the automatic size follow"},
    {"--figures", "FILE", nullptr, "Keep running figures here, for a spec's `figures`"},
});

void serve(const Node& flags) {
  servers::prepare_process();
  if (flags.find("root") == nullptr) throw InputError("name the folder to serve, with --root DIR.");
  const Settings settings(flags);
  const servers::FigureFile figures(flags.find("figures"));
  Origin origin(settings, flags);
  figures.write(origin.figures());
  {
    const std::jthread loop([&](const std::stop_token& stop) { origin.run(stop); });
    servers::tick_until_stopped(100 * kMillisecond, [&] { figures.try_write(origin.figures()); });
  }
  const Totals all = origin.totals();
  fmt::print(
      R"({{"simulated": {}, "requests": {:.0f}, "sent_bytes": {:.0f}, "disk_reads": {:.0f}, "disk_bytes": {:.0f}, )"
      R"("evicted_bytes": {:.0f}, "wasted_bytes": {:.0f}, "disk_busy_s": {:.6f}, "prefetch_size_bytes": {:.0f}}}{})",
      settings.is_simulated, all.requests, all.sent_bytes, all.reads, all.disk_bytes,
      all.evicted_bytes, all.disk_bytes - all.used_bytes - all.evicted_bytes, all.busy_seconds,
      all.prefetch_size, '\n');
  figures.write(origin.figures());
}

}  // namespace
}  // namespace loadline::origin

int main(int argc, char** argv) {
  return loadline::servers::run_server(
      "A file server for video, which prefetches and never waits for the disk.",
      loadline::origin::kFlags, {argv, argv + argc}, loadline::origin::serve);
}
