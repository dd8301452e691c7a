#pragma once

#include <memory>

#include "figures.hpp"
#include "files/file_set.hpp"
#include "http/client.hpp"
#include "model/simulation.hpp"
#include "stream_watch.hpp"

namespace loadline::video {

/// A spec's `workload`, checked and ready to draw from.
struct Workload {
  explicit Workload(sdk::Setup& setup);
  void inspect(sdk::Inspection& inspection);

  http::Settings http;
  double time_scale;
  bool starts_steady;
  ViewerSettings viewers;
  std::unique_ptr<Source> source;
  StreamSource* streams;  ///< The source, if it is that; or null.
  SteadyState steady_state;
  Figures figures;
  std::optional<FileSet> files;

 private:
  void declare_traits();

  sdk::Setup setup_;  ///< Only to declare the traits again.
  std::optional<StreamWatch> stream_watch_;
};

}  // namespace loadline::video
