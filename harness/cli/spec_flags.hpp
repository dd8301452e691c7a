#pragma once

#include <span>
#include <string>

#include "harness/run/spec_request.hpp"

namespace CLI {  // NOLINT(readability-identifier-naming)
class App;
}

// The flags that let one line stand for a spec.
namespace loadline {

/// --rate, --clients, --duration, --count, --threads and --qos.
void take_load_flags(CLI::App& command, SpecRequest& request);

/// The flags that plugins add for their URLs. Plugins are loaded only if `words`, the whole command
/// line, has a URL or a flag that the command lacks, or asks for help.
void take_url_flags(CLI::App& command, SpecRequest& request, std::span<const std::string> words);

/// What to tell the user of the words that `command` had no use for.
std::string unexpected_words(const CLI::App& command);

}  // namespace loadline
