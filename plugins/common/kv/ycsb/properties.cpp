#include "kv/ycsb/properties.hpp"

#include <algorithm>
#include <cmath>

#include "kv/keys/fields.hpp"
#include "loadline/sdk/characters.hpp"
#include "loadline/sdk/text.hpp"
#include "loadline/sdk/text_file.hpp"

namespace loadline::kv::ycsb {
namespace {

/// A line goes on in the next if it ends in a backslash that is not itself escaped.
bool is_continued(std::string_view line) {
  return (line.size() - (line.find_last_not_of('\\') + 1)) % 2 == 1;
}

/// No setting that is read has a use for Java's \t, \n or \u0041.
std::string without_escapes(std::string_view text) {
  std::string plain;
  for (std::size_t at = 0; at < text.size(); ++at)
    plain += text[at] == '\\' && at + 1 < text.size() ? text[++at] : text[at];
  return plain;
}

}  // namespace

void Properties::add_file(const std::string& path) {
  constexpr std::size_t kMostBytes = std::size_t{1} << 20U;
  sdk::TextFile file(path);
  std::size_t bytes = 0;
  const auto read_line = [&]() -> std::optional<std::string_view> {
    const std::optional<std::string_view> line = file.read_line();
    if (!line) return std::nullopt;
    bytes += line->size() + 1;
    if (bytes > kMostBytes) file.reject("a property file has at most 1 MiB. Is it the right one?");
    return sdk::trim(*line);
  };
  while (const std::optional<std::string_view> first = read_line()) {
    if (first->empty() || first->starts_with('#') || first->starts_with('!') || is_comment(*first))
      continue;
    std::string place = path + ":" + std::to_string(file.line_number());
    std::string line;
    std::string_view piece = *first;
    for (; is_continued(piece); piece = read_line().value_or(""))
      line += piece.substr(0, piece.size() - 1);
    line += piece;
    const std::string_view whole = line;
    const std::string_view name = whole.substr(0, whole.find_first_of("=: \t"));
    std::string_view rest = sdk::trim(whole.substr(name.size()));
    if (rest.starts_with('=') || rest.starts_with(':')) rest.remove_prefix(1);
    values_[without_escapes(sdk::trim(name))] = {without_escapes(trim_field(rest)),
                                                 std::move(place)};
  }
}

void Properties::add(const sdk::Option& entry) { values_[entry.key()] = {entry.text(), "", entry}; }

std::string Properties::text(const std::string& name, const char* fallback) {
  const auto found = values_.find(name);
  if (found == values_.end()) return fallback;
  found->second.is_read = true;
  return found->second.text;
}

double Properties::number(const std::string& name, double fallback, double most) {
  if (!has(name)) return fallback;
  const double value = sdk::plain_number(text(name, "")).value_or(-1);
  if (value < 0 || value > most)
    reject(name, "write a number from 0 to " + std::to_string(std::llround(most)) +
                     ", as in 0.5, and nothing after it.");
  return value;
}

std::uint64_t Properties::whole(const std::string& name, std::uint64_t fallback,
                                std::uint64_t least, std::uint64_t most) {
  if (!has(name)) return fallback;
  const std::string digits = text(name, "");
  const double value =
      digits.find('.') == std::string::npos ? sdk::plain_number(digits).value_or(-1) : -1;
  if (value < static_cast<double>(least) || value > static_cast<double>(most) ||
      value != std::floor(value))
    reject(name, "write a whole number from " + std::to_string(least) + " to " +
                     std::to_string(most) + ", in digits alone.");
  return static_cast<std::uint64_t>(value);
}

bool Properties::flag(const std::string& name, bool fallback) {
  return has(name) ? choice(name, {"false", "true"}) == 1 : fallback;
}

std::size_t Properties::choice(const std::string& name, const std::vector<std::string>& words) {
  if (!has(name)) return 0;
  const auto found = std::ranges::find(words, lower_case(text(name, "")));
  if (found != words.end()) return static_cast<std::size_t>(found - words.begin());
  std::string list;
  for (const std::string& word : words) list += (list.empty() ? "" : ", ") + word;
  reject(name, "write one of: " + list + ".");
}

void Properties::reject(const std::string& name, const std::string& message) const {
  const Value& value = values_.at(name);
  if (value.option) value.option->reject(message);
  throw sdk::BadInput((value.place.empty() ? "" : value.place + ": ") + name + " is \"" +
                      sdk::printable(value.text, 60) + "\": " + message);
}

std::vector<std::string> Properties::unread_names() const {
  std::vector<std::string> names;
  for (const auto& [name, value] : values_) {
    if (!value.is_read) names.push_back(name);
  }
  return names;
}

}  // namespace loadline::kv::ycsb
