#pragma once

#include <cstdint>
#include <optional>

namespace loadline {

/// Raises this process's limit on open files as far as it may, and past the hard limit to `wanted`
/// if it has the privilege. Returns the limit now in force.
std::uint64_t raise_descriptor_limit(std::uint64_t wanted);

/// The hard limit on open files, which the services inherit.
std::uint64_t descriptor_limit();

/// How many local ports the kernel picks from for each server.
std::optional<std::uint64_t> local_port_count();

/// Whether the kernel hands out the port of a closed connection again without the usual wait.
bool reuses_closed_ports(bool over_loopback);

}  // namespace loadline
