#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "loadline/sdk/host.hpp"

namespace loadline::sdk {

/// A user's table, read by the host: see ll_host.table_read. Its texts live as long as it does.
class TableFile {
 public:
  using Texts = std::span<const char* const>;

  /// With `columns`, the file needs no header. Throws BadInput.
  explicit TableFile(const std::string& path, const std::vector<std::string>& columns = {})
      : table_(read(path, columns), host().table_free) {
    if (table_->error != nullptr) throw BadInput(table_->error);
  }

  [[nodiscard]] Texts columns() const { return {table_->columns, table_->column_count}; }
  [[nodiscard]] Texts units() const { return {table_->units, table_->column_count}; }
  [[nodiscard]] Texts remarks() const { return {table_->remarks, table_->remark_count}; }
  [[nodiscard]] std::size_t size() const { return table_->row_count; }
  [[nodiscard]] Texts row(std::size_t index) const {
    return {table_->cells + index * table_->column_count, table_->column_count};
  }
  [[nodiscard]] std::size_t line_of(std::size_t index) const { return table_->lines[index]; }
  [[nodiscard]] std::size_t header_line() const { return table_->header_line; }

 private:
  static const ll_table* read(const std::string& path, const std::vector<std::string>& columns) {
    std::vector<const char*> names(columns.size() + 1);
    for (std::size_t at = 0; at < columns.size(); ++at) names[at] = columns[at].c_str();
    return host().table_read(path.c_str(), names.data());
  }

  std::unique_ptr<const ll_table, void (*)(const ll_table*)> table_;
};

}  // namespace loadline::sdk
