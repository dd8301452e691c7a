#include "harness/cluster/launch.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>
#include <numeric>

#include "core/base/errors.hpp"
#include "core/base/text.hpp"
#include "harness/system/host/cpus.hpp"
#include "harness/system/host/installation.hpp"
#include "harness/system/host/kernel_files.hpp"

namespace loadline {
namespace {

bool is_in_environment(const char* name) { return std::getenv(name) != nullptr; }

int number_in_environment(const char* name) {
  const char* text = std::getenv(name);
  return text != nullptr ? static_cast<int>(std::strtol(text, nullptr, 10)) : 0;
}

/// mpirun passes each of its options on as a parameter, under the name that the user gave.
bool user_chose_binding() {
  const auto parameter = [](const char* name) {
    const char* value = std::getenv(fmt::format("OMPI_MCA_{}", name).c_str());
    return to_lower(value != nullptr ? value : "");
  };
  const auto is_given = [&](const char* name) { return !parameter(name).empty(); };
  const auto is_on = [&](const char* name) {
    return is_given(name) && parameter(name) != "0" && parameter(name) != "false";
  };
  // As in --map-by slot:PE=4, which binds each rank to four cores.
  const auto counts_cores = [&](const char* name) {
    return parameter(name).find("pe=") != std::string::npos;
  };
  return std::ranges::any_of(
             std::array{"hwloc_base_binding_policy", "hwloc_base_cpu_list", "hwloc_base_cpu_set",
                        "hwloc_base_slot_list", "orte_rankfile", "rmaps_rank_file_path"},
             is_given) ||
         std::ranges::any_of(std::array{"hwloc_base_bind_to_core", "hwloc_base_bind_to_socket",
                                        "rmaps_base_cpus_per_proc", "rmaps_base_cpus_per_rank"},
                             is_on) ||
         std::ranges::any_of(std::array{"rmaps_base_mapping_policy", "rmaps_base_schedule_policy"},
                             counts_cores);
}

}  // namespace

std::optional<LaunchedAs> launched_as() {
  // Open MPI; MPICH and its kin; srun, but not a mere batch script; any other PMIx launcher.
  for (const auto& [rank, size] : {std::pair{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
                                   {"PMI_RANK", "PMI_SIZE"},
                                   {"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"}}) {
    if (!is_in_environment(size)) continue;
    const LaunchedAs launch{number_in_environment(rank), number_in_environment(size)};
    return launch.size > 1 ? std::optional(launch) : std::nullopt;
  }
  if (is_in_environment("PMIX_RANK")) return LaunchedAs{number_in_environment("PMIX_RANK"), 0};
  return std::nullopt;
}

void undo_default_binding() {
  if (!is_in_environment("OMPI_MCA_orte_bound_at_launch") || user_chose_binding()) return;
  std::vector<int> all(kMostCpus);  // the kernel keeps to the cgroup's
  std::iota(all.begin(), all.end(), 0);
  run_on(all);
}

void stop_lingering_launcher() {
  // Its own ending takes four, and a signal in the last of them crashes it.
  constexpr unsigned kSecondsToEndByItself = 6;
  const pid_t parent = getppid();
  const std::string name = read_kernel_file(fmt::format("/proc/{}/comm", parent));
  if (!name.starts_with("mpirun") && !name.starts_with("mpiexec") && !name.starts_with("orterun"))
    return;
  // Unlike its number, this cannot come to mean another process.
  const auto launcher = static_cast<int>(syscall(SYS_pidfd_open, parent, 0));
  if (launcher < 0 || fork() != 0) return;
  setsid();
  dup2(launcher, 0);
  closefrom(1);
  // NOLINTNEXTLINE(clang-analyzer-unix.BlockInCriticalSection): no lock is held
  sleep(kSecondsToEndByItself);
  for (int times = 0; times < 2; ++times) {  // it stops waiting at the second
    if (syscall(SYS_pidfd_send_signal, 0, SIGTERM, nullptr, 0) == 0) usleep(200'000);
  }
  _exit(0);
}

const Transport& load_transport() {
  // Global, since MPI loads components of its own that need its symbols.
  void* library = dlopen(mpi_module().c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* entry = library != nullptr ? dlsym(library, "loadline_transport") : nullptr;
  if (entry == nullptr) {
    throw InputError(
        "this is one of several ranks, but the MPI module cannot be loaded ({}), so each would run "
        "a test of its own. Install libopenmpi-dev and build again, or start it without mpirun.",
        dlerror());
  }
  return *reinterpret_cast<decltype(&loadline_transport)>(entry)();
}

}  // namespace loadline
