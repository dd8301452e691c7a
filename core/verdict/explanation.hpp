#pragma once

#include <span>

#include "core/verdict/finding.hpp"

namespace loadline {

/// What one of a report's codes means, for `loadline explain`, the HTML page and the reference.
struct Explanation {
  template <class Code>
  constexpr Explanation(Code code, const char* what_it_means, const char* what_to_do)
      : name(name_of(code)), meaning(what_it_means), advice(what_to_do) {}

  std::string_view name;
  const char* meaning;
  const char* advice;
};

template <class Code>
constexpr bool explains_each_once(std::span<const Explanation> table) {
  return table.size() == names_of(Code{}).size() &&
         std::ranges::all_of(names_of(Code{}), [&](std::string_view name) {
           return std::ranges::count(table, name, &Explanation::name) == 1;
         });
}

std::span<const Explanation> verdict_explanations();
std::span<const Explanation> finding_explanations();

}  // namespace loadline
