#pragma once

#include "import/journey.hpp"

namespace loadline::web::importing {

/// Bodies that do not fit in a spec, to be saved beside it.
struct SideFiles {
  /// Gives its name.
  std::string add(std::string bytes);

  std::string stem;  ///< What their names start with.
  std::vector<std::pair<std::string, std::string>> files{};
  std::map<std::size_t, std::size_t> places{};  ///< In `files`, by the hash of their bytes.
};

/// The step that sends `call`. Its checks are those of `last`, where its redirects end.
Yaml request_step(const Call& call, const Call& last, SideFiles& side_files, Notes& notes);

}  // namespace loadline::web::importing
