#pragma once

#include <cstdint>
#include <optional>
#include <vector>

// The mathematics of a mix.
namespace loadline::web {

/// One way on from a node: an operation, and where it leads.
struct Move {
  std::uint32_t operation = 0;
  std::uint32_t to = 0;
  double weight = 0;
};

/// A Markov chain: each node's moves. Users start at node 0.
using Chain = std::vector<std::vector<Move>>;

/// Whether each node can be reached from `start`.
std::vector<bool> reachable(const Chain& chain, std::uint32_t start);

/// Each operation's share in the long run. Every node that can be reached has a move.
std::vector<double> long_run_shares(const Chain& chain, std::size_t operations);

/// An operation that is picked by weight, but only in some states.
struct Demand {
  double weight = 0;
  std::vector<std::uint32_t> states;
  std::optional<std::uint32_t> then;  ///< Empty: the state stays.
};

/// A chain over the states whose long-run shares are the weights, if there is one; of those, the
/// one that spreads each operation most evenly. Otherwise its shares are off, or a state has no
/// move.
Chain balance(const std::vector<Demand>& demands, std::size_t states);

}  // namespace loadline::web
