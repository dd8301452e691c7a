#include "examples/servers/proxy/reply.hpp"

#include "examples/servers/proxy/words.hpp"
#include "loadline/sdk/text.hpp"

namespace loadline::proxy {

void ReplyReader::begin(Verb verb) {
  verb_ = verb;
  position_ = hits_ = 0;
}

ReplyReader::State ReplyReader::read(std::string_view bytes) {
  constexpr std::size_t kLongestLine = 1024;
  while (true) {
    const std::string_view rest = bytes.substr(position_);
    const std::size_t end = rest.substr(0, kLongestLine).find('\n');
    if (end == std::string_view::npos)
      return rest.size() < kLongestLine ? State::kIncomplete : State::kMalformed;
    sdk::split_words(rest.substr(0, end), words_);
    if (words_.empty()) return State::kMalformed;
    if (verb_ != Verb::kGet || words_[0] != "VALUE")
      return end + 1 == rest.size() ? judge_last_line() : State::kMalformed;
    const auto size = words_.size() == 4 ? number_in<std::uint32_t>(words_[3]) : std::nullopt;
    if (!size) return State::kMalformed;
    const std::size_t whole = end + 1 + *size + 2;
    if (rest.size() < whole) return State::kIncomplete;
    if (!rest.substr(0, whole).ends_with("\r\n")) return State::kMalformed;
    position_ += whole;
    ++hits_;
  }
}

ReplyReader::State ReplyReader::judge_last_line() const {
  const std::string_view word = words_[0];
  if (word == "ERROR" || word == "CLIENT_ERROR" || word == "SERVER_ERROR") return State::kError;
  if (verb_ == Verb::kGet) return word == "END" ? State::kDone : State::kMalformed;
  if (word == (carries_value(verb_) ? "NOT_STORED" : "NOT_FOUND")) return State::kRefused;
  const bool is_done = carries_value(verb_)     ? word == "STORED"
                       : verb_ == Verb::kDelete ? word == "DELETED"
                       : verb_ == Verb::kTouch  ? word == "TOUCHED"
                                                : number_in<std::uint64_t>(word).has_value();
  return is_done ? State::kDone : State::kMalformed;
}

}  // namespace loadline::proxy
