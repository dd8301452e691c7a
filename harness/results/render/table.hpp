#pragma once

#include <string>
#include <vector>

namespace loadline {

/// Text in aligned columns.
class Table {
 public:
  /// One letter for each column: 'l' aligns it left, 'r' right.
  explicit Table(std::string alignments) : alignments_(std::move(alignments)) {}

  void add(std::vector<std::string> cells) { rows_.push_back(std::move(cells)); }
  [[nodiscard]] std::string text() const;

 private:
  std::string alignments_;
  std::vector<std::vector<std::string>> rows_;
};

}  // namespace loadline
