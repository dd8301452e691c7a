#pragma once

#include <string>
#include <string_view>

// The secret values that this process knows. Whatever is shown or written passes through here.

namespace loadline {

/// Also in the forms in which a URL holds it, or a server repeats it.
void add_secret(std::string_view value);

/// For messages, and for text from a server or a service: masks every secret.
std::string masked(std::string_view text);

/// For results. A secret such as "pass" or "1000" is left, since here it is a word or a figure of
/// ours; it is masked where it comes in, by masked() or in the spec.
std::string masked_result(std::string_view text);

}  // namespace loadline
