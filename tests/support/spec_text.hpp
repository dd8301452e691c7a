#pragma once

#include <string>

#include "core/base/errors.hpp"
#include "core/spec/yaml.hpp"

namespace loadline::testing {

inline Node yaml(const std::string& text) {
  return parse_yaml(text, "spec.yaml", SourceKind::kFile);
}

/// The message of the InputError that `action` throws.
template <class Action>
std::string refusal(Action action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "(accepted)";
}

}  // namespace loadline::testing
