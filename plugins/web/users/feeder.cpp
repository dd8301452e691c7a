#include "users/feeder.hpp"

#include <fmt/core.h>

#include "users/json_table.hpp"
#include "users/row_order.hpp"

namespace loadline::web {

Feeder::Feeder(const sdk::Option& option, Names& names) : name_(canonical_name(option.key())) {
  if (!option.is_text()) option.allow_keys({"file", "order", "columns"});
  const sdk::Option file = option.is_text() ? option : option.require("file");
  for (const sdk::Option& setting : {file, option["order"]}) {
    if (setting) setting.mark_secret(false);  // under a name such as `tokens`
  }
  if (option["order"])
    order_ = static_cast<Order>(option["order"].choice({"circular", "random", "shuffled", "once"}));
  Table::Row columns;
  for (const sdk::Option& name : option["columns"].as_list()) columns.push_back(name.text());
  const std::string path = file.path();
  const bool is_json = holds_json(path);
  if (is_json && !columns.empty())
    option["columns"].reject("JSON names its own columns. Remove this.");
  table_ = is_json ? read_json_table(path) : read_table(path, columns);
  if (table_.rows.empty()) {
    file.reject(path + " has no rows. " +
                (is_json ? "Write an array of objects."
                         : "Write a header and rows, or name the columns under `columns`."));
  }
  for (const std::string& column : table_.columns)
    slots_.push_back(names.define(name_ + "." + column, file));
}

bool Feeder::feed(Scope& scope, const ll_worker_info& worker) const {
  const std::uint64_t size = table_.rows.size();
  // Of P processes, each has every Pth position.
  const std::uint64_t position =
      order_ == Order::kRandom
          ? scope.random().below(size)
          : taken_.fetch_add(1, std::memory_order_relaxed) * worker.process_count + worker.process;
  if (order_ == Order::kOnce && position >= size) return false;
  const std::uint64_t row =
      order_ == Order::kShuffled
          ? shuffled_row(position, size, worker.shared_seed ^ std::hash<std::string>()(name_))
          : position % size;
  for (std::size_t column = 0; column < slots_.size(); ++column)
    scope.set(slots_[column], table_.rows[row][column]);
  return true;
}

std::string Feeder::shortage() const {
  return fmt::format(
      "the feeder {} has run dry. Add rows to its {}, or give it another order than `once`.", name_,
      table_.rows.size());
}

Feeders read_feeders(const sdk::Option& option, Names& names) {
  if (option && !option.is_map())
    option.reject("expected names with files, as in {product: {file: products.csv}}.");
  Feeders feeders;
  for (const sdk::Option& entry : option.entries()) {
    if (std::ranges::count(feeders, canonical_name(entry.key()), &Feeder::name) > 0)
      entry.reject("another feeder has this name, whatever the case. Rename one.");
    feeders.emplace_back(entry, names);
  }
  return feeders;
}

}  // namespace loadline::web
