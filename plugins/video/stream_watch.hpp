#pragma once

#include "figures.hpp"
#include "net/survey.hpp"

namespace loadline::video {

/// Keeps a source's copies of its streams fit for the next trial.
class StreamWatch {
 public:
  /// `source` outlives it.
  StreamWatch(StreamSource& source, const SurveySettings& settings)
      : source_(source), settings_(settings) {}

  /// Makes the first copies, or refuses the load. Returns whether the streams can be played.
  bool begin(sdk::Inspection& inspection, const std::vector<LinkClass>& links, double time_scale);
  /// Makes them again if they are old, since signed links expire.
  void refresh(sdk::Inspection& inspection);

 private:
  void survey(sdk::Inspection& inspection);

  StreamSource& source_;
  SurveySettings settings_;
  ll_ns surveyed_at_ = 0;
};

/// After a trial, whose window may have been too short for full buffers to run dry.
void warn_of_draining_buffers(sdk::Inspection& inspection, const Figures& figures);

}  // namespace loadline::video
