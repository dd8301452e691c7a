#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace loadline::web {

/// Whether a variable, field or header of this name is likely to hold a credential.
bool suggests_secret(std::string_view name);

/// Whether the text has such a name with a value, as in "?token=1a2b".
bool holds_named_secret(std::string_view text);

/// With *** for the `known` secrets however they are escaped, for cookies, for values of such
/// names, and for long runs of letters and digits.
std::string scrubbed(std::string_view text, const std::vector<std::string>& known);

}  // namespace loadline::web
