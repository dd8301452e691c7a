#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "loadline/sdk/text_file.hpp"

namespace loadline::kv {

/// What stands above the rows of a dataset or trace: titles, a header and a row of units. If a
/// header names the columns that a format needs, they may come in any order and among others.
class Headings {
 public:
  /// A kind of column, as its format numbers them.
  using Role = std::uint8_t;
  static constexpr Role kUnknown = UINT8_MAX;

  struct Format {
    /// `name` is in lower case.
    Role (*role_of)(std::string_view name);
    /// From the role of each cell of a line, those to pick, in order. None if it is no header. It
    /// may settle unknown roles, or reject the line.
    std::vector<Role> (*wanted)(const sdk::TextFile& file, std::vector<Role>& roles);
  };

  explicit Headings(Format format) : format_(format) {}

  /// Takes the line that `file` has just given. Throws BadInput.
  void add(const sdk::TextFile& file, std::string_view line);
  /// Files that were joined have their headings again.
  [[nodiscard]] bool repeats(std::string_view line) const;

  [[nodiscard]] bool has_header() const { return !places_.empty(); }
  /// Of each column of the header.
  [[nodiscard]] const std::vector<Role>& roles() const { return roles_; }
  /// For the first row: a header of mere words that it does not fit was a title.
  void confirm(std::string_view row);
  /// The wanted cells of the row that `file` has just given. Throws BadInput.
  void pick(const sdk::TextFile& file, std::string_view row, std::vector<std::string_view>& fields);

 private:
  /// Fills `cells_`, and returns whether they fit the header.
  bool split(std::string_view row);
  void refuse_units(const sdk::TextFile& file, const std::vector<std::string>& names) const;

  Format format_;
  std::vector<std::string> lines_;
  char separator_ = ' ';
  std::vector<Role> roles_;
  std::vector<std::size_t> places_;
  std::vector<std::string_view> cells_;
};

/// Whether a column's name has one of these in it.
bool mentions(std::string_view name, std::initializer_list<std::string_view> parts);

}  // namespace loadline::kv
