#include "mix/mix.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <numeric>

namespace loadline::web {
namespace {

constexpr std::size_t kMostNodes = 256;

}  // namespace

Mix::Mix(const sdk::Option& options) {
  read_states(options);
  const sdk::Option operations = options["operations"];
  const auto has_row = [](const sdk::Option& each) { return static_cast<bool>(each["next"]); };
  if (options["first"] || std::ranges::any_of(operations.entries(), has_row)) {
    build_from_matrix(options);
  } else {
    build_from_weights(operations);
  }
  for (const std::vector<Move>& moves : chain_) {
    std::vector<double> weights(moves.size());
    std::ranges::transform(moves, weights.begin(), &Move::weight);
    choices_.push_back(weights.empty() ? sdk::WeightedChoice() : sdk::WeightedChoice(weights));
  }
}

bool Mix::allows(std::uint32_t operation, std::uint32_t node) const {
  return std::ranges::count(demands_[operation].states, state_of_node_[node]) > 0;
}

std::uint32_t Mix::state_named(const std::string& name) {
  const auto state = static_cast<std::uint32_t>(std::ranges::find(states_, name) - states_.begin());
  if (state == states_.size()) states_.push_back(name);
  return state;
}

void Mix::read_states(const sdk::Option& options) {
  const std::vector<sdk::Option> operations = options["operations"].entries();
  state_named(options["start_state"] ? options["start_state"].text() : "start");
  demands_.resize(operations.size());
  for (std::size_t index = 0; index < operations.size(); ++index) {
    if (!operations[index]["when"] && !operations[index]["then"]) continue;
    if (!options["start_state"]) {
      operations[index].reject(
          "this has a state, so say where users begin: add workload.start_state.");
    }
    if (const sdk::Option then = operations[index]["then"])
      demands_[index].then = state_named(then.text());
  }
  std::vector<const char*> known(states_.size());
  std::ranges::transform(states_, known.begin(), &std::string::c_str);
  for (std::size_t index = 0; index < operations.size(); ++index) {
    const std::vector<sdk::Option> named = operations[index]["when"].as_list();
    for (std::uint32_t state = 0; state < known.size(); ++state) {
      const auto is_it = [&](const sdk::Option& name) { return name.choice(known) == state; };
      if (named.empty() || std::ranges::count_if(named, is_it) > 0)
        demands_[index].states.push_back(state);
    }
  }
}

void Mix::build_from_weights(const sdk::Option& operations) {
  const std::vector<sdk::Option> entries = operations.entries();
  const bool any_weight = std::ranges::any_of(
      entries, [](const sdk::Option& each) { return static_cast<bool>(each["weight"]); });
  double total = 0;
  for (std::size_t index = 0; index < entries.size(); ++index) {
    if (entries[index]["every"]) continue;
    total += demands_[index].weight = any_weight ? entries[index].require("weight").weight() : 1;
  }
  if (total <= 0) operations.reject("no operation has a weight. Give one, as in `weight: 1`.");
  for (Demand& demand : demands_) shares_.push_back(demand.weight /= total);

  chain_ = balance(demands_, states_.size());
  state_of_node_.resize(states_.size());
  std::iota(state_of_node_.begin(), state_of_node_.end(), 0);
  const std::vector<bool> is_reached = reachable(chain_, 0);
  for (std::size_t state = 0; state < states_.size(); ++state) {
    if (!is_reached[state] || !chain_[state].empty()) continue;
    operations.reject(
        fmt::format("this mix is impossible: users who are in the state {} have nothing to do. "
                    "Give an operation "
                    "that `when`, and a `then` that leads on.",
                    states_[state]));
  }
  const std::vector<double> reached = long_run_shares(chain_, entries.size());
  for (std::size_t index = 0; index < entries.size(); ++index) {
    if (std::abs(reached[index] - shares_[index]) <= std::min(1e-3, 0.02 * shares_[index]))
      continue;
    entries[index].reject(
        fmt::format("this mix is impossible: {} would get {:.3g}%, not {:.3g}%. {}",
                    entries[index].key(), 100 * reached[index], 100 * shares_[index], imbalance()));
  }
}

std::string Mix::imbalance() const {
  std::vector<double> entries(states_.size());
  std::vector<double> exits(states_.size());
  for (std::uint32_t state = 0; state < chain_.size(); ++state) {
    for (const Move& move : chain_[state]) {
      if (move.to == state) continue;
      exits[state] += move.weight;
      entries[move.to] += move.weight;
    }
  }
  for (std::size_t state = 0; state < states_.size(); ++state) {
    if (std::abs(entries[state] - exits[state]) <= 1e-3 * exits[state]) continue;
    return fmt::format(
        "The weights enter the state {} in {:.3g}% of the operations, and leave it in {:.3g}%. "
        "Make "
        "those equal, or move what is done only once to on_start.",
        states_[state], 100 * entries[state], 100 * exits[state]);
  }
  return "Users cannot get from start_state to every state and back. Add operations that lead "
         "there.";
}

/// Each move's `to` is left for the caller.
std::vector<Move> Mix::read_row(const sdk::Option& row, const sdk::Option& operations) {
  const std::vector<sdk::Option> all = operations.entries();
  std::vector<Move> moves;
  for (const sdk::Option& cell : row.is_map() ? row.entries() : row.as_list()) {
    const std::string name = row.is_map() ? cell.key() : cell.text();
    const auto found = std::ranges::find(all, name, &sdk::Option::key);
    if (found == all.end() || (*found)["every"]) {
      cell.reject(
          fmt::format("\"{}\" is no operation of the mix. Name one without `every`.", name));
    }
    const double weight = row.is_map() ? cell.weight() : 1;
    if (weight > 0) moves.push_back({static_cast<std::uint32_t>(found - all.begin()), 0, weight});
  }
  if (moves.empty())
    row.reject("this leads nowhere. Write operations with weights, as in {a: 9, b: 1}.");
  return moves;
}

// A node is a row of the matrix, in a state.
void Mix::build_from_matrix(const sdk::Option& options) {
  const sdk::Option operations = options["operations"];
  const std::vector<sdk::Option> entries = operations.entries();
  std::vector<sdk::Option> rows{options.require("first")};
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> nodes;
  state_of_node_ = {0};
  for (std::uint32_t node = 0; node < rows.size(); ++node) {
    if (rows.size() > kMostNodes)
      operations.reject("the matrix has over 256 rows and states. Use fewer.");
    for (Move& move : chain_.emplace_back(read_row(rows[node], operations))) {
      if (!allows(move.operation, node)) {
        rows[node].reject(
            fmt::format("this mix is impossible: it leads to {} in the state {}, which its `when` "
                        "rules out. Change one.",
                        entries[move.operation].key(), states_[state_of_node_[node]]));
      }
      const std::uint32_t state = demands_[move.operation].then.value_or(state_of_node_[node]);
      const auto [found, is_new] = nodes.try_emplace({move.operation, state}, rows.size());
      move.to = found->second;
      if (!is_new) continue;
      rows.push_back(entries[move.operation].require("next"));
      state_of_node_.push_back(state);
    }
  }
  for (std::uint32_t index = 0; index < entries.size(); ++index) {
    const sdk::Option& entry = entries[index];
    if (entry["weight"])
      entry["weight"].reject("with a transition matrix, `next` has the weights. Remove this.");
    const bool is_reached =
        std::ranges::any_of(nodes, [&](auto& each) { return each.first.first == index; });
    if (!is_reached && !entry["every"]) entry.warn("not used: no `next` leads to it.");
  }
  shares_ = long_run_shares(chain_, entries.size());
}

}  // namespace loadline::web
