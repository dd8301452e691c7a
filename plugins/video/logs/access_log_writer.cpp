#include "logs/access_log_writer.hpp"

#include <fmt/format.h>

#include "model/simulation.hpp"
#include "net/request_text.hpp"

namespace loadline::video {

void AccessLogWriter::add(Viewing& viewing, Link link, double rate) {
  now_ -= std::log(random_.share()) / rate;
  write_until(now_);
  ++viewings_;
  Link twin = link;  // tells when each reply is through
  std::array<std::optional<Entry>, kMostLanes> open;
  const auto close = [&](std::optional<Entry>& entry) {
    if (entry) unwritten_.push(*entry);
    entry.reset();
  };
  const auto close_all = [&] { std::ranges::for_each(open, close); };
  const auto on_fetch = [&](const Fetch& fetch) {
    const Seconds start = viewing.playout().now();
    const Seconds end = now_ + twin.carry(start + 2 * twin.kind().delay, fetch.size);
    std::optional<Entry>& entry = open[fetch.lane];
    if (entry && fetch.form == Fetch::Form::kStream && fetch.file == entry->fetch.file &&
        fetch.first == entry->fetch.first + entry->fetch.size) {
      entry->fetch.size += fetch.size;
      entry->end = end;
      return;
    }
    close(entry);
    entry = {fetch, now_ + start, end, viewings_};
  };
  simulate_viewing(viewing, link, kNever, on_fetch, close_all);
  close_all();
}

void AccessLogWriter::write_until(Seconds time) {
  for (std::string line; !unwritten_.empty() && unwritten_.top().end < time; unwritten_.pop()) {
    const auto& [fetch, start, end, viewing] = unwritten_.top();
    const bool is_whole = fetch.form == Fetch::Form::kWhole;
    line = fmt::format("{:.3f} {:.3f} {} {} {} \"", end, end - start,
                       viewing * kMostLanes + fetch.lane, is_whole ? 200 : 206, fetch.size);
    source_.append_path(fetch.file, line);
    line += is_whole ? "\" \"-" : "\" \"bytes=";
    if (!is_whole) append_range(line, fetch);
    out_ << line << "\" \"" << viewing << "\"\n";
  }
}

}  // namespace loadline::video
