#pragma once

#include "script/effects.hpp"
#include "users/table.hpp"

namespace loadline::web {

/// The workload's `users`: a row for each, from a file that preparing may make.
class UserList {
 public:
  /// `options` is `users`, which may be absent. `names` outlives it.
  UserList(const sdk::Option& options, Names& names);

  [[nodiscard]] const Table::Row& columns() const { return table_.columns; }
  /// The variable of each column.
  [[nodiscard]] const std::vector<Slot>& slots() const { return slots_; }
  /// Those that hold a value before a user has been created.
  [[nodiscard]] std::set<Slot> slots_before_creation() const;
  [[nodiscard]] std::set<Slot> saved_slots() const;
  /// Zero if the workload has no users.
  [[nodiscard]] std::uint64_t size() const { return size_; }
  [[nodiscard]] const Table::Row& row(std::uint64_t index) const { return table_.rows.at(index); }
  /// Refuses a file that lacks something, where no preparing will add it.
  void require_complete(const sdk::Option& options) const;

  // These three prepare, in this order.
  /// Generates what is missing and saves it, so that no user is created whose password is lost.
  void begin_creating();
  /// Keeps what creating this user gave. Each worker may call it, for rows of its own.
  void keep(std::uint64_t index, Scope& scope) const;
  void end_creating();

 private:
  struct GeneratedColumn {
    std::size_t column;
    Template value;
  };

  void read_file(const sdk::Option& options);
  void read_generated_columns(const sdk::Option& values, Names& names);
  std::size_t column_named(const std::string& name);
  void save() const;

  const Names& names_;
  std::string path_;
  Table table_;
  std::vector<Slot> slots_;
  std::uint64_t size_ = 0;
  std::vector<GeneratedColumn> generated_columns_;
  std::vector<std::size_t> saved_columns_;
  mutable std::vector<Table::Row> kept_;
};

/// The variables that need no step to define them, but for the users' columns.
std::set<Slot> standing_slots(const Names& names);

}  // namespace loadline::web
