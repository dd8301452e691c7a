#pragma once

#include "users/table.hpp"

namespace loadline::web {

/// Whether the file is meant as JSON, by its name or else by how it starts. Throws sdk::BadInput.
bool holds_json(const std::string& path);

/// Reads an array of rows, an object that holds one such array, or a row on each line. A row is an
/// object, or one value, whose column is `value`. Throws sdk::BadInput.
Table read_json_table(const std::string& path);
/// The same for text. `name` is for messages.
Table json_table_of(std::string_view text, const std::string& name);

}  // namespace loadline::web
