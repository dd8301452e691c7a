#include "kv/trace/trace_file.hpp"

#include <algorithm>
#include <array>

#include "kv/keys/fields.hpp"
#include "kv/keys/key.hpp"

namespace loadline::kv {
namespace {

/// A whole second is held in memory, to spread its requests.
constexpr std::uint64_t kMostLinesInASecond = 2'000'000;
constexpr std::uint64_t kMostSecondsBack = 10;
constexpr std::uint64_t kLargestNumber = 0xffff'ffff;

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

bool is_heading(std::string_view line) {
  std::vector<std::string_view> fields;
  split_fields(line, fields);
  return !is_digit(line.front()) && std::ranges::count_if(fields, [](auto field) {
                                      return parse_decimal(field).has_value();
                                    }) < 3;
}

/// What follows the timestamp.
char separator_of(std::string_view line) {
  const std::size_t after = line.find_first_not_of(' ', line.find_first_of(",;\t "));
  const char next = after != std::string_view::npos ? line[after] : ' ';
  return next == ',' || next == ';' || next == '\t' ? next : ' ';
}

bool is_same_word(std::string_view text, std::string_view lower) {
  return std::ranges::equal(text, lower, {},
                            [](char letter) { return static_cast<char>(letter | ' '); });
}

}  // namespace

std::optional<TraceLine> TraceFile::next() {
  while (const std::optional<std::string_view> read = file_.read_line()) {
    std::string_view line = trim_field(*read);
    while (line.ends_with(',') || line.ends_with(';'))
      line = trim_field(line.substr(0, line.size() - 1));
    if (line.empty() || is_comment(line)) continue;
    if (first_timestamp_ || !is_heading(line)) return parse(line);
    if (const char separator = separator_of(line);
        separator != ' ' && std::ranges::count(line, separator) >= 7) {
      file_.reject("this header has over seven columns. Remove the others, such as a row index.");
    }
  }
  if (first_timestamp_) return std::nullopt;
  throw sdk::BadInput(file_.path() +
                      ": the trace holds no request. Name a file in Twitter's cache-trace format.");
}

TraceLine TraceFile::parse(std::string_view line) {
  // Keys may hold the separator, so the columns after the key are taken from the end.
  const char separator = separator_of(line);
  std::array<std::string_view, 7> fields;
  for (std::size_t column = fields.size() - 1; column > 0; --column) {
    const std::size_t cut = column > 1 ? line.rfind(separator) : line.find(separator);
    if (cut == std::string_view::npos) {
      file_.reject(
          "columns are missing. Write timestamp, key, key size, value size, client, operation and "
          "TTL.");
    }
    fields[column] = trim_field(line.substr(cut + 1));
    line = line.substr(0, cut);
    if (separator == ' ') line = trim_field(line);
  }

  const auto* verb =
      std::ranges::find_if(kVerbNames, [&](auto name) { return is_same_word(fields[5], name); });
  if (verb == kVerbNames.end()) {
    file_.reject(
        "the operation is " + in_quotes(fields[5]) +
        ". Write get, gets, set, add, replace, append, prepend, cas, incr, decr, touch or delete.");
  }
  const auto number = [&](std::size_t column, const char* name, std::uint64_t least,
                          std::uint64_t most) {
    return static_cast<std::uint32_t>(read_whole(file_, fields[column], name, least, most));
  };
  return {read_second(trim_field(line)),
          fields[1],
          number(2, "key size", 1, kMaxKeySize),
          number(3, "value size", 0, kLargestNumber),
          static_cast<Verb>(verb - kVerbNames.begin()),
          number(6, "TTL", 0, kLargestNumber)};
}

std::uint64_t TraceFile::read_second(std::string_view field) {
  const std::size_t point = field.find('.');
  if (point != std::string_view::npos && std::ranges::all_of(field.substr(point + 1), is_digit)) {
    field = field.substr(0, point);
  }
  const std::uint64_t timestamp =
      read_whole(file_, field, "timestamp in seconds", 0, kLargestNumber);
  if (timestamp + kMostSecondsBack < last_timestamp_) {
    file_.reject("time goes back by " + std::to_string(last_timestamp_ - timestamp) +
                 " seconds here. Sort the trace by its first column.");
  }
  if (timestamp > last_timestamp_) lines_in_second_ = 0;
  if (++lines_in_second_ > kMostLinesInASecond) {
    file_.reject("over two million requests share one second. Split the trace, or sample it.");
  }
  last_timestamp_ = std::max(last_timestamp_, timestamp);
  if (!first_timestamp_) first_timestamp_ = timestamp;
  return last_timestamp_ - *first_timestamp_;
}

}  // namespace loadline::kv
