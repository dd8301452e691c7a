#pragma once

#include "import/yaml.hpp"
#include "script/reply.hpp"

namespace loadline::web::importing {

/// A place in a reply that has a value. It views the reply.
struct Sighting {
  [[nodiscard]] std::string_view before() const {
    return text.substr(0, static_cast<std::size_t>(part.data() - text.data()));
  }

  std::string name;    ///< What the reply calls the value, or "".
  std::string within;  ///< In JSON, the pointer.
  Yaml source;         ///< The `json`, `css` or `header` of an extraction; empty for the body.
  /// If the value is only a part of what `source` gives: all of that, and the part, still escaped.
  std::string_view text{};
  std::string_view part{};
};

/// A value's longest early run of letters and digits, which no escape changes.
std::string_view anchor_of(std::string_view value);
/// Whether the text may have the value close to `hint`, which is in lower case. It parses nothing.
bool stands_near(std::string_view text, std::string_view value, std::string_view hint);
/// The places where the value stands as a whole word, however it is escaped; the plainest first.
std::vector<Sighting> sightings_of(std::string_view value, Reply& reply, bool parses_html);

}  // namespace loadline::web::importing
