#include "logs/session_log.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "http/log_line.hpp"
#include "http/syntax.hpp"
#include "loadline/sdk/text.hpp"
#include "logs/request_roles.hpp"
#include "model/seconds.hpp"
#include "net/request_text.hpp"

namespace loadline::video {
namespace {

using http::LogLine;
using Setting = LogLine::Setting;

/// Keeps sums of sizes far from overflow.
constexpr std::uint64_t kLargestOffset = std::uint64_t{1} << 50U;

/// Reads one request's line, which `file` has just given.
class RequestReader {
 public:
  RequestReader(const sdk::TextFile& file, const LogLine& line, Seconds timeout) : file_(file) {
    request.fetch = {.form = Fetch::Form::kWhole, .timeout = timeout};
    request.in_burst = line.is_indented;
    request.line = file.line_number();
    read_path(line.head);
    for (const Setting& setting : line.settings) {
      if (!read_timing(setting) && !read_content(setting)) {
        file_.reject(
            fmt::format("unknown keyword \"{:.40}\". The keywords are: method, think, pace_time, "
                        "pacing, timeout, "
                        "video, range, size, headers, cookie, contents, http.",
                        setting.key));
      }
    }
    Fetch& fetch = request.fetch;
    if (size_ > 0 && fetch.size > 0 && size_ != fetch.size) {
      file_.reject(
          fmt::format("its range has {} bytes, not size={}. Correct one.", fetch.size, size_));
    }
    if (size_ > 0) fetch.size = size_;
  }

  LoggedRequest request;
  std::string path;
  RequestExtras extras;
  Seconds pace_after = 0;
  Seconds think_after = 0;

 private:
  void read_path(const std::string& head) {
    const std::size_t equals = head.find('=');
    if (head.find("://") < head.find('?') || (!head.starts_with('/') && equals < head.find('?'))) {
      file_.reject(
          "a request starts with its path alone, as in /title.mp4. The spec names the server.");
    }
    if (!head.starts_with('/')) path = "/";
    http::append_percent_encoded(path, head, http::Escape::kUnsafe);
  }

  bool read_timing(const Setting& setting) {
    Seconds* target = setting.key == "think"       ? &think_after
                      : setting.key == "pace_time" ? &pace_after
                      : setting.key == "pacing"    ? &request.fetch.pace
                      : setting.key == "timeout"   ? &request.fetch.timeout
                      : setting.key == "video"     ? &request.video
                                                   : nullptr;
    if (target == nullptr) return false;
    const std::string_view text = setting.value;
    const bool has_unit = !text.empty() && text.back() >= 'a';
    const Seconds value =
        has_unit ? sdk::quantity_in(text, LL_UNIT_DURATION).value_or(-1) / kNanosPerSecond
                 : sdk::quantity_in(text, LL_UNIT_NUMBER).value_or(-1);
    const Seconds most = setting.key == "timeout" ? 1800 : 1e6;
    if (value < 0 || value > most) {
      file_.reject(
          fmt::format("{}={:.40} is no time. Write one such as 10, 0.5 or 500ms, up to {} seconds.",
                      setting.key, text, most));
    }
    if (value > 0) *target = value;  // timeout=0 leaves it to the spec
    if (target == &request.video)
      request.role = value > 0 ? LoggedRequest::Role::kVideo : LoggedRequest::Role::kOther;
    return true;
  }

  bool read_content(const Setting& setting) {
    const std::string& value = setting.value;
    if (setting.key == "range") {
      read_range(value);
    } else if (setting.key == "size") {
      size_ = read_size(value);
    } else if (setting.key == "headers") {
      for (std::string_view rest = value; !rest.empty();)
        read_header(http::trimmed(sdk::take_line(rest)));
    } else if (setting.key == "cookie") {
      read_header("Cookie: " + value);
    } else if (setting.key == "contents") {
      extras.body = value;
    } else if (setting.key == "method") {
      if (!http::is_token(value)) file_.reject("this is no method. Write one such as method=GET.");
      extras.method = value;
    } else if (setting.key == "http") {
      if (value != "1.0" && value != "1.1") file_.reject("write http=1.0 or http=1.1.");
      extras.is_http_1_0 = value == "1.0";
    } else {
      return false;
    }
    return true;
  }

  void read_header(std::string_view line) {
    if (line.empty()) return;
    const http::Field field = http::split_field(line).value_or(http::Field());
    if (field.name.empty() || !http::is_field_value(field.value)) {
      file_.reject("this is no header. Write 'Name: value', with \\n between two headers.");
    }
    if (http::equals_ignoring_case(field.name, "Range")) {
      read_range(field.value);
    } else if (!http::equals_ignoring_case(field.name, "Content-Length")) {
      add_header(extras, field);
    }
  }

  void read_range(std::string_view text) {
    Fetch& fetch = request.fetch;
    if (text.starts_with("bytes=")) text.remove_prefix(std::string_view("bytes=").size());
    const std::size_t dash = text.find('-');
    if (dash == std::string_view::npos || text == "-" || text == "-0" ||
        fetch.form != Fetch::Form::kWhole) {
      file_.reject(
          "a request has at most one range, as in bytes=0-524287, bytes=100- or bytes=-100.");
    }
    const std::string_view last = text.substr(dash + 1);
    if (dash == 0) {
      fetch.form = Fetch::Form::kSuffix;
      fetch.size = read_position(last);
      return;
    }
    fetch.form = last.empty() ? Fetch::Form::kRest : Fetch::Form::kRange;
    fetch.first = read_position(text.substr(0, dash));
    if (last.empty()) return;
    const std::uint64_t end = read_position(last) + 1;
    if (end <= fetch.first)
      file_.reject(
          "the range ends before it starts. Swap its ends. If the file ends here, it may be cut "
          "off.");
    fetch.size = end - fetch.first;
  }

  [[nodiscard]] std::uint64_t read_position(std::string_view digits) const {
    const std::uint64_t count = http::parse_count(digits).value_or(kLargestOffset);
    if (count >= kLargestOffset) {
      file_.reject(
          fmt::format("\"{:.40}\" in a range is no number of bytes. Write digits alone.", digits));
    }
    return count;
  }

  [[nodiscard]] std::uint64_t read_size(std::string_view text) const {
    const double size = sdk::quantity_in(text, LL_UNIT_SIZE).value_or(-1);
    if (size < 0 || size >= static_cast<double>(kLargestOffset) || size != std::floor(size)) {
      file_.reject(fmt::format(
          "size={:.40} is no number of bytes. Write one such as 1000 or 512KiB.", text));
    }
    return static_cast<std::uint64_t>(size);
  }

  const sdk::TextFile& file_;
  std::uint64_t size_ = 0;
};

Destination read_destination(const sdk::TextFile& file, const LogLine& line) {
  Destination destination;
  for (const auto& [key, value] : line.settings) {
    const std::uint64_t port = http::parse_count(value).value_or(0);
    if (key == "server") {
      destination.host = value;
    } else if (key == "port" && port > 0 && port <= UINT16_MAX) {
      destination.port = static_cast<std::uint32_t>(port);
    } else if (key == "ssl" && (value == "on" || value == "off")) {
      destination.is_tls = value == "on";
    } else {
      file.reject("a `session` line takes only server=HOST, port=NUMBER and ssl=on or ssl=off.");
    }
  }
  return destination;
}

}  // namespace

std::uint64_t LoggedFiles::add(const std::string& path, const Fetch& fetch) {
  const auto [found, is_new] = numbers_.try_emplace(path, entries_.size());
  if (is_new) entries_.push_back({path, PathFacts(path)});
  Entry& entry = entries_[found->second];
  entry.size = std::max(entry.size, fetch.first + std::max<std::uint64_t>(fetch.size, 1));
  entry.is_sized = entry.is_sized || fetch.size > 0;
  return found->second;
}

SessionLog::SessionLog(const std::string& path, Seconds timeout, LoggedFiles& files,
                       std::size_t most_requests) {
  sdk::TextFile file(path);
  std::size_t requests = 0;
  LoggedSession session;
  Seconds pace = 0;
  Seconds think = 0;
  const auto end_session = [&] {
    if (session.requests.empty()) return;
    session.requests.shrink_to_fit();
    assign_roles(session, files);
    sessions.push_back(std::exchange(session, {}));
    pace = think = 0;
  };
  while (const std::optional<LogLine> line = http::read_log_line(file)) {
    if (line->is_comment) continue;
    if (line->head.empty() || line->head == "session") {
      end_session();
      if (!line->head.empty()) session.destination = read_destination(file, *line);
      continue;
    }
    if (++requests > most_requests) {
      file.reject(fmt::format(
          "a session log has at most {} requests. Use a sample of its sessions.", most_requests));
    }
    RequestReader reader(file, *line, timeout);
    LoggedRequest& request = session.requests.emplace_back(reader.request);
    Fetch& fetch = request.fetch;
    request.in_burst = request.in_burst && session.requests.size() > 1;
    if (!request.in_burst) request.think = std::exchange(think, 0);
    think = std::max(think, reader.think_after);
    fetch.pace = std::max(fetch.pace, std::exchange(pace, reader.pace_after));
    if (session.requests.size() == 1) fetch.pace = 0;
    fetch.file = files.add(reader.path, fetch);
    if (reader.extras == RequestExtras()) continue;
    if (extras.empty() || extras.back() != reader.extras) extras.push_back(reader.extras);
    fetch.extras = &extras.back();
  }
  end_session();
  if (sessions.empty()) {
    throw sdk::BadInput(
        path + " holds no request. Write one on each line, as in `/title.mp4 timeout=10`.");
  }
}

std::optional<Seconds> SessionLog::usual_pace() const {
  std::map<Seconds, std::size_t> counts;
  std::size_t followers = 0;
  std::size_t paced = 0;
  for (const LoggedSession& session : sessions) {
    bool has_begun = false;
    Seconds since_video = 0;
    for (const LoggedRequest& request : session.requests) {
      since_video += request.fetch.pace;
      if (request.role != LoggedRequest::Role::kVideo) continue;
      const Seconds gap = std::round(std::exchange(since_video, 0) * 1e6) / 1e6;
      if (!std::exchange(has_begun, true)) continue;
      ++followers;
      if (gap <= 0) continue;
      ++paced;
      ++counts[gap];
    }
  }
  if (paced == 0) return std::nullopt;
  const auto [pace, count] =
      *std::ranges::max_element(counts, {}, &decltype(counts)::value_type::second);
  return 3 * count >= 2 * paced && 4 * count >= followers ? std::optional(pace) : std::nullopt;
}

}  // namespace loadline::video
