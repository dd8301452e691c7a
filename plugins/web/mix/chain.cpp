#include "mix/chain.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace loadline::web {
namespace {

constexpr double kSettled = 1e-12;

using Matrix = std::vector<std::vector<double>>;

Matrix squared(const Matrix& matrix) {
  Matrix product(matrix.size(), std::vector<double>(matrix.size()));
  for (std::size_t from = 0; from < matrix.size(); ++from) {
    std::vector<double>& row = product[from];
    for (std::size_t via = 0; via < matrix.size(); ++via) {
      for (std::size_t to = 0; to < matrix.size(); ++to)
        row[to] += matrix[from][via] * matrix[via][to];
    }
    const double sum = std::accumulate(row.begin(), row.end(), 0.0);
    for (double& chance : row) chance /= sum;  // or rounding errors would be squared too
  }
  return product;
}

double total_weight(const std::vector<Move>& moves) {
  return std::accumulate(moves.begin(), moves.end(), 0.0,
                         [](double sum, const Move& move) { return sum + move.weight; });
}

/// Splits each demand among its states in proportion to their `pull`.
Chain split_by(const std::vector<Demand>& demands, const std::vector<double>& pull, bool changers) {
  Chain chain(pull.size());
  for (std::uint32_t operation = 0; operation < demands.size(); ++operation) {
    const Demand& demand = demands[operation];
    if (demand.then.has_value() != changers || demand.weight <= 0) continue;
    double all = 0;
    for (const std::uint32_t state : demand.states) all += pull[state];
    for (const std::uint32_t state : demand.states) {
      const double part =
          all > 0 ? pull[state] / all : 1.0 / static_cast<double>(demand.states.size());
      if (part > 0)
        chain[state].push_back({operation, demand.then.value_or(state), demand.weight * part});
    }
  }
  return chain;
}

/// Each state must be left as often as it is entered. This scales the states' pulls until it is so.
Chain balance_changes(const std::vector<Demand>& demands, std::size_t states) {
  constexpr int kMostRounds = 20'000;
  std::vector<double> entries(states);
  for (const Demand& demand : demands) {
    if (demand.then) entries[*demand.then] += demand.weight;
  }
  std::vector<double> pull = entries;
  Chain chain;
  double worst = 1;
  for (int round = 0; round < kMostRounds && worst > kSettled; ++round) {
    chain = split_by(demands, pull, true);
    worst = 0;
    for (std::size_t state = 0; state < states; ++state) {
      const double exits = total_weight(chain[state]);
      if (exits <= 0 || entries[state] <= 0) continue;
      worst = std::max(worst, std::abs(entries[state] / exits - 1));
      pull[state] = std::clamp(pull[state] * entries[state] / exits, 1e-100, 1e100);
    }
  }
  return chain;
}

}  // namespace

std::vector<bool> reachable(const Chain& chain, std::uint32_t start) {
  std::vector<bool> seen(chain.size());
  for (std::vector<std::uint32_t> open{start}; !open.empty();) {
    const std::uint32_t node = open.back();
    open.pop_back();
    if (seen[node]) continue;
    seen[node] = true;
    for (const Move& move : chain[node]) open.push_back(move.to);
  }
  return seen;
}

std::vector<double> long_run_shares(const Chain& chain, std::size_t operations) {
  // Staying put half of the time changes no share, and keeps a cycle from swinging for ever.
  Matrix steps(chain.size(), std::vector<double>(chain.size()));
  for (std::size_t node = 0; node < chain.size(); ++node) {
    steps[node][node] = 0.5;
    const double all = total_weight(chain[node]);
    for (const Move& move : chain[node]) steps[node][move.to] += 0.5 * move.weight / all;
  }
  constexpr int kDoublings = 48;
  for (int done = 0; done < kDoublings; ++done) steps = squared(steps);

  std::vector<double> shares(operations);
  for (std::size_t node = 0; node < chain.size(); ++node) {
    const double all = total_weight(chain[node]);
    for (const Move& move : chain[node])
      shares[move.operation] += steps[0][node] * move.weight / all;
  }
  for (double& share : shares) share = share < kSettled ? 0 : share;
  return shares;
}

Chain balance(const std::vector<Demand>& demands, std::size_t states) {
  Chain chain = balance_changes(demands, states);
  // An operation that keeps the state is shared out as the users' other operations are.
  std::vector<double> presence(states);
  std::ranges::transform(chain, presence.begin(), total_weight);
  for (const Demand& demand : demands) {
    if (!demand.then && demand.states.size() == 1) presence[demand.states.front()] += demand.weight;
  }
  const Chain keepers = split_by(demands, presence, false);
  for (std::size_t state = 0; state < states; ++state) {
    std::ranges::copy(keepers[state], std::back_inserter(chain[state]));
  }
  return chain;
}

}  // namespace loadline::web
