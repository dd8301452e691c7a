#include "script/pattern.hpp"

#include <array>

#include "regex/match.hpp"
#include "select/charset.hpp"

namespace loadline::web {

Pattern::Pattern(const std::string& text) : expression_(std::make_shared<RE2>(text, RE2::Quiet)) {
  RE2::Options bytes(RE2::Latin1);
  bytes.set_log_errors(false);
  by_bytes_ = std::make_shared<RE2>(text, bytes);
  if (!expression_->ok()) {
    throw std::invalid_argument("this is no regular expression (" + expression_->error() +
                                "). Write it in RE2's syntax, in single quotes.");
  }
}

Pattern::Pattern(const std::string& text, const sdk::Option& option) {
  option.mark_secret(false);
  try {
    *this = Pattern(text);
  } catch (const std::invalid_argument& fault) {
    option.reject(fault.what());
  }
}

bool Pattern::is_in(std::string_view text) const { return !find(text, 1).empty(); }

std::vector<std::string_view> Pattern::find(std::string_view text, std::size_t most) const {
  std::vector<std::string_view> found = matches_of(*expression_, text, most);
  return found.empty() && !is_utf8(text) ? matches_of(*by_bytes_, text, most) : found;
}

std::vector<std::string_view> Pattern::matches_of(const RE2& expression, std::string_view text,
                                                  std::size_t most) {
  const std::size_t wanted = expression.NumberOfCapturingGroups() > 0 ? 1 : 0;
  std::array<re2::StringPiece, 2> groups;
  std::vector<std::string_view> found;
  for (std::size_t start = 0;
       found.size() < most && start <= text.size() &&
       expression.Match(regex::piece_of(text), start, text.size(), RE2::UNANCHORED, groups.data(),
                        static_cast<int>(wanted) + 1);) {
    found.emplace_back(groups[wanted].data(), groups[wanted].size());
    start = static_cast<std::size_t>(groups[0].data() - text.data()) +
            std::max<std::size_t>(groups[0].size(), 1);
  }
  return found;
}

}  // namespace loadline::web
