#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace loadline {

// All that the program prints goes through these, which mask secrets.

/// To standard output.
void print_result(std::string_view text);
/// To standard error, with nothing that could steer a terminal.
void print_message(std::string_view text);
/// Replaces the unfinished line of a terminal at standard error, within so many columns.
void print_status(std::string_view line, std::size_t columns);
/// A client's traffic, as a message.
void print_trace(std::string_view text);
/// Throws InputError if standard output did not take all that was printed.
void require_results_printed();

/// A file that is replaced whole, so that a reader or a crash never finds half of it.
class OutputFile {
 public:
  /// Throws InputError now if the file could not be written later. "-" is standard output.
  explicit OutputFile(const std::string& name);

  [[nodiscard]] bool is_standard_output() const { return path_ == "-"; }
  /// A pipe or a device cannot be replaced, so it should be written only once.
  [[nodiscard]] bool is_replaceable() const { return is_replaceable_; }
  /// Throws InputError if it is `input`, which `what` describes.
  void refuse_to_replace(const std::string& input, const char* what) const;
  /// Throws InputError, and leaves the earlier contents.
  void write(std::string_view text) const;

 private:
  std::filesystem::path path_;
  bool is_replaceable_ = true;
};

}  // namespace loadline
