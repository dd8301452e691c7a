#pragma once

#include <cstddef>
#include <string>

#include "core/spec/node.hpp"

namespace loadline {

inline constexpr std::size_t kMaxSpecBytes = std::size_t{1} << 20U;
/// Both hold after aliases and variables are expanded.
inline constexpr std::size_t kMaxSpecValues = 100'000;
inline constexpr std::size_t kMaxSpecDepth = 64;

/// Whether `source` is a file, whose lines are worth citing.
enum class SourceKind : bool { kOption, kFile };

/// Parses one YAML document. A key set to `null` is left out. Throws InputError.
Node parse_yaml(const std::string& text, const std::string& source, SourceKind kind);

/// Stops a few lines of aliases or variables from expanding without bound.
class ExpansionBudget {
 public:
  /// Charges for a copy of `node`, placed `depth` levels down; blames `place` when spent.
  void charge(const Node& node, std::size_t depth, const Node& place);

 private:
  std::size_t values_ = 0;
  std::size_t bytes_ = 0;
};

std::string yaml_text(const Node& node);

}  // namespace loadline
