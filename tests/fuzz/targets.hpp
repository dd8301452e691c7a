#pragma once

#include <map>
#include <stdexcept>
#include <string>
#include <string_view>

// What the fuzzer runs, and the tests replay. A target takes any bytes. It returns whether the
// parser accepted them, and throws if a promise was broken.
namespace loadline::fuzz {

using Target = bool (*)(std::string_view);
using Targets = std::map<std::string, Target>;

Targets wire_targets();
Targets file_targets();
Targets manifest_targets();

inline Targets all_targets() {
  Targets all = wire_targets();
  all.merge(file_targets());
  all.merge(manifest_targets());
  return all;
}

inline void require(bool holds, const char* promise) {
  if (!holds) throw std::logic_error(promise);
}

}  // namespace loadline::fuzz
