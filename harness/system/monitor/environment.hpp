#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "harness/system/tuning/diagnosis.hpp"

namespace loadline {

/// The build and the machine, for the report.
struct Environment {
  std::string version;
  std::string build_type;
  std::string compiler;
  std::string started_at;  ///< UTC, ISO 8601.
  std::string host;
  std::string kernel;
  std::string architecture;
  std::string cpu_model;
  std::string clock_source;
  std::vector<int> cpus;
  std::uint64_t memory_bytes = 0;
  std::vector<HostFault> findings;
};

const char* product_version();
const char* build_type();
Environment read_environment();

}  // namespace loadline
