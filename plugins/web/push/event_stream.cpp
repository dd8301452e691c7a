#include "push/event_stream.hpp"

#include <utility>

#include "http/syntax.hpp"

namespace loadline::web {

bool EventStreamReader::take(std::string_view bytes, std::vector<Push>& pushes) {
  while (!bytes.empty()) {
    if (std::exchange(follows_return_, false) && bytes.starts_with('\n')) bytes.remove_prefix(1);
    const std::size_t end = bytes.find_first_of("\r\n");
    line_ += bytes.substr(0, end);
    constexpr std::size_t kFieldName = std::string_view("data: ").size();
    if (line_.size() + event_.data.size() > largest_ + kFieldName) return false;
    if (end == std::string_view::npos) break;
    follows_return_ = bytes[end] == '\r';
    bytes.remove_prefix(end + 1);
    take_line(line_, pushes);
    line_.clear();
  }
  if (line_.empty()) line_.shrink_to_fit();
  return true;
}

void EventStreamReader::begin_again() {
  line_.clear();
  event_ = {};
  id_ = last_id_;
  is_first_line_ = true;
  follows_return_ = false;
}

void EventStreamReader::take_line(std::string_view line, std::vector<Push>& pushes) {
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  if (std::exchange(is_first_line_, false) && line.starts_with(kByteOrderMark))
    line.remove_prefix(kByteOrderMark.size());
  if (line.empty()) {
    last_id_ = id_;
    Push event = std::exchange(event_, {});
    if (event.data.empty()) return;
    event.data.pop_back();
    if (event.event.empty()) event.event = "message";
    pushes.push_back(std::move(event));
    return;
  }
  const std::string_view field = line.substr(0, line.find(':'));
  std::string_view value = line.substr(std::min(field.size() + 1, line.size()));
  if (value.starts_with(' ')) value.remove_prefix(1);
  if (field == "data") {
    event_.data.append(value).push_back('\n');
  } else if (field == "event") {
    event_.event = value;
  } else if (field == "id" && value.find('\0') == std::string_view::npos) {
    id_ = value;
  } else if (field == "retry" && http::parse_count(value)) {
    retry_ms_ = http::parse_count(value);
  }
}

}  // namespace loadline::web
