#include "kv/keys/dataset_file.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <unordered_map>

#include "kv/keys/fields.hpp"
#include "kv/keys/key.hpp"

namespace loadline::kv {
namespace {

using Fields = std::vector<std::string_view>;

constexpr std::uint64_t kLargestValue = std::uint64_t{1} << 30U;

/// Memloader's: key size, value size, popularity.
constexpr std::array<std::size_t, 3> kColumns{0, 1, 2};
constexpr std::size_t kUnknown = 3;

/// The column that each cell of a heading names.
std::vector<std::size_t> columns_named_in(std::string_view line) {
  std::string text(trim_field(line));
  std::erase(text, '"');
  std::ranges::transform(text, text.begin(), [](unsigned char letter) {
    return static_cast<char>(std::tolower(letter));
  });
  if (text.find_first_of(",;\t") != std::string::npos) std::ranges::replace(text, ' ', '_');
  Fields cells;
  split_fields(text, cells);
  std::vector<std::size_t> named;
  for (const std::string_view cell : cells) {
    const auto has = [&](const char* word) { return cell.find(word) != std::string_view::npos; };
    if (cell == "size") continue;  // of "key size", between spaces
    named.push_back(has("pop") || has("weight") || has("freq") ? 2
                    : has("val")                               ? 1
                    : has("key")                               ? 0
                                                               : kUnknown);
  }
  return named;
}

class Reader {
 public:
  explicit Reader(const std::string& path) : file_(path) {}

  DatasetFile read() {
    Fields fields;
    while (const std::optional<std::string_view> line = file_.read_line()) {
      split_fields(*line, fields);
      if (fields.empty() || (dataset_.rows.empty() && skip_heading(*line, fields))) continue;
      if (dataset_.rows.empty()) detect_format(fields);
      if (fields.size() != columns_) reject_columns(fields);
      is_cumulative_ ? add_twitter_row(fields)
                     : add_memloader_row(fields, line->find(';') != std::string_view::npos);
    }
    if (std::ranges::none_of(dataset_.rows, [](const auto& row) { return row.weight > 0; })) {
      throw sdk::BadInput(file_.path() +
                          ": no item has a popularity above zero. Write a line for each, with key "
                          "size, value size and popularity.");
    }
    // The last line takes all the probability that is left.
    const std::vector<DatasetFile::Row>& rows = dataset_.rows;
    if (is_cumulative_ && rows.size() >= 100 && rows.back().weight > rows.front().weight) {
      file_.reject(
          "the file ends before its probabilities near zero, so it is cut off. Use all of it.");
    }
    if (!is_cumulative_) std::ranges::sort(dataset_.rows, is_before);
    return std::move(dataset_);
  }

 private:
  /// A total order, so that keys are the same with any sorting algorithm.
  static bool is_before(const DatasetFile::Row& one, const DatasetFile::Row& other) {
    return std::tie(other.weight, one.key_size, one.value_size) <
           std::tie(one.weight, other.key_size, other.value_size);
  }

  /// A title or header. One that names Memloader's columns in another order is followed.
  bool skip_heading(std::string_view line, const Fields& fields) {
    const auto is_number = [](std::string_view field) { return parse_decimal(field).has_value(); };
    if (is_number(fields[0]) || std::ranges::count_if(fields, is_number) >= 2) return false;
    std::vector<std::size_t> named = columns_named_in(line);
    if (named.size() != order_.size() || std::ranges::count(named, kUnknown) > 1) return true;
    // Two names settle the third.
    const auto unnamed = static_cast<std::size_t>(
        std::ranges::find_if(
            kColumns, [&](std::size_t each) { return std::ranges::count(named, each) == 0; }) -
        kColumns.begin());
    std::ranges::replace(named, kUnknown, unnamed);
    if (!std::ranges::is_permutation(named, kColumns)) return true;
    for (std::size_t place = 0; place < named.size(); ++place) order_[named[place]] = place;
    has_header_ = true;
    return true;
  }

  /// Twitter's formats start with a probability, and have no third number.
  void detect_format(const Fields& first) {
    const bool starts_with_share = parse_decimal(first[0]).value_or(2) <= 1;
    const bool is_fraction = first[0].find_first_of(".,") != std::string_view::npos;
    is_cumulative_ =
        starts_with_share &&
        (first.size() == 2 ||
         (first.size() == 3 && (!parse_decimal(first[2]) || (is_fraction && !has_header_))));
    columns_ = is_cumulative_ ? first.size() : 3;
  }

  [[noreturn]] void reject_columns(const Fields& fields) const {
    const char* names = !is_cumulative_ ? "key size, value size and popularity"
                        : columns_ == 2 ? "cumulative probability and value size"
                                        : "cumulative probability, value size and key";
    file_.reject("this line has " + std::to_string(fields.size()) + " values. Write " +
                 std::to_string(columns_) + ": " + names + ".");
  }

  [[nodiscard]] std::uint32_t read_value_size(std::string_view field) const {
    return static_cast<std::uint32_t>(read_whole(file_, field, "value size", 0, kLargestValue));
  }

  /// Spreadsheets write semicolons where a point parts thousands.
  void add_memloader_row(const Fields& fields, bool has_semicolons) {
    std::string_view popularity = fields[order_[2]];
    if (popularity.ends_with('%')) popularity.remove_suffix(1);
    const double weight = parse_decimal(popularity).value_or(-1);
    if (weight < 0 || weight > 1e200 || (has_semicolons && may_have_thousands(popularity))) {
      file_.reject("the popularity is " + in_quotes(popularity) +
                   ". Write a number of zero or more, with no thousands mark.");
    }
    dataset_.rows.push_back({weight, 0, read_value_size(fields[order_[1]]),
                             static_cast<std::uint8_t>(read_whole(file_, fields[order_[0]],
                                                                  "key size", 1, kMaxKeySize))});
  }

  /// The first column is the probability of this key and all colder ones.
  void add_twitter_row(const Fields& fields) {
    const double cumulative = parse_decimal(fields[0]).value_or(2);
    constexpr double kRoundingError = 1e-3;  // scaled files end slightly below zero
    if (cumulative > last_cumulative_ ||
        cumulative < (dataset_.rows.empty() ? 0.99 : -kRoundingError)) {
      file_.reject("the cumulative probability is " + in_quotes(fields[0]) +
                   ". It must fall from 1 to 0, with the hottest key first.");
    }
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
                   " is over 250 bytes or has a control character. Change it.");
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
  bool has_header_ = false;
  std::size_t columns_ = 3;
  std::array<std::size_t, 3> order_ = kColumns;  ///< Where each column stands.
  double last_cumulative_ = 1;
  std::unordered_map<std::string, std::uint32_t> short_keys_;
};

}  // namespace

DatasetFile DatasetFile::read(const std::string& path) { return Reader(path).read(); }

}  // namespace loadline::kv
