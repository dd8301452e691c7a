#include "examples/servers/proxy/request.hpp"

#include <algorithm>
#include <optional>

#include "examples/servers/proxy/words.hpp"
#include "loadline/sdk/text.hpp"

namespace loadline::proxy {
namespace {

constexpr std::string_view kUnknown = "ERROR\r\n";
constexpr std::string_view kMalformed = "CLIENT_ERROR bad command line format\r\n";

bool is_key(std::string_view word) {
  return word.size() <= 250 && word.find('\0') == std::string_view::npos;
}

RequestReader::Step answer(std::size_t used, std::string_view text, bool is_wanted = true) {
  return {RequestReader::Kind::kAnswer, used, is_wanted ? text : ""};
}

}  // namespace

std::string Request::shard(std::size_t index, std::size_t count) const {
  const auto edge = [&](std::size_t part) {
    const std::size_t keys_before = part * key_ends.size() / count;
    return keys_before == 0 ? kVerbs[0].size() : key_ends[keys_before - 1];
  };
  return "get" + bytes.substr(edge(index), edge(index + 1) - edge(index)) + "\r\n";
}

RequestReader::Step RequestReader::next(std::string_view input, Request& request) {
  if (input.empty()) return {};
  if (bytes_to_skip_ > 0) {
    const std::size_t skipped = std::min(bytes_to_skip_, input.size());
    bytes_to_skip_ -= skipped;
    return answer(skipped, "");
  }
  const std::size_t end = input.find('\n');
  if (skips_line_) {
    skips_line_ = end == std::string_view::npos;
    return answer(skips_line_ ? input.size() : end + 1, "");
  }
  if (input.front() == '\x80')
    return {Kind::kQuit, 1, kUnknown};  // the binary protocol has no lines
  if (std::min(end, input.size()) >= kLongestLine) {
    skips_line_ = true;
    return answer(kLongestLine, "CLIENT_ERROR line too long\r\n");
  }
  if (end == std::string_view::npos) return {};
  sdk::split_words(input.substr(0, end), words_);
  const Step step =
      words_.empty() ? answer(end + 1, kUnknown) : read_command(input, end + 1, request);
  if (words_.capacity() > kUsualWords) words_ = std::vector<std::string_view>();
  return step;
}

RequestReader::Step RequestReader::read_command(std::string_view input, std::size_t line_size,
                                                Request& request) {
  const std::string_view name = words_[0];
  const auto* const known = std::ranges::find(kVerbs, name);
  if (known == kVerbs.end()) {
    if (name == "stats" && words_.size() <= 2)
      return {Kind::kStats, line_size, words_.size() == 2 ? words_[1] : ""};
    if (name == "quit" && words_.size() == 1) return {Kind::kQuit, line_size};
    // libmemcached wants three numbers, of which the first is not zero.
    if (name == "version" && words_.size() == 1)
      return answer(line_size, "VERSION 1.0.0 loadline-proxy\r\n");
    if (name == "cas" || name == "ms") skip_value(name == "cas" ? 4 : 2);
    return answer(line_size, kUnknown);
  }
  request.verb = static_cast<Verb>(known - kVerbs.begin());
  request.wants_reply =
      request.verb == Verb::kGet || words_.size() < 3 || words_.back() != "noreply";
  if (!request.wants_reply) words_.pop_back();
  if (words_.size() < 2) return answer(line_size, kUnknown);
  if (request.verb == Verb::kGet) return read_get(line_size, request);
  return carries_value(request.verb) ? read_store(input, line_size, request)
                                     : read_change(line_size, request);
}

RequestReader::Step RequestReader::read_get(std::size_t line_size, Request& request) const {
  if (!std::ranges::all_of(words_, is_key)) return answer(line_size, kMalformed);
  join_words(request);
  return {Kind::kForward, line_size};
}

RequestReader::Step RequestReader::read_store(std::string_view input, std::size_t line_size,
                                              Request& request) {
  const std::optional<std::uint32_t> size =
      words_.size() == 5 ? number_in<std::uint32_t>(words_[4]) : std::nullopt;
  const bool is_formed = size && is_key(words_[1]) && number_in<std::uint32_t>(words_[2]) &&
                         number_in<std::int32_t>(words_[3]);
  if (!is_formed || *size > largest_value_) {
    skip_value(4);
    return answer(line_size, is_formed ? "SERVER_ERROR object too large for cache\r\n" : kMalformed,
                  request.wants_reply);
  }
  const std::string_view value = input.substr(line_size, std::size_t{*size} + 2);
  if (value.size() < std::size_t{*size} + 2) return {.whole_size = line_size + *size + 2};
  if (!value.ends_with("\r\n"))
    return answer(line_size + value.size(), "CLIENT_ERROR bad data chunk\r\n", request.wants_reply);
  join_words(request);
  request.bytes += value;
  return {Kind::kForward, line_size + value.size()};
}

RequestReader::Step RequestReader::read_change(std::size_t line_size, Request& request) {
  if (request.verb == Verb::kDelete && words_.size() == 3 && words_[2] == "0") words_.pop_back();
  bool is_formed = is_key(words_[1]) && words_.size() == (request.verb == Verb::kDelete ? 2 : 3);
  if (is_formed && request.verb != Verb::kDelete) {
    is_formed = request.verb == Verb::kTouch ? number_in<std::int32_t>(words_[2]).has_value()
                                             : number_in<std::uint64_t>(words_[2]).has_value();
  }
  if (!is_formed) return answer(line_size, kMalformed, request.wants_reply);
  join_words(request);
  return {Kind::kForward, line_size};
}

void RequestReader::join_words(Request& request) const {
  request.bytes = words_[0];
  request.key_ends.clear();
  for (std::size_t index = 1; index < words_.size(); ++index) {
    request.bytes.append(" ").append(words_[index]);
    if (request.verb == Verb::kGet) request.key_ends.push_back(request.bytes.size());
  }
  request.bytes += "\r\n";
}

void RequestReader::skip_value(std::size_t size_word) {
  if (size_word >= words_.size()) return;
  if (const auto size = number_in<std::uint32_t>(words_[size_word]))
    bytes_to_skip_ = std::uint64_t{*size} + 2;
}

}  // namespace loadline::proxy
