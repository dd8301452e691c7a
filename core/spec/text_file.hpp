#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace loadline {

/// Turns a file's bytes into UTF-8 with "\n" line ends and no byte-order mark. Takes UTF-8, UTF-16
/// and UTF-32; anything else is read as Windows-1252. Throws InputError, citing `name`.
std::string decode_text(std::string_view bytes, std::string_view name);

/// The one way in for text files that users write.
std::string read_text_file(const std::filesystem::path& path, std::size_t max_bytes);

}  // namespace loadline
