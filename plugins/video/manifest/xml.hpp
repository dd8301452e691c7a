#pragma once

#include <pugixml.hpp>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "manifest/values.hpp"

namespace loadline::video::manifest {

/// An element of an MPD. Names are compared without their namespace prefix. An attribute that is
/// absent or blank gives nothing, and one that cannot be read throws Error.
class Element {
 public:
  /// `source` is the document's text. Both outlive the element.
  Element(pugi::xml_node node, std::string_view source) : node_(node), source_(source) {}

  /// Loads `text` into `document`. It refuses entities, and anything but an MPD.
  static Element load_mpd(std::string_view text, pugi::xml_document& document);

  [[nodiscard]] std::vector<Element> children(std::string_view name) const;
  [[nodiscard]] std::optional<Element> child(std::string_view name) const;
  [[nodiscard]] std::string_view content() const;

  [[nodiscard]] std::optional<std::string_view> text(std::string_view name) const;
  /// Under 2^63.
  [[nodiscard]] std::optional<std::uint64_t> count(std::string_view name) const;
  [[nodiscard]] std::optional<Seconds> duration(std::string_view name) const;
  [[nodiscard]] std::optional<Date> date(std::string_view name) const;
  /// "first-last" or "first-"
  [[nodiscard]] std::optional<ByteRange> range(std::string_view name) const;

  /// Blames the element's line.
  [[nodiscard]] Error error(Fault fault, const std::string& text) const;

 private:
  template <typename Parser>
  auto parsed(std::string_view name, Parser parse, std::string_view example) const;

  pugi::xml_node node_;
  std::string_view source_;
};

}  // namespace loadline::video::manifest
