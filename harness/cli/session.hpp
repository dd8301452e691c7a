#pragma once

#include <deque>
#include <optional>

#include "core/base/output.hpp"
#include "harness/cli/commands.hpp"
#include "harness/results/model/document.hpp"
#include "harness/run/testbed.hpp"

namespace loadline {

/// What `run`, `search` and `versus` share: the plan, the servers made ready, and the outputs.
class Session {
 public:
  Session(const Arguments& arguments, const SpecRequest& request, ReportKind kind);

  /// For `plan`, or for another that outlives the session.
  Testbed& set_up(const Plan& for_plan);
  /// From here on the report goes to this file.
  void write_to(const std::string& name);
  /// Puts what there is on disk, in case the program is killed. The final write decides.
  void save_so_far();
  /// The text is shown even if the report cannot be written.
  int finish(Document page, int exit_code);

  const Plan plan;
  Progress progress;
  Report report;

 private:
  bool lines_go_to_output_;  ///< Those of --live.
  std::optional<OutputFile> file_;
  std::deque<Testbed> testbeds_;
  std::size_t warnings_shown_ = 0;
};

}  // namespace loadline
