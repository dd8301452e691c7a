#include "users/json_table.hpp"

#include <fmt/core.h>

#include <map>
#include <nlohmann/json.hpp>

#include "http/syntax.hpp"
#include "loadline/sdk/text_file.hpp"
#include "script/escape.hpp"
#include "script/variables.hpp"
#include "select/json_document.hpp"

namespace loadline::web {
namespace {

class JsonRows {
 public:
  explicit JsonRows(const std::string& name) : name_(name) {}

  void add(const JsonDocument& json, JsonDocument::Id row) {
    table_.rows.emplace_back();
    if (json.kind(row) != JsonDocument::Kind::kObject) {
      set("value", json, row);
      return;
    }
    for (const JsonDocument::Id member : json.children(row)) set(json.key(member), json, member);
  }
  Table take() {
    for (Table::Row& row : table_.rows) row.resize(table_.columns.size());
    return std::move(table_);
  }

 private:
  void set(std::string_view key, const JsonDocument& json, JsonDocument::Id value) {
    constexpr std::size_t kMostColumns = 1000;
    constexpr std::size_t kMostCells = 50'000'000;
    const auto [column, is_new] = columns_.try_emplace(canonical_name(key), columns_.size());
    if (is_new) table_.columns.push_back(column->first);
    if (columns_.size() > kMostColumns || columns_.size() * table_.rows.size() > kMostCells) {
      throw sdk::BadInput(name_ +
                          ": the file has over 1,000 columns or 50 million cells. Write an array "
                          "of objects that have the same keys.");
    }
    Table::Row& row = table_.rows.back();
    row.resize(std::max(row.size(), column->second + 1));
    if (json.kind(value) != JsonDocument::Kind::kNull)
      row[column->second] = json.text(value, JsonDocument::Style::kAsWritten);
  }

  const std::string& name_;
  std::map<std::string, std::size_t> columns_;
  Table table_;
};

/// The rows of a whole file: its array, the one array of objects in it, or else itself.
std::vector<JsonDocument::Id> rows_in(const JsonDocument& json, const std::string& name) {
  using Kind = JsonDocument::Kind;
  std::vector<JsonDocument::Id> arrays;
  if (json.kind(0) == Kind::kArray) arrays = {0};
  const auto members =
      json.kind(0) == Kind::kObject ? json.children(0) : std::span<const JsonDocument::Id>();
  for (const JsonDocument::Id member : members) {
    if (json.kind(member) != Kind::kArray) continue;
    const auto items = json.children(member);
    if (members.size() == 1 || (!items.empty() && json.kind(items[0]) == Kind::kObject))
      arrays.push_back(member);
  }
  if (arrays.size() > 1)
    throw sdk::BadInput(name + ": the file has several arrays of rows. Keep only one of them.");
  if (arrays.empty()) return {0};
  return {json.children(arrays[0]).begin(), json.children(arrays[0]).end()};
}

/// `lines_before` are those of the file that come before `text`.
[[noreturn]] void reject_json(std::string_view text, const std::string& name,
                              std::size_t lines_before) {
  std::size_t offset = text.size();
  try {
    const auto keep_none = [](int, auto, auto&) { return false; };
    [[maybe_unused]] const auto nothing = nlohmann::json::parse(text, keep_none);
  } catch (const nlohmann::json::parse_error& error) {
    offset = error.byte - 1;
  } catch (const nlohmann::json::exception&) {
    throw sdk::BadInput(name + ": a number is too large. Put it in quotes.");
  }
  const std::string_view before = text.substr(0, offset);
  const std::size_t line =
      lines_before + 1 + static_cast<std::size_t>(std::ranges::count(before, '\n'));
  throw sdk::BadInput(fmt::format(
      "{}:{}: {}", name, line,
      offset >= text.size() ? "the JSON ends too early. Close its brackets, or save the file again."
                            : fmt::format("the JSON is not valid at column {}. Check its commas "
                                          "and double quotes, and remove any comment.",
                                          before.size() - before.rfind('\n'))));
}

}  // namespace

bool holds_json(const std::string& path) {
  const std::string name = lower_case(path);
  if (name.ends_with(".csv") || name.ends_with(".tsv")) return false;
  if (name.ends_with("json") || name.ends_with(".jsonl")) return true;
  sdk::TextFile file(path);
  while (const std::optional<std::string_view> text = file.read_text()) {
    const std::string_view start = http::trimmed(*text);
    if (!start.empty()) return start.starts_with('[') || start.starts_with('{');
  }
  return false;
}

Table read_json_table(const std::string& path) {
  constexpr std::size_t kMostBytes = std::size_t{128} << 20U;
  std::string whole;
  sdk::TextFile file(path);
  while (const std::optional<std::string_view> text = file.read_text()) {
    whole += *text;
    if (whole.size() > kMostBytes)
      throw sdk::BadInput(path + ": the file has over 128 MiB. Is it the right one?");
  }
  return json_table_of(whole, path);
}

Table json_table_of(std::string_view text, const std::string& name) {
  JsonRows rows(name);
  if (const std::optional<JsonDocument> json = JsonDocument::parse(text)) {
    for (const JsonDocument::Id row : rows_in(*json, name)) rows.add(*json, row);
    return rows.take();
  }
  bool has_rows = false;
  std::size_t lines = 0;
  for (std::string_view rest = text; !rest.empty(); ++lines) {
    const std::size_t end = std::min(rest.find_first_of("\r\n"), rest.size());
    const std::string_view line = rest.substr(0, end);
    rest.remove_prefix(std::min(end + (rest.substr(end).starts_with("\r\n") ? 2 : 1), rest.size()));
    if (http::trimmed(line).empty()) continue;
    const std::optional<JsonDocument> json = JsonDocument::parse(line);
    if (!json) reject_json(has_rows ? line : text, name, has_rows ? lines : 0);
    rows.add(*json, 0);
    has_rows = true;
  }
  return rows.take();
}

}  // namespace loadline::web
