#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace loadline {

inline constexpr std::size_t kMostTableColumns = 10'000;
inline constexpr std::size_t kMostTableCells = 50'000'000;

/// What a table holds, which tells how to find its header.
struct TableForm {
  enum class Kind : std::uint8_t {
    kText,     ///< Any row could be data. With `names` as its columns, it needs no header.
    kNumbers,  ///< Rows have numbers. `names` stand in for a missing header, if there are as many.
    kList,     ///< "#" starts a remark anywhere. The header, if any, has one of `names`.
  };

  Kind kind = Kind::kText;
  std::vector<std::string> names{};
};

struct TextTable {
  struct Row {
    std::vector<std::string> cells;  ///< One for each column; any number in a list with no header.
    std::size_t line = 0;
    bool has_title = false;  ///< Words above it say something that those at the top do not.
  };

  std::vector<std::string> columns;  ///< A name may be empty.
  std::vector<std::string> units;    ///< For each column, from a row of units; or empty.
  std::vector<Row> rows;
  std::vector<Row> summaries;        ///< Last rows such as "Total", which are not among `rows`.
  std::vector<std::string> remarks;  ///< With the titles. Each starts with "# ".
  std::size_t header_line = 0;
  char separator = ',';
};

/// The one way in for tables that users write: a file as people, spreadsheets and chats save it.
/// It has at most 2 million lines and 128 MiB. Throws InputError.
TextTable read_text_table(const std::filesystem::path& path, const TableForm& form);

}  // namespace loadline
