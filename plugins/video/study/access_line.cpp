#include "study/access_line.hpp"

#include <algorithm>
#include <charconv>
#include <ctime>
#include <map>

#include "http/syntax.hpp"

namespace loadline::video {
namespace {

constexpr std::uint64_t kLargestCount = std::uint64_t{1} << 50U;

bool read_count(std::string_view text, std::uint64_t& count) {
  const auto [end, error] = std::from_chars(text.begin(), text.end(), count);
  return error == std::errc{} && end == text.end() && count < kLargestCount;
}

bool read_time(std::string_view text, Seconds& time) {
  const auto [end, error] = std::from_chars(text.begin(), text.end(), time);
  return error == std::errc{} && end == text.end() && time >= 0 && time < 1e11;
}

bool read_date(std::string_view text, const char* pattern, Seconds& time) {
  std::tm parts{};
  if (strptime(std::string(text).c_str(), pattern, &parts) == nullptr) return false;
  const long zone = parts.tm_gmtoff;
  time = static_cast<Seconds>(timegm(&parts) - zone);
  return true;
}

bool read_logged_range(std::string_view text, LoggedAccess& access) {
  access.has_range = !text.empty();
  if (text.empty()) return true;
  if (text.starts_with("bytes=")) text.remove_prefix(6);
  const std::size_t dash = text.find('-');
  if (dash == std::string_view::npos) return false;
  access.is_open_ended = dash + 1 == text.size();
  access.first = LoggedAccess::kFromTheEnd;
  std::uint64_t last = 0;
  return (dash == 0 || read_count(text.substr(0, dash), access.first)) &&
         (access.is_open_ended || read_count(text.substr(dash + 1), last));
}

}  // namespace

LogFormat::LogFormat(std::string_view format) : opening_(format.substr(0, format.find('$'))) {
  static const std::map<std::string_view, Field> known{
      {"msec", Field::kSeconds},
      {"time_local", Field::kLocalTime},
      {"time_iso8601", Field::kIsoTime},
      {"request_time", Field::kDuration},
      {"status", Field::kStatus},
      {"body_bytes_sent", Field::kBytes},
      {"request", Field::kRequest},
      {"request_uri", Field::kPath},
      {"uri", Field::kPath},
      {"http_range", Field::kRange},
      {"http_x_playback_session_id", Field::kSession},
      {"remote_addr", Field::kAddress},
      {"http_user_agent", Field::kAgent},
      {"connection", Field::kConnection}};
  for (format.remove_prefix(opening_.size()); !format.empty();) {
    const bool has_braces = format.starts_with("${");
    format.remove_prefix(has_braces ? 2 : 1);
    const std::string_view name =
        format.substr(0, format.find_first_not_of("abcdefghijklmnopqrstuvwxyz_0123456789"));
    format.remove_prefix(std::min(format.size(), name.size() + (has_braces ? 1 : 0)));
    const std::string follower(format.substr(0, format.find('$')));
    format.remove_prefix(follower.size());
    if (follower.empty() && !format.empty())
      throw sdk::BadInput("--format: nothing parts $" + std::string(name) +
                          " from the next field. Log a space between them");
    pieces_.push_back({known.contains(name) ? known.at(name) : Field::kOther, follower});
  }
}

const char* LogFormat::missing_field() const {
  const auto has = [&](auto... fields) {
    return ((std::ranges::count(pieces_, fields, &Piece::field) > 0) || ...);
  };
  if (!has(Field::kRange)) return "the range field, $http_range";
  if (!has(Field::kSeconds, Field::kLocalTime, Field::kIsoTime)) return "the time, $msec";
  if (!has(Field::kBytes)) return "the size, $body_bytes_sent";
  if (!has(Field::kPath, Field::kRequest)) return "the path, $request_uri";
  return has(Field::kSession, Field::kAddress, Field::kConnection)
             ? nullptr
             : "the viewer, $http_x_playback_session_id or $remote_addr";
}

const char* LogFormat::parse(std::string_view line, LoggedAccess& access) const {
  constexpr const char* kOtherShape = "it does not have the format's fields";
  access = {};
  if (!line.starts_with(opening_)) return kOtherShape;
  line.remove_prefix(opening_.size());
  for (const Piece& piece : pieces_) {
    const std::size_t end = piece.follower.empty() ? line.size() : line.find(piece.follower);
    if (end == std::string_view::npos) return kOtherShape;
    if (const char* fault = read_field(piece.field, line.substr(0, end), access)) return fault;
    line.remove_prefix(end + piece.follower.size());
  }
  if (!http::trimmed(line).empty()) return kOtherShape;
  access.start = access.end - access.start;  // until now, the duration
  if (access.status == 200) access.first = 0;
  return nullptr;
}

const char* LogFormat::read_field(Field field, std::string_view text, LoggedAccess& access) {
  constexpr const char* kNoTime = "its time is not one";
  if (text == "-") text = {};
  switch (field) {
    case Field::kSeconds:
      return read_time(text, access.end) ? nullptr : kNoTime;
    case Field::kLocalTime:
      return access.end > 0 || read_date(text, "%d/%b/%Y:%H:%M:%S %z", access.end) ? nullptr
                                                                                   : kNoTime;
    case Field::kIsoTime:
      return access.end > 0 || read_date(text, "%Y-%m-%dT%H:%M:%S%z", access.end) ? nullptr
                                                                                  : kNoTime;
    case Field::kDuration:
      return read_time(text, access.start) ? nullptr : "its duration is no number";
    case Field::kStatus:
      return read_count(text, access.status) ? nullptr : "its status is no number";
    case Field::kBytes:
      return text.empty() || read_count(text, access.bytes) ? nullptr : "its size is no number";
    case Field::kRange:
      return read_logged_range(text, access) ? nullptr : "its range is not of one part";
    case Field::kRequest:
      text.remove_prefix(std::min(text.size(), text.find('/')));
      text = text.substr(0, text.find(' '));
      [[fallthrough]];
    case Field::kPath:
      access.path = text.substr(0, text.find('?'));
      break;
    case Field::kSession:
      access.session = text;
      break;
    case Field::kAddress:
      access.address = text;
      break;
    case Field::kAgent:
      access.agent = text;
      break;
    case Field::kConnection:
      access.connection = text;
      break;
    case Field::kOther:
      break;
  }
  return nullptr;
}

}  // namespace loadline::video
