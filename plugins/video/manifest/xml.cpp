#include "manifest/xml.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "http/syntax.hpp"
#include "loadline/sdk/text.hpp"
#include "manifest/timeline.hpp"

namespace loadline::video::manifest {
namespace {

std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

Error error_at(std::string_view source, std::ptrdiff_t offset, Fault fault, std::string_view text) {
  const std::string_view before = source.substr(0, static_cast<std::size_t>(offset));
  return {fault, fmt::format("line {}: {}", std::ranges::count(before, '\n') + 1, text)};
}

/// Some packagers write "90000.0".
std::optional<std::uint64_t> parse_whole_number(std::string_view text) {
  const std::optional<std::uint64_t> count = http::parse_count(sdk::take_field(text, '.'));
  const bool is_whole = text.find_first_not_of('0') == std::string_view::npos;
  return count && *count <= Timeline::kMostTicks && is_whole ? count : std::nullopt;
}

std::optional<ByteRange> parse_byte_range(std::string_view text) {
  if (text.find('-') == std::string_view::npos) return std::nullopt;
  const std::optional<std::uint64_t> first = parse_whole_number(sdk::take_field(text, '-'));
  if (!first) return std::nullopt;
  if (text.empty()) return ByteRange{*first, 0};
  const std::optional<std::uint64_t> last = parse_whole_number(text);
  if (!last || *last < *first) return std::nullopt;
  return ByteRange{*first, *last - *first + 1};
}

}  // namespace

Element Element::load_mpd(std::string_view text, pugi::xml_document& document) {
  constexpr std::ptrdiff_t kMostTags = 1'000'000;
  constexpr std::string_view kExpected = "an HLS playlist or a DASH MPD";
  if (std::ranges::count(text, '<') > kMostTags) {
    throw Error(Fault::kTooLarge, fmt::format("the manifest has over {} XML tags", kMostTags));
  }
  // pugixml expands no declared entity and opens no file, but links would then be wrong.
  const pugi::xml_parse_result result = document.load_buffer(
      text.data(), text.size(), pugi::parse_default | pugi::parse_doctype, pugi::encoding_auto);
  for (const pugi::xml_node& node : document.children()) {
    if (node.type() == pugi::node_doctype &&
        std::string_view(node.value()).find("<!ENTITY") != std::string_view::npos) {
      throw Error(Fault::kEntities, "the manifest declares XML entities, which are not supported");
    }
  }
  const std::string_view root = local_name(document.document_element().name());
  if (root == "SmoothStreamingMedia") {
    throw Error(Fault::kUnsupported, "Smooth Streaming is not supported. Use HLS or DASH");
  }
  if (root != "MPD") reject_format(text, kExpected);
  if (result.status != pugi::status_ok) {
    throw error_at(text, result.offset, Fault::kMalformed,
                   fmt::format("the XML is broken or cut short: {}", result.description()));
  }
  return {document.document_element(), text};
}

std::vector<Element> Element::children(std::string_view name) const {
  std::vector<Element> found;
  for (const pugi::xml_node& node : node_.children()) {
    if (local_name(node.name()) == name) found.emplace_back(node, source_);
  }
  return found;
}

std::optional<Element> Element::child(std::string_view name) const {
  for (const pugi::xml_node& node : node_.children()) {
    if (local_name(node.name()) == name) return Element(node, source_);
  }
  return std::nullopt;
}

std::string_view Element::content() const { return http::trimmed(node_.text().get()); }

std::optional<std::string_view> Element::text(std::string_view name) const {
  for (const pugi::xml_attribute& attribute : node_.attributes()) {
    if (local_name(attribute.name()) != name) continue;
    const std::string_view value = http::trimmed(attribute.value());
    if (!value.empty()) return value;
  }
  return std::nullopt;
}

template <typename Parser>
auto Element::parsed(std::string_view name, Parser parse, std::string_view example) const {
  const std::optional<std::string_view> written = text(name);
  const auto value = written ? parse(*written) : std::nullopt;
  if (written && !value) {
    throw error(Fault::kMalformed,
                fmt::format("{}@{} is {}, where {} belongs", local_name(node_.name()), name,
                            excerpt(*written), example));
  }
  return value;
}

std::optional<std::uint64_t> Element::count(std::string_view name) const {
  return parsed(name, parse_whole_number, "a whole number from 0 to 2^63");
}

std::optional<Seconds> Element::duration(std::string_view name) const {
  return parsed(name, parse_iso_duration, "a duration such as PT1M30S");
}

std::optional<Date> Element::date(std::string_view name) const {
  return parsed(name, parse_iso_date, "a date such as 2024-05-01T12:00:00Z");
}

std::optional<ByteRange> Element::range(std::string_view name) const {
  return parsed(name, parse_byte_range, "a byte range such as 0-499");
}

Error Element::error(Fault fault, const std::string& text) const {
  return error_at(source_, node_.offset_debug(), fault, text);
}

}  // namespace loadline::video::manifest
