#include "core/spec/values.hpp"

#include <fmt/core.h>
#include <yaml-cpp/binary.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/base/quantity.hpp"
#include "core/base/text.hpp"
#include "core/spec/keys.hpp"
#include "core/spec/yaml.hpp"

namespace loadline {

bool is_binary(const Node& node) {
  return node.is_map() && node.children.size() == 1 && node.children.front().key == kBinaryKey;
}

std::string read_bytes(const Node& node) {
  if (!is_binary(node)) return node.is_text() ? node.text : read_text(node);
  std::string digits = read_text(node.children.front());
  std::erase_if(digits, [](unsigned char letter) { return std::isspace(letter) != 0; });
  digits.resize((digits.size() + 3) / 4 * 4, '=');
  const std::vector<unsigned char> bytes = YAML::DecodeBase64(digits);
  if (YAML::EncodeBase64(bytes.data(), bytes.size()) != digits)
    node.reject("this is not base64, which !!binary asks for. Write what `base64 FILE` prints.");
  return {bytes.begin(), bytes.end()};
}

const std::string& read_text(const Node& node) {
  if (is_binary(node)) node.reject("!!binary is not taken here. Write the value as text.");
  if (node.text.find('\0') != std::string::npos)
    node.reject("this holds a NUL, which cannot be passed on here. Remove it.");
  if (node.kind == LL_NODE_EMPTY) node.reject("the value is missing. Give one, or remove the key.");
  if (!node.is_text()) {
    node.reject("expected a single value here, not a {}. If this is text, quote it.",
                node.is_list() ? "list" : "map");
  }
  return node.text;
}

bool read_flag(const Node& node) {
  const std::string word = to_lower(trim(read_text(node)));
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  node.reject("\"{}\" is neither true nor false. Write one of the two.", node.text);
}

double read_signed_quantity(const Node& node, ll_unit unit) {
  const ParsedQuantity parsed = parse_quantity(read_text(node), unit);
  if (!parsed.value) node.reject(parsed.fault);
  return *parsed.value;
}

double read_quantity(const Node& node, ll_unit unit) {
  const double value = read_signed_quantity(node, unit);
  if (value < 0) node.reject("\"{}\" is negative. Remove the sign.", node.text);
  if (unit == LL_UNIT_DURATION && value > static_cast<double>(kLongestDuration))
    node.reject("\"{}\" is too long. Write at most 365d.", node.text);
  if (unit == LL_UNIT_SHARE && value > 1) {
    node.reject("\"{}\" is more than all. Write at most 100%.", node.text);
  }
  return value;
}

double read_positive_quantity(const Node& node, ll_unit unit) {
  const double value = read_quantity(node, unit);
  if (value == 0) node.reject("this cannot be zero. Give a value above zero.");
  return value;
}

double read_weight(const Node& node) {
  return trim(read_text(node)).ends_with('%') ? 100 * read_quantity(node, LL_UNIT_SHARE)
                                              : read_quantity(node, LL_UNIT_NUMBER);
}

std::uint64_t read_integer(const Node& node, std::uint64_t least, std::uint64_t most) {
  const std::string& text = read_text(node);
  std::uint64_t value = 0;
  // Plain digits are read exactly: a double cannot hold every seed.
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  bool whole = true;
  if (error != std::errc{} || end != text.data() + text.size()) {
    const double number = read_signed_quantity(node, LL_UNIT_NUMBER);
    whole = number >= 0 && number < 0x1p63 && std::abs(number - std::round(number)) < 1e-6;
    if (whole) value = static_cast<std::uint64_t>(std::llround(number));
  }
  if (!whole || value < least || value > most) {
    node.reject("\"{}\" is out of range. Write a whole number from {} to {}.", text, least, most);
  }
  return value;
}

Nanos read_duration(const Node& node) {
  return std::llround(read_quantity(node, LL_UNIT_DURATION));
}

Nanos read_positive_duration(const Node& node) {
  const Nanos duration = read_duration(node);
  if (duration == 0) node.reject("this cannot be zero. Give a time such as 1s.");
  return duration;
}

std::size_t read_choice(const Node& node, const std::vector<std::string>& names) {
  const std::string_view word = trim(read_text(node));
  auto found = std::ranges::find(names, word);
  if (found == names.end() && std::ranges::count(names, to_lower(word), to_lower) == 1)
    found = std::ranges::find(names, to_lower(word), to_lower);
  if (found == names.end()) node.reject("\"{}\" is not known here. {}", word, suggest(word, names));
  return static_cast<std::size_t>(found - names.begin());
}

std::filesystem::path path_from(const Node& place, const std::string& path) {
  return (place.line > 0 ? std::filesystem::path(place.source).parent_path() : "") / path;
}

std::span<const Node> read_list(const Node& node) {
  if (node.is_list() || node.kind == LL_NODE_EMPTY) return node.children;
  return {&node, 1};
}

void allow_keys(const Node& node, const std::vector<std::string>& names) {
  if (node.is_text() || node.is_list()) {
    node.reject("expected `key: value` pairs here. The keys are: {}.", join(names, ", "));
  }
  for (const Node& child : node.children) {
    if (std::ranges::find(names, child.key) == names.end()) {
      child.reject("unknown key \"{}\". {}", child.key, suggest(child.key, names));
    }
  }
}

std::vector<std::string> spec_keys(std::string_view prefix) {
  std::vector<std::string> names;
  for (const ll_option& option : kSpecKeys) {
    if (std::string_view(option.key).starts_with(prefix))
      add_once(names, split(option.key + prefix.size(), '.')[0]);
  }
  return names;
}

void apply_spec_keys(Node& node, std::string_view prefix,
                     const std::map<std::string, std::string>& defaults) {
  std::vector<ll_option> options;
  for (const ll_option& option : kSpecKeys) {
    const std::string_view key = option.key;
    // The entries of a list are for its reader to check.
    if (!key.starts_with(prefix) || key.find("[]", prefix.size()) != std::string_view::npos)
      continue;
    ll_option& own =
        options.emplace_back(ll_option{option.key + prefix.size(), option.default_value, ""});
    if (defaults.contains(own.key))
      own.default_value = defaults.at(own.key).empty() ? nullptr : defaults.at(own.key).c_str();
  }
  apply_options(node, options);
}

bool is_default(const Node& node) {
  return node.children.empty() ? node.source == "default" && node.line == 0
                               : std::ranges::all_of(node.children, is_default);
}

void apply_options(Node& node, std::span<const ll_option> options) {
  std::vector<std::string> names;
  for (const ll_option& option : options) add_once(names, split(option.key, '.').at(0));
  allow_keys(node, names);
  node.kind = LL_NODE_MAP;

  for (const std::string& name : names) {
    std::vector<ll_option> nested;
    for (const ll_option& option : options) {
      if (std::string_view(option.key).starts_with(name + ".")) {
        nested.push_back({option.key + name.size() + 1, option.default_value, option.help});
      } else if (option.key == name && option.default_value != nullptr &&
                 node.find(name) == nullptr) {
        node.put(name, parse_yaml(option.default_value, "default", SourceKind::kOption));
      }
    }
    if (nested.empty()) continue;
    const bool is_given = node.find(name) != nullptr;
    Node& child = node.find_or_add(name);
    apply_options(child, nested);
    if (!is_given && child.children.empty()) node.erase(name);
  }
}

}  // namespace loadline
