#include "push/push_stamps.hpp"

#include <fmt/core.h>

#include <charconv>

namespace loadline::web {
namespace {

constexpr std::string_view kStampStart = "llstamp";
constexpr std::size_t kTimeDigits = 16;
constexpr std::size_t kAuthorDigits = 8;

template <class Number>
bool parse_hexadecimal(std::string_view digits, Number& number) {
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), number, 16);
  return error == std::errc() && end == digits.end() && !digits.starts_with('-');
}

}  // namespace

std::string Stamp::text() const {
  return fmt::format("{}{:0{}x}{:0{}x}", kStampStart, time, kTimeDigits, author, kAuthorDigits);
}

std::vector<Stamp> stamps_in(std::string_view text) {
  std::vector<Stamp> stamps;
  for (std::size_t at = 0; (at = text.find(kStampStart)) != std::string_view::npos;) {
    text.remove_prefix(at + kStampStart.size());
    if (Stamp stamp; text.size() >= kTimeDigits + kAuthorDigits &&
                     parse_hexadecimal(text.substr(0, kTimeDigits), stamp.time) &&
                     parse_hexadecimal(text.substr(kTimeDigits, kAuthorDigits), stamp.author))
      stamps.push_back(stamp);
  }
  return stamps;
}

std::string PushStamps::next() {
  const ll_ns now = sdk::now();
  worker_.count(figures_.stamps_sent, now);
  return Stamp{now + worker_.shared_clock_offset(), author_}.text();
}

void PushStamps::note_message(std::string_view message, ll_ns listening_since) {
  constexpr std::size_t kRemembered = 64;
  for (const Stamp& stamp : stamps_in(message)) {
    const ll_ns posted = stamp.time - worker_.shared_clock_offset();
    if (stamp.author == author_ || posted < listening_since ||
        std::ranges::count(recent_, stamp) > 0)
      continue;
    if (recent_.size() < kRemembered) recent_.emplace_back();
    recent_[timed_++ % kRemembered] = stamp;
    const auto since_then = [&](ll_ns time) {
      return static_cast<double>(std::max<ll_ns>(time - posted, 0));
    };
    worker_.count(figures_.stamps_received, posted);
    worker_.observe(figures_.delay, posted, since_then(sdk::now()),
                    since_then(worker_.event_time()));
  }
}

}  // namespace loadline::web
