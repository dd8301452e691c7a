#pragma once

#include <vector>

#include "core/verdict/explanation.hpp"
#include "harness/results/model/report.hpp"

namespace loadline {

/// The codes that one field of a report can hold.
struct CodeGroup {
  const char* title;
  const char* field;
  std::vector<Explanation> codes;
};

std::vector<CodeGroup> all_codes();
/// Only those that the report holds, and no empty group.
std::vector<CodeGroup> codes_in(const Report& report);

}  // namespace loadline
