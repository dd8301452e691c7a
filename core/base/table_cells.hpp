#pragma once

#include <set>
#include <string>
#include <vector>

#include "core/base/table.hpp"
#include "loadline/sdk/csv.hpp"

namespace loadline {

/// A file split into cells, with nothing yet known of its header. Throws InputError and
/// sdk::BadInput.
struct TableCells {
  TableCells(const std::filesystem::path& path, const TableForm& form);
  TableCells(const TableCells&) = delete;
  TableCells& operator=(const TableCells&) = delete;

  std::vector<std::string> lines;
  std::set<std::size_t> ruled_headers;  ///< The numbers of the lines that Markdown marks as such.
  sdk::Csv csv;
};

}  // namespace loadline
