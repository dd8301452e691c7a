#pragma once

#include <optional>

#include "harness/cluster/transport.hpp"

// What a launcher such as mpirun or srun has done to this process.
namespace loadline {

struct LaunchedAs {
  int rank = 0;
  int size = 0;  ///< Zero if the launcher does not say.
};

/// Nothing unless this process is one of several.
std::optional<LaunchedAs> launched_as();

/// Open MPI pins each rank to a core or a socket unless told otherwise, which would squeeze all
/// workers and services into that. This frees the calling thread, unless the user asked for it.
void undo_default_binding();

/// For a rank that is about to end a failed job. mpirun would wait a quarter of an hour for a host
/// that is cut off, so if it started this rank and lingers, it is told to stop.
void stop_lingering_launcher();

/// Throws InputError if the MPI module is missing.
const Transport& load_transport();

}  // namespace loadline
