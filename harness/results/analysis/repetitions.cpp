#include "harness/results/analysis/repetitions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "core/base/errors.hpp"
#include "core/base/table.hpp"
#include "core/base/table_words.hpp"
#include "core/base/text.hpp"

namespace loadline {
namespace {

/// Columns whose names differ only in a number.
struct NumberedColumns {
  std::string name;              ///< What is left of theirs.
  bool says_repetition = false;  ///< Without that, they could be factors, as x1 and x2 are.
  Dataset::Columns members;
  std::vector<std::string> numbers{};  ///< For each member, unless it is as in "run 2".
};

/// "throughput run #2" gives "throughput". Nothing if the name has no such number.
std::optional<NumberedColumns> without_number(const std::string& column) {
  std::vector<std::string> words;
  for (char before = '_'; const char letter : simplified_name(column)) {
    const auto is_digit = [](char each) { return each >= '0' && each <= '9'; };
    if (letter != '_' && (before == '_' || (is_digit(letter) && !is_digit(before))))
      words.emplace_back();
    if (letter != '_') words.back() += letter;
    before = letter;
  }
  const auto is_number = [](const std::string& word) {
    const std::size_t end = std::min(word.find_first_not_of("0123456789"), word.size());
    return end > 0 && std::set<std::string>{"", "st", "nd", "rd", "th"}.contains(word.substr(end));
  };
  if (column.starts_with('#') && words.size() == 1) words.insert(words.begin(), "run");
  auto place = std::ranges::adjacent_find(words, [&](const auto& one, const auto& next) {
    return (names_repetition(one) || one == "test" || one == "r") && is_number(next);
  });
  if (place == words.end()) {
    place = std::ranges::adjacent_find(words, [&](const auto& one, const auto& next) {
      return is_number(one) && names_repetition(next);
    });
  }
  const bool says_repetition = place != words.end();
  if (!says_repetition && (words.size() < 2 || !is_number(words.back()))) return std::nullopt;
  std::vector<std::string> numbers;
  if (!says_repetition) numbers.push_back(*--place);
  words.erase(place, place + (says_repetition ? 2 : 1));
  // "p99" is one word.
  std::string name;
  for (const std::string& word : words) name += (name.empty() || is_number(word) ? "" : "_") + word;
  return NumberedColumns{name, says_repetition, {}, numbers};
}

/// The same for "throughput run B". After "sample" or "trial", letters often name what is compared.
std::optional<NumberedColumns> without_letter(const std::string& column) {
  static const std::set<std::string> sure{"run", "rep", "repeat", "repetition", "replicate"};
  std::vector<std::string> words = split(simplified_name(column), '_');
  std::erase(words, "");
  const auto place = std::ranges::adjacent_find(words, [](const auto& one, const auto& next) {
    return sure.contains(one) && next.size() == 1 && next[0] >= 'a' && next[0] <= 'z';
  });
  if (place == words.end()) return std::nullopt;
  std::string& letter = *std::next(place);
  letter = std::to_string(letter[0] - 'a' + 1);
  std::optional<NumberedColumns> own = without_number(join(words, "_"));
  if (own) own->numbers = {letter};
  return own;
}

/// As p50, p95 and p99 do not, nor 1, 2 and 4 threads.
bool counts_from(std::size_t first, const NumberedColumns& set) {
  return std::ranges::all_of(set.numbers, [&](const std::string& number) {
    const std::string plain = std::to_string(first++);
    return number == plain || number == "0" + plain;
  });
}

std::vector<NumberedColumns> numbered_columns(const Dataset& data,
                                              decltype(&without_number) read_name) {
  std::vector<NumberedColumns> all;
  std::map<std::pair<std::string, bool>, std::size_t> places;
  for (std::size_t column = 0; column < data.columns.size(); ++column) {
    const std::optional<NumberedColumns> own = read_name(data.columns[column]);
    if (!own) continue;
    const auto [place, is_new] = places.try_emplace({own->name, own->says_repetition}, all.size());
    NumberedColumns& set = is_new
                               ? all.emplace_back(NumberedColumns{own->name, own->says_repetition})
                               : all[place->second];
    set.members.push_back(column);
    set.numbers.insert(set.numbers.end(), own->numbers.begin(), own->numbers.end());
  }
  std::erase_if(all, [](const NumberedColumns& each) {
    return each.members.size() < 2 || !(counts_from(0, each) || counts_from(1, each));
  });
  return all;
}

/// Results stand last, and have more values than a design's factors do.
bool ends_table(const NumberedColumns& set, const Dataset& data) {
  const bool numbers_parts =
      names_counted_things(set.name) || names_counted_things(set.name + "s") ||
      std::set<std::string>{"cpu", "node", "host", "disk", "shard", "rank", "v"}.contains(set.name);
  return !numbers_parts && set.members[0] > 0 &&
         set.members[0] + set.members.size() == data.columns.size() &&
         std::ranges::all_of(set.members, [&](std::size_t column) {
           return 2 * data.group_by({column}).size() > std::max<std::size_t>(data.rows.size(), 4);
         });
}

bool lists_name(const std::vector<std::string>& names, const std::string& name) {
  return std::ranges::count(names, simplified_name(name), simplified_name) > 0;
}

/// Columns that are only "run 1" and "run 2" may have their name in a title.
std::string name_for(const NumberedColumns& set, const Dataset& data,
                     const std::vector<std::string>& named) {
  // The set's name has lost the spaces and brackets of "wait (ms)".
  const auto spelled = std::ranges::find_if(named, [&](const std::string& name) {
    const std::string simple = simplified_name(name);
    return simple != set.name && replaced(simple, "_", "") == replaced(set.name, "_", "");
  });
  if (spelled != named.end()) return *spelled;
  const std::string titles = simplified_name(join(data.remarks, " ")) + "_";
  const auto is_in_title = [&](const std::string& name) {
    return !lists_name(data.columns, name) &&
           titles.find("_" + simplified_name(name) + "_") != std::string::npos;
  };
  const std::string start = set.name.substr(0, set.name.find('_'));
  const bool is_only_unit =
      looks_like_unit(replaced(set.name, "_", "/")) &&
      (looks_like_unit(start) || names_counted_things(start) || start == "req");
  if (!set.name.empty() && !is_only_unit) return set.name;
  const auto found = std::ranges::find_if(named, is_in_title);
  return found != named.end() ? *found : is_only_unit ? "run_" + set.name : "run";
}

/// The first `plain` parts are single columns, which every repetition shares.
Dataset::Row repetition_of(const Dataset::Row& row, std::size_t turn,
                           const std::vector<NumberedColumns>& parts, std::size_t plain) {
  Dataset::Row own{{}, row.line, row.has_title && turn == 0};
  for (const NumberedColumns& part : parts) {
    const std::size_t member = own.cells.size() < plain ? 0 : turn;
    own.cells.push_back(member < part.members.size() ? row.cells[part.members[member]]
                                                     : Dataset::Cell());
  }
  return own;
}

Dataset stacked(const Dataset& data, const std::set<std::size_t>& dropped,
                const std::vector<NumberedColumns>& sets) {
  Dataset result{.source = data.source, .remarks = data.remarks};
  std::vector<NumberedColumns> parts;
  for (std::size_t column = 0; column < data.columns.size(); ++column)
    if (!dropped.contains(column)) parts.push_back({data.columns[column], false, {column}});
  const std::size_t plain = parts.size();
  parts.insert(parts.end(), sets.begin(), sets.end());
  std::size_t repetitions = 1;
  for (const NumberedColumns& part : parts) {
    result.columns.push_back(part.name);
    result.units.push_back(data.unit_of(part.members[0]));
    repetitions = std::max(repetitions, part.members.size());
    for (const std::size_t member : part.members) {
      if (data.unit_of(member) == result.units.back()) continue;
      throw InputError("{}: {} and {} have different units. Give them the same.", data.source,
                       data.columns[part.members[0]], data.columns[member]);
    }
  }
  if (data.rows.size() * repetitions * parts.size() > kMostTableCells)
    throw InputError(
        "{}: with a row for each repetition, it has over 50 million cells. Remove columns.",
        data.source);
  for (const Dataset::Row& row : data.rows) {
    for (std::size_t turn = 0; turn < repetitions; ++turn) {
      Dataset::Row own = repetition_of(row, turn, parts, plain);
      const auto is_filled = [](const Dataset::Cell& cell) { return !cell.text.empty(); };
      if (turn == 0 || std::ranges::any_of(std::span(own.cells).subspan(plain), is_filled))
        result.rows.push_back(std::move(own));
    }
  }
  return result;
}

}  // namespace

std::vector<std::string> stack_repetitions(Dataset& data, const RepetitionChoice& choice,
                                           Document& notes) {
  std::vector<std::string> responses = choice.named;
  std::set<std::size_t> dropped;
  std::vector<NumberedColumns> used;
  const auto among = [&](const std::vector<std::string>& names, Dataset::Columns columns) {
    std::erase_if(columns,
                  [&](std::size_t each) { return !lists_name(names, data.columns[each]); });
    return columns;
  };
  std::vector<NumberedColumns> sets = numbered_columns(data, without_number);
  if (sets.empty()) sets = numbered_columns(data, without_letter);
  for (NumberedColumns& set : sets) {
    set.name = name_for(set, data, choice.named);
    const bool is_free = !lists_name(data.columns, set.name);
    const bool is_named = is_free && lists_name(choice.named, set.name);
    const bool is_likely = set.says_repetition || (choice.guesses && ends_table(set, data));
    if ((!is_likely && !is_named) || !among(choice.kept, set.members).empty()) continue;
    dropped.insert(set.members.begin(), set.members.end());
    const Dataset::Columns picked = among(choice.named, set.members);
    if (is_free && choice.pools_named && picked.size() > 1) {
      set.members = picked;
      for (const std::size_t column : picked)
        std::erase_if(responses,
                      [&](auto& name) { return lists_name({name}, data.columns[column]); });
      responses.push_back(set.name);
    } else if (!picked.empty() || !(is_named || (is_free && choice.takes_all))) {
      for (const std::size_t column : picked) dropped.erase(column);
      continue;
    }
    if (choice.named.empty()) responses.push_back(set.name);
    notes.say(fmt::format("The {} columns from {} to {} are taken as repetitions, named {}.",
                          set.members.size(), data.columns[set.members.front()],
                          data.columns[set.members.back()], set.name));
    used.push_back(set);
  }
  if (!dropped.empty()) data = stacked(data, dropped, used);
  return responses;
}

}  // namespace loadline
