// httperf's session logs.

#include "http/log_line.hpp"
#include "http/origin.hpp"
#include "http/syntax.hpp"
#include "import/encodings.hpp"
#include "import/readers/readers.hpp"
#include "loadline/sdk/characters.hpp"
#include "loadline/sdk/text.hpp"
#include "regex/match.hpp"

namespace loadline::web::importing {
namespace {

class HttperfSessions {
 public:
  explicit HttperfSessions(const sdk::TextFile& file) : file_(file) {}

  void take(const http::LogLine& line) {
    if (line.head.empty() || line.head == "session") {
      end_session();
      if (!line.head.empty()) read_server(line);
      return;
    }
    if (has(line.head.substr(0, line.head.find('?')), "://") ||
        (!line.head.starts_with('/') && line.head.find('=') < line.head.find('?')))
      file_.reject("a request starts with its path alone, as in /index.html.");
    Entry entry{.url = server_ + (line.head.starts_with('/') ? "" : "/") + line.head};
    place_in_time(entry, line.is_indented && !entries_.empty());
    text_ += (line.is_indented ? "\n " : "\n") + entry.url;
    for (const auto& [key, value] : line.settings) {
      read_setting(key, value, entry);
      text_.append(" ").append(key).append("=").append(http::quoted_for_log(value));
    }
    if (entry.body && has(*entry.body, "=") && !entry.body->starts_with('{'))
      entry.suggest_header("Content-Type", "application/x-www-form-urlencoded");
    const bool is_plain = entry.method == "GET" && entry.headers.empty() && !entry.body;
    if (entry.kind == Kind::kAsset && !is_plain) entry.kind = Kind::kCall;
    entries_.push_back(std::move(entry));
  }

  /// One that repeats an earlier session adds to its weight.
  void end_session() {
    if (entries_.empty()) return;
    const auto [known, is_new] = numbers_.try_emplace(text_, recording.sessions.size());
    if (is_new) recording.sessions.push_back({std::move(entries_), 0});
    ++recording.sessions[known->second].weight;
    entries_.clear();
    text_.clear();
    server_.clear();
    think_ = 0;
  }

  Recording recording;

 private:
  /// The rest of a burst goes side by side once its first request is answered.
  void place_in_time(Entry& entry, bool is_in_burst) {
    constexpr double kReplyTime = 1.0 / 1024;
    if (!is_in_burst) {
      entry.start = entries_.empty() ? 0 : entries_.back().end + std::exchange(think_, 0);
      burst_start_ = entry.start + kReplyTime;
    } else {
      entry.start = burst_start_;
    }
    entry.end = entry.start + kReplyTime;
    entry.kind = is_in_burst ? Kind::kAsset : Kind::kPage;
  }

  void read_server(const http::LogLine& line) {
    std::string host;
    std::string port;
    bool is_tls = false;
    for (const auto& [key, value] : line.settings) {
      if (key == "server") {
        host = value;
      } else if (key == "port" && http::parse_count(value)) {
        port = ":" + value;
      } else if (key == "ssl" && (value == "on" || value == "off")) {
        is_tls = value == "on";
      } else {
        file_.reject("a `session` line takes only server=HOST, port=NUMBER and ssl=on or ssl=off.");
      }
    }
    server_ = host.empty() ? "" : (is_tls ? "https://" : "http://") + http::bracketed(host) + port;
  }

  void read_setting(const std::string& key, const std::string& value, Entry& entry) {
    if (key == "think") {
      think_ = std::max(think_, seconds_in(value));
    } else if (key == "method") {
      if (!http::is_token(value)) file_.reject("this is no method. Write one such as method=GET.");
      entry.method = value;
    } else if (key == "contents") {
      entry.body = value;
    } else if (key == "cookie") {
      entry.headers.push_back({"Cookie", value});
    } else if (key == "range") {
      entry.headers.push_back({"Range", value.starts_with("bytes=") ? value : "bytes=" + value});
    } else if (key == "headers") {
      read_headers(value, entry);
    } else if (regex::full_match(key, "pace_time|pacing|timeout|size|http")) {
      recording.notes.list("Left out these keywords", key, "The video plugin replays them.");
    } else {
      file_.reject("unknown keyword \"" + sdk::printable(key, 40) +
                   "\". The keywords are: method, think, contents, headers, cookie, range.");
    }
  }

  void read_headers(std::string_view lines, Entry& entry) const {
    while (!lines.empty()) {
      const std::string_view line = http::trimmed(sdk::take_line(lines));
      if (const std::optional<http::Field> field = http::split_field(line)) {
        entry.headers.push_back({std::string(field->name), std::string(field->value)});
      } else if (!line.empty()) {
        file_.reject("this is no header. Write 'Name: value', with \\n between two headers.");
      }
    }
  }

  [[nodiscard]] double seconds_in(const std::string& text) const {
    const bool has_unit = !text.empty() && is_letter(text.back());
    const double seconds = has_unit ? sdk::quantity_in(text, LL_UNIT_DURATION).value_or(-1) / 1e9
                                    : sdk::quantity_in(text, LL_UNIT_NUMBER).value_or(-1);
    if (seconds < 0 || seconds > 1e6)
      file_.reject("think takes a time in seconds. Write one such as think=2.5.");
    return seconds;
  }

  const sdk::TextFile& file_;
  std::map<std::string, std::size_t> numbers_;  ///< Of the sessions, by their text.
  std::vector<Entry> entries_;
  std::string text_;
  std::string server_;
  double think_ = 0;
  double burst_start_ = 0;
};

}  // namespace

Recording read_httperf(sdk::TextFile& file) {
  HttperfSessions sessions(file);
  while (const std::optional<http::LogLine> line = http::read_log_line(file)) {
    if (!line->is_comment && !is_fence(line->head)) sessions.take(*line);
  }
  sessions.end_session();
  return std::move(sessions.recording);
}

}  // namespace loadline::web::importing
