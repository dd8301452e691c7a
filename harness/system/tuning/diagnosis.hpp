#pragma once

#include "harness/results/model/host.hpp"
#include "harness/system/tuning/host_state.hpp"

namespace loadline {

inline constexpr double kAmpleSocketBuffer = 8 << 20;
inline constexpr double kAmpleListenQueue = 4096;
inline constexpr double kAmplePorts = 28'000;

/// `build_type` is the program's.
std::vector<HostFault> diagnose(const HostState& host, const std::string& build_type);

/// Zero if it is not known.
double port_count(const HostState& host);

}  // namespace loadline
