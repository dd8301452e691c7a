#pragma once

#include <memory>

#include "figures.hpp"
#include "files/file_set.hpp"
#include "http/client.hpp"
#include "model/simulation.hpp"

namespace loadline::video {

/// A spec's `workload`, checked and ready to draw from.
struct Workload {
  explicit Workload(sdk::Setup& setup);
  void inspect(sdk::Inspection& inspection);

  http::Settings http;
  double time_scale;
  bool starts_steady;
  ViewerSettings viewers;
  std::unique_ptr<const Source> source;
  SteadyState steady_state;
  Figures figures;
  std::optional<FileSet> files;
};

}  // namespace loadline::video
