#pragma once

#include <map>
#include <memory>
#include <vector>

#include "study/name_table.hpp"

namespace re2 {
class RE2;
}

namespace loadline::video {

/// Names as `loadline prepare` gives them.
inline constexpr const char* kBundledNames =
    R"(/(?:full|chunk)-(?P<quality>.+?)-(?P<title>\d+)(?:-\d+)?\.mp4$)";

/// The files that a log names, with their titles and qualities. A number is an index here.
class SeenFiles {
 public:
  struct File {
    std::uint32_t title = 0;
    std::uint32_t quality = 0;
    std::uint64_t hash = 0;   ///< Of its path.
    std::uint64_t reach = 0;  ///< The end of the furthest request.
  };
  struct Quality {
    std::string name;
    bool is_audio = false;
    double bit_rate = 0;  ///< Zero unless the user or its name gave one.
  };

  /// `names` finds the groups `title` and `quality` in a path; a file that it does not match is a
  /// title of its own. Throws sdk::BadInput.
  SeenFiles(const std::string& names, std::map<std::string, double> bit_rates);
  SeenFiles(const SeenFiles&) = delete;
  SeenFiles& operator=(const SeenFiles&) = delete;
  ~SeenFiles();

  std::uint32_t number_of(std::string_view path);
  [[nodiscard]] std::size_t title_count() const { return titles_.size(); }

  std::vector<File> files;
  std::vector<Quality> qualities;

 private:
  std::unique_ptr<re2::RE2> names_;
  std::map<std::string, double> bit_rates_;
  NameTable<std::uint32_t> paths_, titles_, quality_numbers_;
};

}  // namespace loadline::video
