#include "select/page_outline.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <functional>
#include <vector>

#include "regex/match.hpp"
#include "script/escape.hpp"
#include "select/tag_scanner.hpp"

namespace loadline::web {
namespace {

constexpr auto kOutlinedTags = std::to_array<std::string_view>(
    {"img",      "image",  "link",     "script",   "style", "source",   "picture",
     "video",    "audio",  "track",    "iframe",   "frame", "frameset", "embed",
     "object",   "base",   "use",      "feimage",  "svg",   "math",     "foreignobject",
     "noscript", "select", "template", "plaintext"});
/// These change from visit to visit, and rules for images hardly test them.
constexpr auto kPassingAttributes = std::to_array<std::string_view>(
    {"href", "value", "nonce", "content", "action", "title", "alt", "datetime"});
constexpr auto kLoadingAttributes = std::to_array<std::string_view>(
    {"href", "xlink:href", "src", "srcset", "sizes", "imagesrcset", "imagesizes", "rel", "as",
     "type", "media", "poster", "preload", "autoplay", "default", "disabled", "nomodule", "data",
     "srcdoc"});

bool is_among(const auto& names, std::string_view name) {
  return std::ranges::any_of(
      names, [&](std::string_view each) { return each[0] == name[0] && each == name; });
}

void mix_in(std::uint64_t& hash, std::string_view text) {
  hash = (hash ^ std::hash<std::string_view>()(text)) * 0x9E3779B97F4A7C15U;
  hash ^= hash >> 32U;
}

bool has_dashes(std::string_view style) { return style.find("--") != std::string_view::npos; }

bool may_load(const TagScanner::Attribute& attribute) {
  if (attribute.name != "style") return attribute.name == "background";
  return attribute.value.find_first_of("(&") != std::string_view::npos ||
         has_dashes(attribute.value) || attribute.value.find("font") != std::string_view::npos;
}

/// Ids and data attributes often change from visit to visit. They count only if a style sheet of
/// the page names them.
class NamedAttributes {
 public:
  /// Tells whether it is one of these. `place` is a hash of what precedes it.
  bool add(const TagScanner::Attribute& attribute, std::uint64_t place) {
    const auto [name, value] = attribute;
    const bool is_id = name == "id" && value.find('&') == std::string_view::npos;
    if (!is_id && name != "for" && !name.starts_with("data-") && !name.starts_with("aria-"))
      return false;
    mix_in(place, name);
    mix_in(place, value);
    attributes_.push_back({word_of(name), word_of(is_id ? value : name), place});
    return true;
  }

  void add_sheet(std::string_view css) {
    for (const char sign : {'#', '['}) {
      for (std::size_t at = 0; (at = css.find(sign, at)) != std::string_view::npos;)
        add_word(css.substr(++at), sign == '[');
    }
  }

  /// Of those that count.
  std::uint64_t hash() {
    std::ranges::sort(words_);
    std::uint64_t sum = 0;
    for (const auto& [name, id, own_hash] : attributes_) {
      if (all_count_ || std::ranges::binary_search(words_, name) ||
          std::ranges::binary_search(words_, id))
        sum += own_hash;
    }
    return sum;
  }

 private:
  struct Noted {
    std::size_t name;
    std::size_t id;  ///< The name again, if it is no id.
    std::uint64_t hash;
  };

  static std::size_t word_of(std::string_view text) { return std::hash<std::string_view>()(text); }

  void add_word(std::string_view rest, bool is_name) {
    const std::string_view word(rest.begin(), std::ranges::find_if(rest, [](unsigned char letter) {
                                  return letter < 0x80 && std::isalnum(letter) == 0 &&
                                         letter != '-' && letter != '_';
                                }));
    if ((is_name && word.empty()) || rest.substr(word.size()).starts_with('\\')) all_count_ = true;
    words_.push_back(is_name ? word_of(lower_case(word.substr(0, TagScanner::kLongestName)))
                             : word_of(word));
  }

  std::vector<Noted> attributes_;
  std::vector<std::size_t> words_;  ///< What follows each # and [ in the sheets.
  bool all_count_ = false;          ///< One of those is not written plainly.
};

class Excerpt {
 public:
  explicit Excerpt(std::string_view html) : tag_(html) {}

  std::optional<std::string> make() {
    while (is_sure_ && tag_.next_tag()) {
      if (!tag_.is_end_tag()) is_among(kEnclosingTags, tag_.name()) ? copy_whole() : copy_tag();
    }
    return is_sure_ ? std::optional(std::move(text_)) : std::nullopt;
  }

 private:
  /// What these hold depends on them.
  static constexpr auto kEnclosingTags = std::to_array<std::string_view>(
      {"svg", "math", "picture", "video", "audio", "select", "template", "noscript"});
  static constexpr auto kHardTags = std::to_array<std::string_view>({"frameset", "plaintext"});

  struct Tag {
    std::string_view attributes;  ///< With the closing bracket.
    bool loads;
  };

  Tag read_tag() {
    static const RE2 loads(R"((?i)url\(|@import|image-set)", RE2::Latin1);
    const std::string_view name = tag_.name();
    const std::string_view start = tag_.rest();
    Tag tag{"", is_among(kOutlinedTags, name) && name != "style"};
    while (const std::optional<TagScanner::Attribute> attribute = tag_.next_attribute()) {
      tag.loads =
          tag.loads || may_load(*attribute) || (name == "input" && attribute->name == "src");
      const bool sets_variable = attribute->name == "style" && has_dashes(attribute->value);
      if (attribute->name == "background" ||
          (sets_variable && regex::partial_match(attribute->value, loads)))
        is_sure_ = false;
    }
    tag.attributes = start.substr(0, start.size() - tag_.rest().size());
    const std::string_view text = tag_.finish_tag();
    if (is_among(kHardTags, name) || !tag.attributes.ends_with('>') ||
        (name == "style" && regex::partial_match(text, loads)) ||
        (name == "script" && text.find("<!--") != std::string_view::npos))
      is_sure_ = false;
    return tag;
  }

  void copy_tag() {
    const Tag tag = read_tag();
    const std::string_view name = tag_.name();
    if (holds_only_text(name) && tag.attributes.ends_with("/>")) is_sure_ = false;
    if (!tag.loads) return;
    // Of any other element, only the style counts.
    const std::string_view shown = is_among(kOutlinedTags, name) || name == "input" ? name : "span";
    text_.append("<").append(shown).append(tag.attributes).append("</").append(shown) += '>';
  }

  void copy_whole() {
    const std::string name(tag_.name());
    const std::string_view start = tag_.rest();
    const bool is_foreign = name == "svg" || name == "math";
    int open = is_foreign && read_tag().attributes.ends_with("/>") ? 0 : 1;
    if (!is_foreign) read_tag();
    while (open > 0 && is_sure_) {
      is_sure_ = tag_.next_tag();
      if (!is_sure_) return;
      const bool is_closed = read_tag().attributes.ends_with("/>");
      if (tag_.name() == name) open += tag_.is_end_tag() ? -1 : 1;
      if (is_closed && !is_foreign && holds_only_text(tag_.name())) is_sure_ = false;
    }
    text_.append("<").append(name).append(start.substr(0, start.size() - tag_.rest().size()));
  }

  TagScanner tag_;
  std::string text_ = "<body>";
  bool is_sure_ = true;
};

}  // namespace

std::optional<std::string> excerpt_with_assets(std::string_view html) {
  return Excerpt(html).make();
}

PageOutline::PageOutline(std::string_view html) {
  NamedAttributes named;
  for (TagScanner tag(html); tag.next_tag();) {
    const bool is_outlined = is_among(kOutlinedTags, tag.name());
    const bool has_links = is_outlined || tag.name() == "input";
    std::uint64_t& hash = is_outlined ? of_assets : of_elements;
    hash += tag.is_end_tag() ? 1U : 0U;
    mix_in(hash, tag.name());
    while (const std::optional<TagScanner::Attribute> attribute = tag.next_attribute()) {
      const bool loads =
          (has_links && is_among(kLoadingAttributes, attribute->name)) || may_load(*attribute);
      if (!loads && (is_among(kPassingAttributes, attribute->name) ||
                     named.add(*attribute, of_elements + of_assets)))
        continue;
      mix_in(loads ? of_assets : of_elements, attribute->name);
      mix_in(loads ? of_assets : of_elements, attribute->value);
    }
    if (tag.name() != "style") continue;
    const std::string_view css = tag.finish_tag();
    mix_in(of_assets, css);
    named.add_sheet(css);
  }
  of_elements += of_assets + named.hash();
}

}  // namespace loadline::web
