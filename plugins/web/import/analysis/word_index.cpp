#include "import/analysis/word_index.hpp"

#include <algorithm>

#include "import/encodings.hpp"

namespace loadline::web::importing {
namespace {

/// Only a word's end counts, since an escape such as %2F runs into its start.
constexpr std::size_t kWordEnd = 8;
constexpr unsigned kCallBits = 24;

std::uint64_t index_entry(std::string_view word, std::size_t call) {
  word.remove_prefix(word.size() - std::min(word.size(), kWordEnd));
  return (std::hash<std::string_view>()(word) << kCallBits) + call;
}

}  // namespace

WordIndex::WordIndex(const std::vector<Call>& calls) {
  std::vector<std::uint64_t> recent;
  for (std::size_t call = 0; call < calls.size(); ++call) {
    const Entry& entry = calls[call].entry;
    recent.assign(1 + entry.reply_body.size() / 8, 0);
    add_words(call, entry.reply_head, recent);
    add_words(call, entry.reply_body, recent);
  }
  std::ranges::sort(entries_);
  entries_.erase(std::ranges::unique(entries_).begin(), entries_.end());
}

/// `recent` keeps most repeated words out.
void WordIndex::add_words(std::size_t call, std::string_view text,
                          std::vector<std::uint64_t>& recent) {
  const auto add = [&](std::string_view word) {
    const std::uint64_t entry = index_entry(word, call);
    std::uint64_t& last = recent[(entry >> kCallBits) % recent.size()];
    if (last != entry) entries_.push_back(last = entry);
  };
  for (const char* end = text.begin(); end != text.end();) {
    const char* start =
        std::find_if(end, text.end(), [](char each) { return is_alphanumeric(each); });
    const bool follows_escape = start != end && (start[-1] == '%' || start[-1] == '\\');
    end = std::find_if(start, text.end(), [](char each) { return !is_alphanumeric(each); });
    const std::string_view word(start, end);
    add(word);
    for (std::size_t size = 1; follows_escape && size < std::min(word.size(), kWordEnd); ++size)
      add(word.substr(word.size() - size));
  }
}

bool WordIndex::may_have(std::size_t call, std::string_view word) const {
  return std::ranges::binary_search(entries_, index_entry(word, call));
}

std::vector<std::size_t> WordIndex::calls_with(std::string_view word, std::size_t end) const {
  const std::uint64_t first = index_entry(word, 0);
  std::vector<std::size_t> calls;
  for (auto at = std::ranges::lower_bound(entries_, first);
       at != entries_.end() && *at - first < end; ++at)
    calls.push_back(*at - first);
  return calls;
}

}  // namespace loadline::web::importing
