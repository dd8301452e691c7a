#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "loadline/sdk/host.hpp"

namespace loadline::sdk {

/// A quantity as a spec may write it, such as "500ms" or "4KiB", in its unit's base.
inline std::optional<double> quantity_in(std::string_view text, ll_unit unit) {
  double value = 0;
  if (host().parse_quantity(std::string(text).c_str(), unit, &value) != nullptr)
    return std::nullopt;
  return value;
}

/// A user's text file, streamed through the host's reader. Faults throw BadInput.
class TextFile {
 public:
  explicit TextFile(std::string path)
      : path_(std::move(path)), handle_(host().text_open(path_.c_str()), host().text_close) {}

  /// For logs: a line that is not text is then given as it is.
  void tolerate_damage() { host().text_tolerate_damage(handle_.get()); }

  /// Valid until the next call.
  std::optional<std::string_view> read_line() {
    const std::optional<std::string_view> line = read(host().text_read_line);
    if (line) ++line_number_;
    return line;
  }
  /// For a format such as JSON, whose lines may have any length. Valid until the next call.
  std::optional<std::string_view> read_text() { return read(host().text_read_piece); }

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::uint64_t line_number() const { return line_number_; }
  /// Blames the line last read. Say what is wrong and what would be right.
  [[noreturn]] void reject(const std::string& message) const {
    throw BadInput(path_ + ":" + std::to_string(line_number_) + ": " + message);
  }

 private:
  std::optional<std::string_view> read(bool (*reader)(ll_text*, const char**, std::size_t*)) {
    const char* text = nullptr;
    std::size_t size = 0;
    if (reader(handle_.get(), &text, &size)) return std::string_view(text, size);
    if (const char* fault = host().text_error(handle_.get())) throw BadInput(fault);
    return std::nullopt;
  }

  std::string path_;
  std::unique_ptr<ll_text, void (*)(ll_text*)> handle_;
  std::uint64_t line_number_ = 0;
};

}  // namespace loadline::sdk
