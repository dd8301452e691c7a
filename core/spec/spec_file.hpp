#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/spec/node.hpp"

namespace loadline {

/// Reads a spec as it is written, also inside a Markdown fence.
Node read_spec_file(const std::filesystem::path& path);

/// Applies "KEY=VALUE" overrides and then settings, checks the top-level keys and expands
/// variables.
Node resolve_spec(Node root, const std::vector<std::string>& overrides,
                  const std::vector<Node>& settings = {});

/// Applies "load.rate=5000" or "qos[0].under=2ms". The value is YAML; `null` removes the key.
void apply_override(Node& root, const std::string& assignment);

/// The same for a value whose key is such a path. No value removes the key, if it is there.
void apply_setting(Node& root, const Node& setting);

/// Applies the settings of the one of `presets` that `preset` names, and removes both keys.
void apply_preset(Node& root);

}  // namespace loadline
