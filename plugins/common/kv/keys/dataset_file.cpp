#include "kv/keys/dataset_file.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <sstream>
#include <unordered_map>

#include "kv/keys/fields.hpp"
#include "kv/keys/headings.hpp"
#include "kv/keys/key.hpp"

namespace loadline::kv {
namespace {

using Fields = std::vector<std::string_view>;

constexpr std::uint64_t kLargestValue = std::uint64_t{1} << 30U;

enum ItemColumn : std::uint8_t { kItemKeySize, kItemKey, kItemValue, kItemWeight, kItemCumulative };

Headings::Role item_column_named(std::string_view name) {
  if (mentions(name, {"cum", "cdf"}) && !mentions(name, {"document"})) return kItemCumulative;
  if (mentions(name, {"pop", "weight", "freq", "prob"})) return kItemWeight;
  if (mentions(name, {"val"}) || name == "size") return kItemValue;
  if (!mentions(name, {"key"})) return Headings::kUnknown;
  return mentions(name, {"size", "sz", "len", "byte"}) ? kItemKeySize : kItemKey;
}

std::vector<Headings::Role> wanted_item_columns(const sdk::TextFile& /*file*/,
                                                std::vector<Headings::Role>& roles) {
  const auto has = [&](Headings::Role role) { return std::ranges::count(roles, role) > 0; };
  std::vector<Headings::Role> wanted{has(kItemKeySize) ? kItemKeySize : kItemKey, kItemValue,
                                     kItemWeight};
  if (has(kItemCumulative) && !has(kItemWeight)) {
    wanted = {kItemCumulative, kItemValue};
    if (has(kItemKey)) wanted.push_back(kItemKey);
  }
  // Two names settle a third.
  if (roles.size() == 3 && std::ranges::count_if(wanted, has) == 2 && wanted.size() == 3) {
    const Headings::Role unnamed = *std::ranges::find_if_not(wanted, has);
    std::ranges::replace(roles, Headings::kUnknown, unnamed);
  }
  if (!std::ranges::all_of(wanted, has)) wanted.clear();
  return wanted;
}

/// The worth of a number's last digit.
double last_place_of(std::string_view number) {
  const std::size_t end = std::min(number.find_first_of("eE"), number.size());
  const std::size_t point = std::min(number.find_first_of(".,"), end);
  const double exponent =
      end < number.size() ? parse_decimal(number.substr(end + 1)).value_or(0) : 0;
  return std::pow(10, exponent - static_cast<double>(point < end ? end - point - 1 : 0));
}

std::string as_percent(double share) {
  std::ostringstream text;
  text.precision(3);
  text << 100 * share << '%';
  return text.str();
}

class Reader {
 public:
  explicit Reader(const std::string& path) : file_(path) {}

  DatasetFile read(std::size_t most_rows) {
    Fields fields;
    while (const std::optional<std::string_view> line = file_.read_line()) {
      split_fields(*line, fields);
      if (fields.empty() || skip_heading(*line, fields)) continue;
      if (dataset_.rows.size() == most_rows) {
        file_.reject("a dataset has at most " + std::to_string(most_rows) +
                     " lines. Use a smaller file, and dataset.scale for more keys.");
      }
      add_row(*line, fields);
    }
    if (std::ranges::none_of(dataset_.rows, [](const auto& row) { return row.weight > 0; })) {
      throw sdk::BadInput(file_.path() +
                          ": no item has a popularity above zero. Write a line for each, with key "
                          "size, value size and popularity.");
    }
    is_cumulative_ ? check_remainder() : check_last_popularity();
    if (!is_cumulative_) std::ranges::sort(dataset_.rows, is_before);
    return std::move(dataset_);
  }

 private:
  /// A total order, so that keys are the same with any sorting algorithm.
  static bool is_before(const DatasetFile::Row& one, const DatasetFile::Row& other) {
    return std::tie(other.weight, one.key_size, one.value_size) <
           std::tie(one.weight, other.key_size, other.value_size);
  }

  bool skip_heading(std::string_view line, const Fields& fields) {
    if (!dataset_.rows.empty()) return headings_.repeats(line);
    const bool is_under_header =
        headings_.has_header() && fields.size() == headings_.roles().size();
    if (is_number(fields[0]) ||
        std::ranges::count_if(fields, is_number) >= (is_under_header ? 1 : 2))
      return false;
    headings_.add(file_, line);
    return true;
  }

  static bool is_number(std::string_view field) { return parse_decimal(field).has_value(); }

  void add_row(std::string_view line, Fields& fields) {
    const bool is_first = dataset_.rows.empty();
    if (is_first) headings_.confirm(line);
    if (headings_.has_header()) headings_.pick(file_, line, fields);
    if (is_first) headings_.has_header() ? take_named_format(fields) : detect_format(fields);
    if (is_reversed_) std::ranges::reverse(fields);
    if (fields.size() != columns_) reject_columns(fields);
    is_cumulative_ ? add_twitter_row(fields)
                   : add_memloader_row(fields, line.find(';') != std::string_view::npos);
  }

  /// Twitter's formats start with a probability, and have no third number.
  void detect_format(const Fields& first) {
    const bool starts_with_share = parse_decimal(first[0]).value_or(2) <= 1;
    const bool is_fraction = first[0].find_first_of(".,") != std::string_view::npos;
    is_cumulative_ = starts_with_share && first.size() >= 2 &&
                     (first.size() == 2 || !is_number(first[2]) || is_fraction);
    columns_ = is_cumulative_ && first.size() == 2 ? 2 : 3;
  }

  /// A column "key" that holds no sizes is of Twitter's scaled format, whatever the others' names.
  void take_named_format(const Fields& first) {
    const auto is_named = [&](Headings::Role role) {
      return std::ranges::count(headings_.roles(), role) > 0;
    };
    columns_ = first.size();
    is_cumulative_ = is_named(kItemCumulative) && !is_named(kItemWeight);
    is_reversed_ = !is_cumulative_ && !is_named(kItemKeySize) && !is_number(first[0]) &&
                   std::abs(parse_decimal(first[2]).value_or(0) - 1) <= 0.01;
    is_cumulative_ = is_cumulative_ || is_reversed_;
  }

  /// The last line takes all the probability that is left. The hottest keys usually come first, so
  /// more than the line before it has may be that of missing lines. A whole file can look the same,
  /// so only those are refused that no release has read.
  void check_remainder() {
    constexpr double kMostDropped = 0.01;
    std::vector<DatasetFile::Row>& rows = dataset_.rows;
    if (rows.size() == 1) {
      dataset_.warning = "it has one line, so its keys are all alike. Is it cut off?";
      return;
    }
    const auto exceeds = [&](double weight, double other) {
      return weight > 1.1 * other + last_place_ + 1e-6;
    };
    // In a file that is not quite in order, the last may be as hot as any other that is out of it.
    double most = rows[rows.size() - 2].weight;
    for (std::size_t row = 1; row + 1 < rows.size(); ++row) {
      if (exceeds(rows[row].weight, rows[row - 1].weight)) most = std::max(most, rows[row].weight);
    }
    double& last = rows.back().weight;
    if (!exceeds(last, most)) return;
    const std::string evidence = "its last line leaves " + as_percent(last) +
                                 " of the requests to one key, and the line before it has " +
                                 as_percent(rows[rows.size() - 2].weight) + ".";
    if (last - most <= kMostDropped) {
      dataset_.warning =
          "the file seems to be cut off: " + evidence + " The last key gets the same as that one.";
      last = rows[rows.size() - 2].weight;
    } else if (rows.size() >= 100 && last > rows.front().weight) {
      file_.reject("the file is cut off: " + evidence +
                   " Use all of it. If it is whole, put the hottest keys first.");
    } else {
      dataset_.warning = "the file may be cut off: " + evidence +
                         " It is used as it is. If it is whole, put the hottest keys first.";
    }
  }

  /// What is left of "1.5e-05" may be 1.5.
  void check_last_popularity() {
    const std::span<const DatasetFile::Row> rows = dataset_.rows;
    if (last_with_exponent_ == 0 || last_with_exponent_ + 1 != rows.size() ||
        rows.back().weight < 1)
      return;
    if (std::ranges::any_of(rows.first(rows.size() - 1), [](auto& row) { return row.weight >= 1; }))
      return;
    dataset_.warning =
        "the file may be cut off within its last popularity, which alone is not below 1. It is "
        "used as it is. If it is whole, move that line up.";
  }

  [[noreturn]] void reject_columns(const Fields& fields) const {
    const char* names = !is_cumulative_ ? "key size, value size and popularity"
                        : columns_ == 2 ? "cumulative probability and value size"
                                        : "cumulative probability, value size and key";
    file_.reject("this line has " + std::to_string(fields.size()) + " values. Write " +
                 std::to_string(columns_) + ": " + names + "." +
                 (fields.size() < columns_ ? kMayBeCutOff : ""));
  }

  [[nodiscard]] std::uint32_t read_value_size(std::string_view field) const {
    return static_cast<std::uint32_t>(read_whole(file_, field, "value size", 0, kLargestValue));
  }

  /// Spreadsheets write semicolons where a point parts thousands.
  void add_memloader_row(const Fields& fields, bool has_semicolons) {
    std::string_view popularity = fields[2];
    if (popularity.ends_with('%')) popularity.remove_suffix(1);
    const double weight = parse_decimal(popularity).value_or(-1);
    if (weight < 0 || weight > 1e200 || (has_semicolons && may_have_thousands(popularity))) {
      file_.reject("the popularity is " + in_quotes(popularity) +
                   ". Write a number of zero or more, with no thousands mark.");
    }
    dataset_.rows.push_back(
        {weight, 0, read_value_size(fields[1]),
         static_cast<std::uint8_t>(read_whole(file_, fields[0], "key size", 1, kMaxKeySize))});
    if (weight < 1 && popularity.find_first_of("eE") != std::string_view::npos)
      last_with_exponent_ = dataset_.rows.size();
  }

  /// The first column is the probability of this key and all colder ones.
  void add_twitter_row(const Fields& fields) {
    const double cumulative = parse_decimal(fields[0]).value_or(2);
    constexpr double kRoundingError = 1e-3;  // scaled files end slightly below zero
    if (cumulative > last_cumulative_ ||
        cumulative < (dataset_.rows.empty() ? 0.99 : -kRoundingError)) {
      file_.reject("the cumulative probability is " + in_quotes(fields[0]) +
                   ". It must fall from 1 to 0, with the hottest key first." +
                   (dataset_.rows.empty() ? " Is the file's start cut off or damaged?" : ""));
    }
    if (dataset_.rows.empty() && cumulative < 0.9999)
      dataset_.warning = "its probabilities start below 1. Is the file's start cut off or damaged?";
    last_place_ = std::min(last_place_, last_place_of(fields[0]));
    last_cumulative_ = cumulative;
    DatasetFile::Row row{.weight = std::max(cumulative, 0.0),
                         .value_size = read_value_size(fields[1])};
    if (!dataset_.rows.empty()) dataset_.rows.back().weight -= row.weight;
    if (fields.size() == 3) add_key(fields[2], row);
    dataset_.rows.push_back(row);
  }

  void add_key(std::string_view key, DatasetFile::Row& row) {
    if (key.size() > kMaxKeySize || !is_plain_key(key)) {
      file_.reject("the key " + in_quotes(key) +
                   " is over 250 bytes or has a space or a control character. Change it.");
    }
    row.key_offset = dataset_.keys.size();
    row.key_size = static_cast<std::uint8_t>(key.size());
    dataset_.keys += key;
    // The keys are random, so short ones repeat. Each keeps the size that it had first.
    if (key.size() <= 8) row.value_size = short_keys_.emplace(key, row.value_size).first->second;
  }

  sdk::TextFile file_;
  DatasetFile dataset_;
  bool is_cumulative_ = false;
  bool is_reversed_ = false;
  Headings headings_{{item_column_named, wanted_item_columns}};
  std::size_t columns_ = 3;
  std::size_t last_with_exponent_ = 0;  ///< Of the rows, from 1.
  double last_place_ = 1;               ///< To which the probabilities are rounded.
  double last_cumulative_ = 1;
  std::unordered_map<std::string, std::uint32_t> short_keys_;
};

}  // namespace

DatasetFile DatasetFile::read(const std::string& path, std::size_t most_rows) {
  return Reader(path).read(most_rows);
}

}  // namespace loadline::kv
