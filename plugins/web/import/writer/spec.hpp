#pragma once

#include "import/writer/request_step.hpp"

namespace loadline::web::importing {

struct SpecSettings {
  std::string site;
  std::string users_file;  ///< Empty for none.
  bool has_clock = false;
  bool is_insecure = false;
};

/// The whole spec, with an operation for each journey that differs from the others.
Yaml spec_of(const std::vector<Journey>& journeys, const SpecSettings& settings,
             SideFiles& side_files, Notes& notes);

}  // namespace loadline::web::importing
