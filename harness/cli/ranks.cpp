
#include "core/base/errors.hpp"
#include "core/base/output.hpp"
#include "harness/cli/commands.hpp"
#include "harness/cluster/cluster.hpp"
#include "harness/cluster/follower.hpp"
#include "harness/system/host/interrupt.hpp"

namespace loadline {

int exit_code_of(const std::function<int()>& command) {
  try {
    const int exit_code = command();
    require_results_printed();
    return exit_code;
  } catch (...) {
    const message::Reply reply = reply_for_exception();
    print_message(reply.exit_code == kExitInterrupted
                      ? "Interrupted before anything was measured.\n"
                      : "error: " + reply.err + "\n");
    return reply.exit_code;
  }
}

void run_as_rank(LaunchedAs launch, int (*command)(const Arguments&), Arguments arguments) {
  Link link(launch);
  link.leave(exit_code_of([&]() -> int {
    if (link.rank() == 0) {
      Cluster cluster(link);
      arguments.request.cluster = &cluster;
      return command(arguments);
    }
    follow(link, arguments.request.plugin_folders, [&] {
      if (command == doctor_command) return doctor_here(arguments);
      if (command == tune_command) return tune_here(arguments);
      throw InputError("this rank was given another command than rank 0. Give all the same.");
    });
    return kExitMet;
  }));
}

}  // namespace loadline
