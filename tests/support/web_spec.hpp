#pragma once

#include <string>

#include "tests/support/program.hpp"

namespace loadline::testing {

/// A spec for the web plugin, in which one user makes one operation unless the settings say more.
inline std::string web_spec(const std::string& workload) {
  return "plugin: web\n"
         "load: {clients: 1, rate: 5, arrivals: uniform, warmup: 0s, duration: 200ms, timeout: "
         "20s, seed: 1, spin: false}\n"
         "workload:\n" +
         workload;
}

/// One whose only operation, `visit`, has these steps. `more` are lines of the workload.
inline std::string steps_spec(const std::string& steps, const std::string& more = "") {
  return web_spec(more + "  operations:\n    visit:\n      steps: " + steps);
}

/// The first cause in the report, or "".
inline std::string first_cause(const Finished& run) {
  const Json& causes = run.total().at("error_causes");
  return causes.empty() ? "" : causes.begin().key();
}

}  // namespace loadline::testing
