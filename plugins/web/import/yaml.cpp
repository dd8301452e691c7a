#include "import/yaml.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "http/syntax.hpp"
#include "import/encodings.hpp"
#include "loadline/sdk/characters.hpp"
#include "regex/match.hpp"

namespace loadline::web::importing {
namespace {

constexpr std::size_t kLineWidth = 100;

/// Controls, and what editors or the spec's reader would change or hide.
bool needs_escape(std::uint32_t code) {
  return code < ' ' || (code >= 0x7F && code <= 0xA0) || (code >= 0x200B && code <= 0x200F) ||
         (code >= 0x2028 && code <= 0x202F) || code == 0xFEFF || (code >= 0xFFFD && code <= 0xFFFF);
}

std::string double_quoted(std::string_view text) {
  constexpr std::string_view kMeanings = "\n\r\t\"\\";
  std::string out = "\"";
  while (!text.empty()) {
    const std::string_view before = text;
    const std::optional<char32_t> character = sdk::take_character(text);
    const std::string_view letter = before.substr(0, before.size() - text.size());
    const std::uint32_t code = character.value_or(static_cast<unsigned char>(letter[0]));
    if (has(kMeanings, letter)) {
      out.append({'\\', std::string_view("nrt\"\\")[kMeanings.find(letter)]});
    } else if (needs_escape(code) || !character) {
      out += fmt::format("\\u{:04x}", code);
    } else {
      out += letter;
    }
  }
  return out + '"';
}

std::string quoted_if_needed(std::string_view text) {
  static const RE2 plain(R"([A-Za-z_/][\w./-]*)", RE2::Latin1);
  static const RE2 typed("(?i)true|false|null|yes|no|on|off", RE2::Latin1);
  static const RE2 for_single_quotes(R"([ -&(-~]*["\\][ -&(-~]*)", RE2::Latin1);
  if (regex::full_match(text, plain) && !regex::full_match(text, typed)) return std::string(text);
  return regex::full_match(text, for_single_quotes) ? fmt::format("'{}'", text)
                                                    : double_quoted(text);
}

std::string on_one_line(const Yaml& node) {
  if (node.kind == Yaml::Kind::kLiteral) return node.text;
  if (node.kind == Yaml::Kind::kBytes) return "!!binary \"" + http::base64(node.text) + '"';
  if (node.kind == Yaml::Kind::kText) return quoted_if_needed(replaced(node.text, "${", "$${"));
  const bool is_map = node.kind == Yaml::Kind::kMap;
  std::string line = is_map ? "{" : "[";
  for (std::size_t at = 0; at < node.children.size(); ++at) {
    if (at > 0) line += ", ";
    if (is_map) line += quoted_if_needed(node.keys[at]) + ": ";
    line += on_one_line(node.children[at]);
  }
  return line + (is_map ? "}" : "]");
}

/// Whether it reads better as a block, however short it is.
bool has_structure(const Yaml& node) {
  return node.find("steps") != nullptr || std::ranges::any_of(node.children, [&](const Yaml& each) {
           const bool is_step = node.kind == Yaml::Kind::kList && each.kind == Yaml::Kind::kMap;
           return is_step || !each.remark.empty() || has_structure(each);
         });
}

/// The first line has its indent already if `is_begun`.
void append_block(std::string& out, const Yaml& node, std::size_t indent, bool is_begun) {
  const bool is_map = node.kind == Yaml::Kind::kMap;
  for (std::size_t at = 0; at < node.children.size(); ++at) {
    const Yaml& child = node.children[at];
    const std::string label = is_map ? quoted_if_needed(node.keys[at]) + ":" : "-";
    if (indent == 0 && child.kind == Yaml::Kind::kMap) out += '\n';
    out.append(is_begun && at == 0 ? 0 : indent, ' ').append(label);
    const std::string line = on_one_line(child);
    const bool fits = indent + label.size() + line.size() < kLineWidth && !has_structure(child);
    if (child.children.empty() || (fits && (is_map || child.kind == Yaml::Kind::kList))) {
      out.append(" ").append(line).append(child.remark.empty() ? "" : "   # " + child.remark);
      out += '\n';
    } else {
      out += is_map ? '\n' : ' ';
      append_block(out, child, indent + 2, !is_map);
    }
  }
}

}  // namespace

Yaml Yaml::pair(std::string_view key, Yaml value) {
  Yaml map;
  map[key] = std::move(value);
  return map;
}

Yaml& Yaml::operator[](std::string_view name) {
  const auto at = static_cast<std::size_t>(std::ranges::find(keys, name) - keys.begin());
  if (at < keys.size()) return children[at];
  keys.emplace_back(name);
  return children.emplace_back();
}

const Yaml* Yaml::find(std::string_view name) const {
  const auto at = static_cast<std::size_t>(std::ranges::find(keys, name) - keys.begin());
  return at < keys.size() ? &children[at] : nullptr;
}

bool Yaml::operator==(const Yaml& other) const {
  return kind == other.kind && text == other.text && keys == other.keys &&
         children == other.children;
}

bool can_be_key(std::string_view name) {
  constexpr std::size_t kLongest = 150;  // YAML allows 1024 characters, with their escapes
  return !name.empty() && name.size() <= kLongest && is_text(name) && name != "<<" &&
         name != "!!binary";
}

std::string yaml_text(const Yaml& map) {
  std::string out;
  append_block(out, map, 0, false);
  return out;
}

}  // namespace loadline::web::importing
