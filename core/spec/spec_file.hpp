#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/spec/node.hpp"

namespace loadline {

/// Reads a spec, applies "KEY=VALUE" overrides and then settings, checks the top-level keys and
/// expands variables.
Node read_spec(const std::filesystem::path& path, const std::vector<std::string>& overrides,
               const std::vector<Node>& settings = {});

}  // namespace loadline
