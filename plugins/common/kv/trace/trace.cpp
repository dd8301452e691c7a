#include "kv/trace/trace.hpp"

#include <filesystem>

#include "kv/keys/fields.hpp"
#include "kv/keys/keyspace.hpp"
#include "kv/trace/trace_file.hpp"

namespace loadline::kv {
namespace {

double read_speed(const sdk::Option& option) {
  if (lower_case(option.text()) == "max") return 0;
  const double speed = option.quantity(LL_UNIT_NUMBER);
  if (speed < 1e-3 || speed > 1e6) option.reject("write a factor from 0.001 to 1000000, or max.");
  return speed;
}

void scan(Trace& trace, std::uint64_t most_lines) {
  TraceFile file(trace.path);
  std::uint64_t lines = 0;
  std::uint64_t seconds = 0;
  while (const std::optional<TraceLine> line = file.next()) {
    if (lines >= most_lines && line->second >= seconds) {  // stop between two seconds
      seconds = line->second;
      trace.is_fully_read = false;
      break;
    }
    ++lines;
    ++trace.counts[index_of(line->verb)];
    seconds = line->second + 1;
  }
  trace.rate = trace.speed * static_cast<double>(lines) / static_cast<double>(seconds);
}

}  // namespace

Trace::Trace(const sdk::Option& options)
    : path(options["trace"]["file"].path()),
      speed(read_speed(options["trace"]["speed"])),
      loops(options["trace"]["loop"].flag()),
      max_value_size(read_max_value_size(options)) {
  const sdk::Option trace = options["trace"];
  if (!loops && speed == 0)
    trace["loop"].reject("a trace at `speed: max` always loops. Remove one of them.");
  if (std::error_code ignored; std::filesystem::is_other(path, ignored)) {
    trace["file"].reject(
        "every worker and trial reads the trace again, so it cannot be a pipe. Save it as a file; "
        "zstd keeps it small.");
  }
  try {
    scan(*this, trace["check_lines"].integer(1, 1'000'000'000'000));
  } catch (const sdk::BadInput& error) {
    trace["file"].reject(error.what());
  }
}

}  // namespace loadline::kv
