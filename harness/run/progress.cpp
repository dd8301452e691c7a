#include "harness/run/progress.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <string_view>
#include <utility>

#include "core/base/output.hpp"
#include "harness/system/host/interrupt.hpp"

namespace loadline {
namespace {

bool can_redraw() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) == 1 &&
         (terminal == nullptr || std::string_view(terminal) != "dumb");
}

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

Progress::Progress(bool quiet, const LiveOptions& live)
    : quiet_(quiet), live_(live), is_terminal_(can_redraw()) {
  schedule_status();
}

void Progress::status(const std::string& task, double done, const std::string& detail) {
  done = std::clamp(done, 0.0, 1.0);
  schedule_status();
  if (!is_terminal_) {
    print_message(fmt::format("{}: {:.0f}%, {}\n", task, 100 * done, detail));
    return;
  }
  constexpr std::size_t kBarWidth = 12;
  const std::string bar(static_cast<std::size_t>(done * kBarWidth), '#');
  const std::string line = fmt::format("{} [{:.<{}}] {}", task, bar, kBarWidth, detail);
  print_status(line, terminal_width() - 1);
  status_shown_ = true;
}

void Progress::note(const std::string& line) {
  if (quiet_) return;
  clear();
  print_message(line + "\n");
  schedule_status();
}

void Progress::warn(const std::string& message) {
  clear();
  print_message("warning: " + message + "\n");
}

void Progress::clear() {
  if (std::exchange(status_shown_, false)) print_status("", 0);
}

void Progress::schedule_status() {
  next_status_ = read_clock() + (is_terminal_ ? 200 * kMillisecond : 10 * kSecond);
}

TrialObserver trial_display(Progress& progress, const LoadPlan& load, const std::string& label) {
  return [&, last = TrialProgress()](const TrialProgress& now) mutable {
    if (now.elapsed <= 0 || !progress.wants_status()) return !interrupted();
    const auto ok = static_cast<double>(now.totals.ok - last.totals.ok);
    std::string detail =
        fmt::format("{}{} ok/s", now.elapsed < load.lead_in() ? "warm-up, " : "",
                    format_number(round_to_digits(ok / to_seconds(now.elapsed - last.elapsed), 3)));
    if (ok > 0)
      detail += ", mean " + time_text((now.totals.latency_sum - last.totals.latency_sum) / ok);
    if (now.totals.failed > 0) detail += ", " + count_text(now.totals.failed) + " failed";
    progress.status(label,
                    load.count > 0
                        ? share_of(now.totals.arrivals, load.count)
                        : share_of(now.elapsed, load.lead_in() + load.duration + load.cooldown),
                    detail);
    last = now;
    return !interrupted();
  };
}

}  // namespace loadline
