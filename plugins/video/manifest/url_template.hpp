#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace loadline::video::manifest {

/// A DASH template such as "$RepresentationID$/$Number%05d$.m4s", for one representation.
class UrlTemplate {
 public:
  /// Throws Error.
  UrlTemplate(std::string_view text, std::string_view id, std::uint64_t bandwidth);

  [[nodiscard]] std::string link(std::uint64_t number, std::uint64_t time) const;
  /// Whether segments get different links.
  [[nodiscard]] bool varies() const { return !fields_.empty(); }
  [[nodiscard]] std::size_t memory() const { return text_.size() + fields_.size() * sizeof(Field); }

 private:
  struct Field {
    std::size_t at = 0;  ///< In the text.
    bool is_time = false;
    std::uint8_t width = 0;
    char base = 'd';  ///< As in printf.
  };

  std::string text_;  ///< With the representation's own values filled in.
  std::vector<Field> fields_;
};

}  // namespace loadline::video::manifest
