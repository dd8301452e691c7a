#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

// Reading the text in /proc and /sys. A file that cannot be read counts as empty.
namespace loadline {

std::string read_kernel_file(const std::filesystem::path& path);

using Words = std::vector<std::string_view>;
/// They point into `text`.
Words words_of(std::string_view text);
std::vector<Words> lines_of_words(std::string_view text);

/// The number that the word at `index` starts with, or zero.
double number_at(const Words& words, std::size_t index);

/// "cpu3" or "CPU3" is 3.
int cpu_named(std::string_view word);
/// The rest of the first line that starts with `label`, trimmed.
std::string text_after(const std::string& text, const std::string& label);
/// The number that this rest starts with, or zero.
double number_after(const std::string& text, const std::string& label);

/// The entries of a folder whose names are numbers, such as processes.
std::vector<int> numbered_entries(const std::filesystem::path& folder);

}  // namespace loadline
