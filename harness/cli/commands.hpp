#pragma once

#include <optional>
#include <span>
#include <string>

#include "harness/experiment/plan.hpp"

// The program's commands. Each returns an exit code, or throws InputError, MeasureError or
// Interrupted.
namespace loadline {

enum ExitCode : std::uint8_t {
  kExitMet = 0,
  kExitMissed = 1,
  kExitBadInput = 2,
  kExitNotMeasured = 3,
  kExitInterrupted = 130,
};

struct Arguments {
  SpecRequest request;
  std::string report;  ///< Empty for none.
  std::string plugin;  ///< For `plugins`.
  bool quiet = false;
};

int run_command(const Arguments& arguments);
int search_command(const Arguments& arguments);
int prepare_command(const Arguments& arguments);
int check_command(const Arguments& arguments);
int plugins_command(const Arguments& arguments);
int workloads_command(const Arguments& arguments);

/// `loadline PLUGIN COMMAND ARGS...`, given the words after the program's name. Nothing if the
/// first names no plugin.
std::optional<int> plugin_command(std::span<const std::string> words);

}  // namespace loadline
