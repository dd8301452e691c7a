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
  const std::size_t after = line.find_first_not_of(' ', line.find_first_of(",;\t| "));
  const char next = after != std::string_view::npos ? line[after] : ' ';
  return next == ',' || next == ';' || next == '\t' || next == '|' ? next : ' ';
}

bool is_same_word(std::string_view text, std::string_view lower) {
  return std::ranges::equal(text, lower, {},
                            [](char letter) { return static_cast<char>(letter | ' '); });
}

enum TraceColumn : std::uint8_t {
  kTracedTime,
  kTracedKey,
  kTracedKeySize,
  kTracedValueSize,
  kTracedClient,
  kTracedOperation,
  kTracedTtl
};
constexpr auto kUsualColumns =
    std::to_array<Headings::Role>({kTracedTime, kTracedKey, kTracedKeySize, kTracedValueSize,
                                   kTracedClient, kTracedOperation, kTracedTtl});

Headings::Role trace_column_named(std::string_view name) {
  if (mentions(name, {"ttl", "live", "expir"})) return kTracedTtl;
  if (name.starts_with("time") || name == "ts") return kTracedTime;
  if (mentions(name, {"val"})) return kTracedValueSize;
  if (mentions(name, {"key"}))
    return mentions(name, {"size", "sz", "len", "byte"}) ? kTracedKeySize : kTracedKey;
  if (mentions(name, {"client"})) return kTracedClient;
  if (name == "op" || mentions(name, {"operation", "command", "cmd", "verb"}))
    return kTracedOperation;
  return Headings::kUnknown;
}

std::vector<Headings::Role> wanted_trace_columns(const sdk::TextFile& file,
                                                 std::vector<Headings::Role>& roles) {
  const auto may_be = [](Headings::Role role, Headings::Role usual) {
    return role == usual || role == Headings::kUnknown;
  };
  const auto named = std::ranges::count_if(roles, [](auto role) { return role <= kTracedTtl; });
  if (named >= 3 && std::ranges::equal(roles, kUsualColumns, may_be))
    roles.assign(kUsualColumns.begin(), kUsualColumns.end());
  std::vector<Headings::Role> wanted{kTracedTime,      kTracedKey,       kTracedKeySize,
                                     kTracedValueSize, kTracedOperation, kTracedTtl};
  if (std::ranges::all_of(wanted, [&](auto role) { return std::ranges::count(roles, role) > 0; }))
    return wanted;
  if (named < 4) return {};
  file.reject(
      "this header does not say which column is which. Name them timestamp, key, key size, value "
      "size, client, operation and TTL; or keep that order and remove others, such as a row "
      "index.");
}

}  // namespace

TraceFile::TraceFile(const std::string& path)
    : file_(path), headings_({trace_column_named, wanted_trace_columns}) {}

std::optional<TraceLine> TraceFile::next() {
  while (const std::optional<std::string_view> read = file_.read_line()) {
    std::string_view line = trim_field(*read);
    while (line.ends_with(',') || line.ends_with(';'))
      line = trim_field(line.substr(0, line.size() - 1));
    if (line.empty() || is_comment(line) || headings_.repeats(*read)) continue;
    if (!first_timestamp_) {
      if (is_heading(line)) {
        headings_.add(file_, *read);
        continue;
      }
      headings_.confirm(*read);
      follows_header_ =
          headings_.has_header() && !std::ranges::equal(headings_.roles(), kUsualColumns);
    }
    follows_header_ ? headings_.pick(file_, *read, fields_) : split_as_usual(line);
    return parse_fields();
  }
  if (first_timestamp_) return std::nullopt;
  throw sdk::BadInput(file_.path() +
                      ": the trace holds no request. Name a file in Twitter's cache-trace format.");
}

// Keys may hold the separator, so the columns after the key are taken from the end.
void TraceFile::split_as_usual(std::string_view line) {
  const char separator = separator_of(line);
  fields_.resize(kUsualColumns.size());
  for (std::size_t column = kTracedTtl; column > kTracedTime; --column) {
    const std::size_t cut = column > kTracedKey ? line.rfind(separator) : line.find(separator);
    if (cut == std::string_view::npos) {
      file_.reject(std::string("columns are missing. Write timestamp, key, key size, value size, "
                               "client, operation and TTL.") +
                   kMayBeCutOff);
    }
    fields_[column] = trim_field(line.substr(cut + 1));
    line = line.substr(0, cut);
    if (separator == ' ') line = trim_field(line);
  }
  fields_[kTracedTime] = trim_field(line);
  fields_.erase(fields_.begin() + kTracedClient);
}

TraceLine TraceFile::parse_fields() {
  const auto* verb =
      std::ranges::find_if(kVerbNames, [&](auto name) { return is_same_word(fields_[4], name); });
  if (verb == kVerbNames.end()) {
    file_.reject(
        "the operation is " + in_quotes(fields_[4]) +
        ". Write get, gets, set, add, replace, append, prepend, cas, incr, decr, touch or delete." +
        (parse_decimal(fields_[4]) ? " Or a column is missing, or a thousands mark has added one."
                                   : ""));
  }
  const auto number = [&](std::size_t column, const char* name, std::uint64_t least,
                          std::uint64_t most) {
    return static_cast<std::uint32_t>(read_whole(file_, fields_[column], name, least, most));
  };
  return {read_second(fields_[0]),
          fields_[1],
          number(2, "key size", 1, kMaxKeySize),
          number(3, "value size", 0, kLargestNumber),
          static_cast<Verb>(verb - kVerbNames.begin()),
          number(5, "TTL", 0, kLargestNumber)};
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
