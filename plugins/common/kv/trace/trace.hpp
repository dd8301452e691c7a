#pragma once

#include <array>
#include <string>

#include "kv/verb.hpp"
#include "loadline/sdk/setup.hpp"

namespace loadline::kv {

/// The option `trace`, and what the start of its file shows.
struct Trace {
  explicit Trace(const sdk::Option& options);

  std::string path;
  double speed = 0;  ///< Zero: the order alone counts, and the spec's load sets the times.
  bool loops;
  std::uint32_t max_value_size;
  double rate = 0;  ///< Requests per second, at `speed`.
  std::array<double, kVerbNames.size()> counts{};
  bool is_fully_read = true;  ///< If not, any verb may still come.
};

}  // namespace loadline::kv
