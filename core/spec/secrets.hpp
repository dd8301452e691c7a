#pragma once

#include "core/spec/node.hpp"

// Which values of a spec are secrets. docs/commands.md gives the rules.

namespace loadline {

/// Marks the secrets, with the variables and sweep levels that go into them, and keeps their values
/// out of all output from now on. Call it once the plugin has marked its own. `templates` are the
/// contents of the services' files.
void protect_secrets(Node& spec, const std::vector<Node>& templates = {});

/// Marks in `to` what is secret at the same place in `from`.
void copy_secrecy(const Node& from, Node& to);

/// Marks the levels of factors that the plugin has not been shown, and so has not judged.
void mark_unread_factors(Node& spec);

/// A resolved spec as one that can be shared and run again. Secret values read "***".
Node shareable(Node spec);

}  // namespace loadline
