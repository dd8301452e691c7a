#include "kv/keys/headings.hpp"

#include <algorithm>
#include <array>
#include <cctype>

#include "kv/keys/fields.hpp"

namespace loadline::kv {
namespace {

constexpr std::size_t kMostHeadings = 100;

char separator_of_header(std::string_view line) {
  if (has_bars(line)) return '|';
  for (const char each : {'\t', ';', ',', '|'}) {
    if (line.find(each) != std::string_view::npos) return each;
  }
  return ' ';
}

/// In lower case. Between spaces, "key size" is one name.
std::vector<std::string> names_in(std::string_view line, char separator) {
  std::vector<std::string_view> cells;
  separator == ' ' ? split_fields(line, cells) : split_cells(line, {&separator, 1}, cells);
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  std::vector<std::string> names;
  for (const std::string_view cell : cells) {
    const std::string name = lower_case(cell);
    const bool goes_on = separator == ' ' && !names.empty() && name == "size" &&
                         (names.back() == "key" || names.back() == "value");
    (goes_on ? names.back() : names.emplace_back()) += name;
  }
  return names;
}

bool names_other_unit(std::string name) {
  constexpr auto kUnits = std::to_array<std::string_view>(
      {"kb", "kib", "mb", "mib", "ms", "us", "ns", "millis", "milliseconds", "min", "minutes"});
  std::ranges::replace_if(name, [](unsigned char byte) { return std::isalpha(byte) == 0; }, ' ');
  std::vector<std::string_view> words;
  split_fields(name, words);
  return std::ranges::find_first_of(words, kUnits) != words.end();
}

}  // namespace

bool mentions(std::string_view name, std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(
      parts, [&](std::string_view part) { return name.find(part) != std::string_view::npos; });
}

void Headings::add(const sdk::TextFile& file, std::string_view line) {
  if (lines_.size() == kMostHeadings)
    file.reject("the file starts with over 100 lines that are no data. Is it the right one?");
  lines_.emplace_back(line);
  const char separator = separator_of_header(line);
  const std::vector<std::string> names = names_in(line, separator);
  std::vector<Role> roles(names.size());
  std::ranges::transform(names, roles.begin(), format_.role_of);
  const std::vector<Role> wanted = format_.wanted(file, roles);
  if (!wanted.empty()) {
    places_.clear();
    for (const Role role : wanted) {
      places_.push_back(static_cast<std::size_t>(std::ranges::find(roles, role) - roles.begin()));
      if (std::ranges::count(roles, role) == 1 || separator == ' ') continue;
      file.reject("another column seems to mean the same as " + in_quotes(names[places_.back()]) +
                  ". Remove or rename one of them.");
    }
    separator_ = separator;
    roles_ = std::move(roles);
  }
  if (separator == separator_ && names.size() <= roles_.size()) refuse_units(file, names);
}

void Headings::refuse_units(const sdk::TextFile& file,
                            const std::vector<std::string>& names) const {
  for (const std::size_t place : places_) {
    if (place >= names.size() || !names_other_unit(names[place])) continue;
    file.reject("column " + std::to_string(place + 1) + " has a unit, in " +
                in_quotes(names[place]) + ". Convert sizes to bytes, and times to seconds.");
  }
}

bool Headings::repeats(std::string_view line) const { return std::ranges::count(lines_, line) > 0; }

void Headings::confirm(std::string_view row) {
  if (has_header() && separator_ == ' ' && !split(row)) places_.clear();
}

bool Headings::split(std::string_view row) {
  if (separator_ == ' ' || roles_.size() == places_.size()) {  // then any separator will do
    split_fields(row, cells_);
    if (separator_ == ' ' || cells_.size() == roles_.size()) return cells_.size() == roles_.size();
  }
  split_cells(row, {&separator_, 1}, cells_);
  while (cells_.size() > roles_.size() && cells_.back().empty()) cells_.pop_back();
  return cells_.size() <= roles_.size() && cells_.size() > std::ranges::max(places_);
}

void Headings::pick(const sdk::TextFile& file, std::string_view row,
                    std::vector<std::string_view>& fields) {
  if (!split(row)) {
    file.reject("this line has " + std::to_string(cells_.size()) + " values, and the header has " +
                std::to_string(roles_.size()) + ". Write one for each column." +
                (cells_.size() < roles_.size() ? kMayBeCutOff : ""));
  }
  fields.clear();
  for (const std::size_t place : places_) fields.push_back(cells_[place]);
}

}  // namespace loadline::kv
