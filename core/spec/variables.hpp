#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "core/spec/node.hpp"

namespace loadline {

/// `before` is the result so far.
using PlaceholderLookup =
    std::function<std::string(const std::string& name, std::string_view before)>;

/// Replaces each ${name}; "$${" stands for a literal "${". Inserted text is not scanned again.
/// Faults point at `place`.
std::string fill_placeholders(std::string_view text, const Node& place,
                              const PlaceholderLookup& lookup);

/// Whether it is part of a service or of an event's command. Their placeholders may name ports,
/// which are chosen only when the services start.
bool is_filled_later(const Node& node);

/// Keeps finished text, here and below, from being read as placeholders again.
void escape_placeholders(Node& node);

/// Replaces ${name} from the root's `vars`. A value that is only a placeholder takes the variable
/// whole, be it a list or a map. Where is_filled_later, only such whole values are replaced.
void expand_variables(Node& root);

/// After expand_variables.
std::vector<std::string> unused_variable_warnings(const Node& root);

}  // namespace loadline
