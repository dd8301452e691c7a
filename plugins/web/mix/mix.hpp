#pragma once

#include <string>
#include <vector>

#include "loadline/sdk/setup.hpp"
#include "mix/chain.hpp"

namespace loadline::web {

/// Which operation a user does next: by weights within states, or by a transition matrix.
/// Operations are numbered as the spec lists them.
class Mix {
 public:
  /// `options` is the workload. It refuses a mix whose shares cannot be reached.
  explicit Mix(const sdk::Option& options);

  /// Users start at node 0.
  [[nodiscard]] const Move& next(std::uint32_t node, sdk::Random& random) const {
    return chain_[node][choices_[node].pick(random)];
  }
  [[nodiscard]] const Chain& chain() const { return chain_; }
  /// Whether the operation's `when` holds there.
  [[nodiscard]] bool allows(std::uint32_t operation, std::uint32_t node) const;
  [[nodiscard]] bool changes_state(std::uint32_t operation) const {
    return demands_[operation].then.has_value();
  }
  [[nodiscard]] double share(std::uint32_t operation) const { return shares_[operation]; }

 private:
  void read_states(const sdk::Option& options);
  std::uint32_t state_named(const std::string& name);
  void build_from_weights(const sdk::Option& operations);
  [[nodiscard]] std::string imbalance() const;
  void build_from_matrix(const sdk::Option& options);
  static std::vector<Move> read_row(const sdk::Option& row, const sdk::Option& operations);

  std::vector<std::string> states_;  ///< Users start in the first.
  std::vector<Demand> demands_;
  Chain chain_;
  std::vector<std::uint32_t> state_of_node_;
  std::vector<sdk::WeightedChoice> choices_;
  std::vector<double> shares_;
};

}  // namespace loadline::web
