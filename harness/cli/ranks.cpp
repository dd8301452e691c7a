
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
  } catch (const Interrupted&) {
    print_message("Interrupted before anything was measured.\n");
    return kExitInterrupted;
  } catch (const InputError& error) {
    print_message(std::string("error: ") + error.what() + "\n");
    return kExitBadInput;
  } catch (const std::exception& error) {
    print_message(std::string("error: ") + error.what() + "\n");
    return kExitNotMeasured;
  } catch (...) {
    print_message("error: the plugin threw an exception of an unknown type.\n");
    return kExitNotMeasured;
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
