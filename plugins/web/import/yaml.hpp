#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace loadline::web::importing {

/// A part of a spec that is being written.
struct Yaml {
  enum class Kind : std::uint8_t {
    kMap,
    kList,
    kText,     ///< It is read back as this very text.
    kLiteral,  ///< A number, a time, true, false or null, which is written with no quotes.
    kBytes
  };

  static Yaml list() { return {Kind::kList}; }
  static Yaml of(std::string_view text) { return {Kind::kText, std::string(text)}; }
  static Yaml literal(std::string_view text) { return {Kind::kLiteral, std::string(text)}; }
  /// A map of one entry.
  static Yaml pair(std::string_view key, Yaml value);

  /// An entry of a map, which is added as an empty map if it is new.
  Yaml& operator[](std::string_view name);
  [[nodiscard]] const Yaml* find(std::string_view name) const;
  [[nodiscard]] bool is_scalar() const { return kind >= Kind::kText; }
  [[nodiscard]] bool is_empty() const { return !is_scalar() && children.empty(); }
  bool operator==(const Yaml& other) const;

  Kind kind = Kind::kMap;
  std::string text{};
  std::vector<Yaml> children{};
  std::vector<std::string> keys{};  ///< For a map, one for each child.
  std::string remark{};             ///< A comment, for a scalar that has a line of its own.
};

/// Whether a spec's map can have this key, with no special meaning.
bool can_be_key(std::string_view name);
/// A map as a document. Its text stays text where the host would look for ${variables}.
std::string yaml_text(const Yaml& map);

}  // namespace loadline::web::importing
