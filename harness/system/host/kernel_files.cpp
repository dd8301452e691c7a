#include "harness/system/host/kernel_files.hpp"

#include <fcntl.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "core/base/descriptor.hpp"
#include "loadline/sdk/text.hpp"

namespace loadline {

std::string read_kernel_file(const std::filesystem::path& path) {
  constexpr std::size_t kLargest = std::size_t{64} << 20U;
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  std::string text;
  std::array<char, 8192> block{};
  // NOLINTBEGIN(clang-analyzer-unix.BlockInCriticalSection): the file is non-blocking
  for (ssize_t size = 0;
       text.size() < kLargest && (size = read(file.get(), block.data(), block.size())) > 0;) {
    text.append(block.data(), static_cast<std::size_t>(size));
  }
  // NOLINTEND(clang-analyzer-unix.BlockInCriticalSection)
  return text;
}

Words words_of(std::string_view text) {
  const auto is_blank = [](char letter) {
    return letter == ' ' || letter == '\t' || letter == '\n' || letter == '\r';
  };
  Words words;
  for (const char* start = text.begin();
       (start = std::find_if_not(start, text.end(), is_blank)) != text.end();) {
    const char* end = std::find_if(start, text.end(), is_blank);
    words.emplace_back(std::exchange(start, end), end);
  }
  return words;
}

std::vector<Words> lines_of_words(std::string_view text) {
  std::vector<Words> lines;
  while (!text.empty()) {
    if (Words words = words_of(sdk::take_line(text)); !words.empty())
      lines.push_back(std::move(words));
  }
  return lines;
}

double number_at(const Words& words, std::size_t index) {
  double number = 0;
  if (index < words.size()) std::from_chars(words[index].begin(), words[index].end(), number);
  return number;
}

int cpu_named(std::string_view word) {
  return static_cast<int>(number_at({word.substr(std::min<std::size_t>(3, word.size()))}, 0));
}

std::string text_after(const std::string& text, const std::string& label) {
  const std::size_t found = ("\n" + text).find("\n" + label);
  std::string_view rest =
      found != std::string::npos ? std::string_view(text).substr(found + label.size()) : "";
  return std::string(sdk::trim(sdk::take_line(rest)));
}

double number_after(const std::string& text, const std::string& label) {
  return number_at({text_after(text, label)}, 0);
}

std::vector<int> numbered_entries(const std::filesystem::path& folder) {
  std::vector<int> numbers;
  std::error_code gone;
  for (std::filesystem::directory_iterator entry(folder, gone), end; entry != end;
       entry.increment(gone)) {
    const std::string name = entry->path().filename();
    int number = 0;
    if (std::from_chars(name.data(), name.data() + name.size(), number).ec == std::errc{})
      numbers.push_back(number);
  }
  std::ranges::sort(numbers);
  return numbers;
}

}  // namespace loadline
