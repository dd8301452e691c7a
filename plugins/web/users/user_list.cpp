#include "users/user_list.hpp"

#include <fmt/core.h>

#include <filesystem>

namespace loadline::web {

std::set<Slot> standing_slots(const Names& names) {
  std::set<Slot> slots;
  for (Slot slot = 0; slot < names.size(); ++slot) {
    if (slot < kBuiltIns || names[slot].random) slots.insert(slot);
  }
  return slots;
}

UserList::UserList(const sdk::Option& options, Names& names) : names_(names) {
  if (!options) return;
  for (const char* key : {"new", "save", "prepare"}) {
    if (options[key] && !options["create"])
      options[key].reject("this is for creating users. Add `create`.");
  }
  read_file(options);
  read_generated_columns(options["new"], names);
  for (const sdk::Option& name : options["save"].as_list())
    saved_columns_.push_back(column_named(name.text()));
  for (Table::Row& row : table_.rows) row.resize(table_.columns.size());
  for (const std::string& column : table_.columns) {
    // A column of this name is only the file's own numbering.
    slots_.push_back(
        names.define(column == "user_number" ? "row_number" : column, options["file"]));
  }

  size_ = options["count"] ? options["count"].integer(1, 1'000'000) : table_.rows.size();
  if (size_ == 0) {
    options["file"].reject(options["new"]
                               ? "say how many users to make: add `count`."
                               : path_ + " has no users. Write a header, and a row for each.");
  }
  if (size_ > table_.rows.size() && generated_columns_.empty()) {
    options["count"].reject(fmt::format(
        "{} has only {} users. Lower this, or add `new` and `create`.", path_, table_.rows.size()));
  }
}

void UserList::read_file(const sdk::Option& options) {
  path_ = options.require("file").path();
  Table::Row columns;
  for (const sdk::Option& name : options["columns"].as_list()) columns.push_back(name.text());
  if (!columns.empty() && (options["new"] || options["save"])) {
    options["columns"].reject(
        "a file that is written again needs a header. Give it one, and remove this.");
  }
  if (std::error_code none; options["new"] && !std::filesystem::exists(path_, none)) return;
  table_ = read_table(path_, columns);
}

void UserList::read_generated_columns(const sdk::Option& values, Names& names) {
  if (values && !values.is_map())
    values.reject("expected columns with values, as in {name: \"u{{unique}}\"}.");
  std::set<Slot> known = standing_slots(names);
  known.erase(kBaseUrl);
  const bool has_rows = !table_.rows.empty();
  const std::size_t own_columns = table_.columns.size();
  for (const sdk::Option& value : values.entries()) {
    TemplateReader reader(names);
    const Assignment assignment = reader.read_assignment(value);
    generated_columns_.push_back({column_named(value.key()), assignment.value});
    require_defined(reader.uses, known, names, "Use a column above it, or a random value.");
    known.insert(assignment.slot);
  }
  const auto is_in_file = [&](const GeneratedColumn& each) { return each.column < own_columns; };
  if (has_rows && !generated_columns_.empty() &&
      std::ranges::none_of(generated_columns_, is_in_file)) {
    values.reject(path_ + " has none of these columns, so it is left as it is. Name another file.");
  }
}

std::size_t UserList::column_named(const std::string& name) {
  Table::Row& columns = table_.columns;
  const auto column =
      static_cast<std::size_t>(std::ranges::find(columns, canonical_name(name)) - columns.begin());
  if (column == columns.size()) columns.push_back(canonical_name(name));
  return column;
}

std::set<Slot> UserList::saved_slots() const {
  std::set<Slot> slots;
  for (const std::size_t column : saved_columns_) slots.insert(slots_[column]);
  return slots;
}

std::set<Slot> UserList::slots_before_creation() const {
  std::set<Slot> slots(slots_.begin(), slots_.end());
  for (const Slot saved : saved_slots()) slots.erase(saved);
  return slots;
}

void UserList::require_complete(const sdk::Option& options) const {
  for (std::size_t index = 0; index < size_; ++index) {
    const auto is_empty = [&](std::size_t column) { return row(index)[column].empty(); };
    if (index < table_.rows.size() && std::ranges::none_of(saved_columns_, is_empty)) continue;
    options["prepare"].reject(fmt::format(
        "user {} of {} has not been created. Remove this, so that it is.", index + 1, path_));
  }
}

void UserList::begin_creating() {
  sdk::Random random(std::hash<std::string>()(unguessable_text(16)));
  UniqueTexts unique;
  Scope scope(names_, random, unique);
  table_.rows.resize(std::max<std::size_t>(table_.rows.size(), size_),
                     Table::Row(table_.columns.size()));
  bool has_changed = false;
  for (std::size_t index = 0; index < size_; ++index) {
    scope.set(kUserNumber, std::to_string(index + 1));
    for (const auto& [column, value] : generated_columns_) {
      std::string& cell = table_.rows[index][column];
      has_changed = has_changed || cell.empty();
      if (cell.empty()) cell = value.render(scope);
      scope.set(slots_[column], cell);
    }
  }
  if (has_changed) save();
  kept_.assign(size_, {});
}

void UserList::keep(std::uint64_t index, Scope& scope) const {
  for (const std::size_t column : saved_columns_)
    kept_.at(index).emplace_back(scope.get(slots_[column]));
}

void UserList::end_creating() {
  bool has_changed = false;
  for (std::size_t index = 0; index < kept_.size(); ++index) {
    for (std::size_t each = 0; each < kept_[index].size(); ++each) {
      const std::string& value = kept_[index][each];
      has_changed =
          std::exchange(table_.rows[index][saved_columns_[each]], value) != value || has_changed;
    }
  }
  if (has_changed) save();
}

void UserList::save() const {
  try {
    write_table(path_, table_);
  } catch (const std::system_error& error) {
    throw std::runtime_error(
        fmt::format("cannot save the users in {}: {}. Change workload.users.file.", path_,
                    error.code().message()));
  }
}

}  // namespace loadline::web
