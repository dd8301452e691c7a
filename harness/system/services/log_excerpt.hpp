#pragma once

#include <filesystem>
#include <string>

namespace loadline {

/// What a child printed, as a sentence to append to a message about its failure; empty if it
/// printed nothing. A short log is quoted whole. Of a long one it quotes the start, the end, and
/// the lines that look most like a cause. Secrets are masked.
std::string quote_log(const std::filesystem::path& log);

}  // namespace loadline
