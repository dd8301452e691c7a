#include "select/page_outline.hpp"

#include <algorithm>
#include <array>
#include <functional>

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

bool may_load(const TagScanner::Attribute& attribute) {
  if (attribute.name != "style") return attribute.name == "background";
  return attribute.value.find_first_of("(&") != std::string_view::npos ||
         attribute.value.find("--") != std::string_view::npos ||
         attribute.value.find("font") != std::string_view::npos;
}

}  // namespace

PageOutline::PageOutline(std::string_view html) {
  for (TagScanner tag(html); tag.next_tag();) {
    const bool is_outlined = is_among(kOutlinedTags, tag.name());
    const bool has_links = is_outlined || tag.name() == "input";
    std::uint64_t& hash = is_outlined ? of_assets : of_elements;
    hash += tag.is_end_tag() ? 1U : 0U;
    mix_in(hash, tag.name());
    while (const std::optional<TagScanner::Attribute> attribute = tag.next_attribute()) {
      const bool loads =
          (has_links && is_among(kLoadingAttributes, attribute->name)) || may_load(*attribute);
      if (!loads && is_among(kPassingAttributes, attribute->name)) continue;
      mix_in(loads ? of_assets : of_elements, attribute->name);
      mix_in(loads ? of_assets : of_elements, attribute->value);
    }
    if (tag.name() == "style") mix_in(of_assets, tag.finish_tag());
  }
  of_elements += of_assets;
}

}  // namespace loadline::web
