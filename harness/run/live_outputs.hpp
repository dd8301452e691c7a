#pragma once

#include <map>
#include <optional>

#include "harness/run/live_file.hpp"
#include "harness/run/metrics_server.hpp"
#include "harness/run/plan.hpp"

namespace loadline {

/// What --live and --metrics name; empty for one that is not given.
struct LiveOptions {
  std::string file;
  std::string metrics;

  [[nodiscard]] bool is_standard_output() const { return file == "-" || file == "/dev/stdout"; }
};

/// Joins the workers' live seconds, and passes each on once all workers have handed theirs in.
class LiveOutputs {
 public:
  /// Throws InputError.
  explicit LiveOutputs(const LiveOptions& options);

  [[nodiscard]] bool is_on() const { return file_ || metrics_; }
  /// `plan` outlives the trial.
  void begin_trial(const Plan& plan);
  void add(const TrialProgress& progress);
  /// `window` is how long it really was.
  void end_trial(Nanos window);
  /// After the last trial. Returns a warning if the file's reader missed lines.
  std::optional<std::string> finish();

 private:
  void pass_on_first(Nanos window);
  [[nodiscard]] std::string name_of_operation(std::uint32_t scenario, std::uint32_t id) const;

  std::optional<MetricsServer> metrics_;
  std::optional<LiveFile> file_;
  const Plan* plan_ = nullptr;
  std::uint64_t trials_ = 0;
  std::map<std::uint64_t, std::vector<LiveSecond>> open_;  ///< By index, with one for each worker.
};

}  // namespace loadline
