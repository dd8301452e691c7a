#include "import/recording.hpp"

#include <algorithm>

#include "http/syntax.hpp"
#include "loadline/sdk/characters.hpp"
#include "regex/match.hpp"

namespace loadline::web::importing {

std::string_view Entry::header(std::string_view name) const {
  for (const Header& each : headers) {
    if (http::equals_ignoring_case(each.name, name)) return each.value;
  }
  return "";
}

std::string_view Entry::reply_header(std::string_view name) const {
  return http::field_value(reply_head, name);
}

void Entry::suggest_header(const std::string& name, const std::string& value) {
  const auto has_name = [&](const Header& each) {
    return http::equals_ignoring_case(each.name, name);
  };
  if (std::ranges::none_of(headers, has_name)) headers.push_back({name, value});
}

Notes::Note& Notes::about(const std::string& topic) {
  const auto found = std::ranges::find(notes_, topic, &Note::topic);
  return found != notes_.end() ? *found : notes_.emplace_back(Note{.topic = topic});
}

void Notes::add(const std::string& sentence) { about(sentence); }

void Notes::list(const std::string& topic, const std::string& item, const std::string& advice) {
  Note& note = about(topic);
  note.advice = advice;
  if (++note.counts[item] == 1) note.items.push_back(item);
}

void Notes::list_once(const std::string& topic, const std::string& item,
                      const std::string& advice) {
  if (!about(topic).counts.contains(item)) list(topic, item, advice);
}

std::vector<std::string> Notes::sentences() const {
  constexpr std::size_t kMostItems = 12;
  std::vector<std::string> all;
  for (const Note& note : notes_) {
    std::string& text = all.emplace_back(note.topic);
    for (std::size_t at = 0; at < std::min(note.items.size(), kMostItems); ++at) {
      text.append(at == 0 ? ": " : ", ").append(note.items[at], 0, 100);
      if (const std::size_t count = note.counts.at(note.items[at]); count > 1)
        text += " (" + std::to_string(count) + " times)";
    }
    if (note.items.size() > kMostItems)
      text += " and " + std::to_string(note.items.size() - kMostItems) + " more";
    if (!note.items.empty()) text += note.advice.empty() ? "." : ". " + note.advice;
    // Names come from the recording, and must not end a comment or steer a terminal.
    text = sdk::printable(text);
  }
  return all;
}

std::string RequestTally::add(const Entry& entry) {
  constexpr std::size_t kMostRequests = 100'000;
  constexpr std::size_t kMostFields = 1000;
  constexpr std::size_t kMostRequestBytes = std::size_t{256} << 20U;
  bytes_ += entry.url.size() + (entry.body ? entry.body->size() : 0);
  for (const Header& header : entry.headers) bytes_ += header.name.size() + header.value.size();
  for (const FormPart& part : entry.parts) bytes_ += part.text.size();
  if (entry.headers.size() > kMostFields || entry.parts.size() > kMostFields)
    return "this request has over 1,000 headers or parts. Remove it.";
  if (++requests_ <= kMostRequests && bytes_ <= kMostRequestBytes) return "";
  return "the file has over 100,000 requests, or they send over 256 MiB. Import a part of it.";
}

Kind kind_by_request(const Entry& entry) {
  static const RE2 uses("style|script|image|font|audio|video|manifest");
  static const RE2 names(
      R"((?i)^[^?#]*\.(?:css|m?js|png|jpe?g|gif|svg|ico|webp|avif|woff2?|[ot]tf|eot|wasm|webmanifest)(?:[?#]|$))");
  const std::string_view use = entry.header("Sec-Fetch-Dest");
  if (entry.url.starts_with("ws") ||
      http::equals_ignoring_case(entry.header("Upgrade"), "websocket"))
    return Kind::kSocket;
  if (entry.header("Accept") == "text/event-stream") return Kind::kEvents;
  if (use == "document" || use == "iframe" ||
      entry.header("Accept").starts_with("text/html,application/xhtml"))
    return Kind::kPage;
  const bool is_file = regex::full_match(use, uses) || regex::partial_match(entry.url, names);
  return entry.method == "GET" && is_file ? Kind::kAsset : Kind::kCall;
}

void append_in_turn(std::vector<Entry>& entries, Entry entry) {
  entry.start = entry.end = entries.empty() ? 0 : entries.back().end;
  entries.push_back(std::move(entry));
}

}  // namespace loadline::web::importing
