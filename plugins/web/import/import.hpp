#pragma once

#include <string>
#include <vector>

namespace loadline::web::importing {

inline constexpr const char* kUsersFile = "users.csv";

struct ImportRequest {
  std::string path;
  std::string site{};            ///< Empty to have one chosen.
  std::string stem = "journey";  ///< What the names of `files` start with.
  bool takes_part = false;       ///< A HAR file may be cut off.
};

struct Imported {
  std::string spec;
  std::vector<std::string> columns;  ///< That the users' file needs.
  /// Large bodies, by the names under which the spec looks for them beside itself.
  std::vector<std::pair<std::string, std::string>> files;
  std::vector<std::string> notes;  ///< What was left out, and what needs a look.
};

/// Turns a recording into a spec, and writes nothing. Throws sdk::BadInput.
Imported import_recording(const ImportRequest& request);

}  // namespace loadline::web::importing
