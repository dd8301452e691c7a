#pragma once

#include <array>
#include <optional>
#include <vector>

#include "loadline/sdk/setup.hpp"
#include "trace/trace.hpp"
#include "wire/verb.hpp"

namespace loadline::memcached {

/// The verbs of a workload, declared as its operations.
class Mix {
 public:
  /// From the trace, if there is one, or else from the option `mix`.
  Mix(sdk::Setup& setup, const std::optional<Trace>& trace);

  Verb draw(sdk::Random& random) const { return verbs_[choice_.pick(random)]; }
  [[nodiscard]] bool has(Verb verb) const { return std::ranges::count(verbs_, verb) > 0; }
  /// A verb that the mix lacks is recorded as its first; only preloading sends one.
  [[nodiscard]] sdk::OperationId id_of(Verb verb) const { return ids_[index_of(verb)]; }

 private:
  void add(sdk::Setup& setup, Verb verb, double weight);

  std::vector<Verb> verbs_;
  std::vector<double> weights_;
  sdk::WeightedChoice choice_;
  std::array<sdk::OperationId, kVerbNames.size()> ids_{};
};

}  // namespace loadline::memcached
