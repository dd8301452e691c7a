#pragma once

#include <streambuf>

#include "import/readers/readers.hpp"

namespace loadline::web::importing {

/// Passes JSON on in a form that a strict parser takes in bounded memory. Inside strings, lone
/// surrogates become U+FFFD, stray bytes are read as Latin-1, and control characters are escaped.
/// A number under the key "value" becomes a string, and so keeps its spelling. A last comma is
/// dropped, NaN and Infinity become null, and a Markdown fence becomes a comment.
class JsonRepair : public std::streambuf {
 public:
  /// Ends a string that was too long to pass on whole.
  static constexpr std::string_view kCutMark = "\uFDD0";

  explicit JsonRepair(Pieces pieces) : pieces_(std::move(pieces)) {}

  [[nodiscard]] bool has_ended() const { return has_ended_; }
  /// Of the last byte that was read.
  [[nodiscard]] std::size_t line();

 private:
  int_type underflow() override;
  void take_structure(std::string_view& rest);
  void take_around_value(std::string_view& rest);
  void take_string(std::string_view& rest);
  void take_escape(std::string_view& rest);
  void pass(std::string_view unit);

  Pieces pieces_;
  std::string input_;
  std::string output_;
  std::size_t lines_before_ = 0;
  std::size_t string_size_ = 0;
  bool is_in_string_ = false;
  bool follows_value_key_ = false;
  bool is_in_number_ = false;
  bool holds_comma_ = false;  ///< Until it is known what follows.
  bool has_more_input_ = true;
  bool has_ended_ = false;
};

}  // namespace loadline::web::importing
