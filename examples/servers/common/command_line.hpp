#pragma once

#include <functional>
#include <span>

#include "core/spec/node.hpp"

namespace loadline::servers {

struct Flag {
  const char* name;           ///< With its dashes.
  const char* value;          ///< What it takes, for --help. Null for a switch.
  const char* default_value;  ///< May be null.
  const char* help;
  bool repeats = false;
};

/// The flags that were given or have defaults, as a map for the readers of core/spec/values.hpp.
/// Keys have no leading dashes; a flag that repeats is a list, and also parts values at commas.
using Serve = std::function<void(const Node& flags)>;

/// A server's whole main(). Returns 0, 2 for wrong usage, or 3 if `serve` failed.
int run_server(const char* summary, std::span<const Flag> flags, std::span<char*> argv,
               const Serve& serve);

}  // namespace loadline::servers
