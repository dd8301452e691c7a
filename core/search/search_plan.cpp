#include "core/search/search_plan.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>
#include "core/base/quantity.hpp"
#include "core/load/load_reader.hpp"
#include "core/spec/values.hpp"

namespace loadline {

double SearchPlan::rounded(double load) const {
  if (vary == Vary::kClients) return std::round(load);
  return round_to_digits(load,
                         std::max(3, 1 + static_cast<int>(std::ceil(-std::log10(precision / 2)))));
}

double SearchPlan::uncertain_range(double best) const {
  constexpr double kUncertainShare = 0.25;
  if (step) return std::min(to, round_to_digits(best + 2 * *step, 12));
  const double reach = rounded(best * (1 + std::max(kUncertainShare, precision)));
  return std::min(to, vary == Vary::kClients ? reach + 1 : reach);
}

SearchPlan read_search(Node& search, SearchPlan::Vary usual, std::uint64_t most_clients,
                       double most_scale) {
  using enum SearchPlan::Vary;
  SearchPlan plan;
  const Node* vary = search.find("vary");
  plan.vary = vary != nullptr
                  ? static_cast<SearchPlan::Vary>(read_choice(*vary, {"rate", "clients", "scale"}))
                  : usual;
  const auto by_kind = [&](const std::string& rate, const std::string& clients,
                           const std::string& scale) {
    return plan.vary == kRate ? rate : plan.vary == kClients ? clients : scale;
  };
  // Too few users for `from` spoil a search, which says so, but no other command.
  const Node* from = search.find("from");
  const std::uint64_t least =
      from != nullptr && plan.vary == kClients ? read_integer(*from, 1, kMaxClients) : 1;
  const std::string top =
      std::to_string(std::min<std::uint64_t>(1000, std::max(least, most_clients)));
  const char* strategy = search.find("step") != nullptr ? "steps" : "bisect";
  apply_spec_keys(
      search, "search.",
      {{"vary", name_of(plan.vary)},
       {"from", by_kind("100", "1", "0.125")},
       {"to", by_kind("10M", top, fmt::format("{}", std::max(1.0, std::floor(most_scale))))},
       {"strategy", strategy}});
  const auto read_amount = [&](const Node& node) {
    if (plan.vary == kClients) return static_cast<double>(read_integer(node, 1, kMaxClients));
    return plan.vary == kRate ? read_rate(node) : read_scale(node);
  };
  plan.from = read_amount(search.require("from"));
  plan.to = read_amount(search.require("to"));
  if (plan.to < plan.from) {
    const Node& to = search.require("to");
    (is_default(to) ? search.require("from") : to)
        .reject("search.to (" + to.text + ") is below search.from. Raise it, or lower from.");
  }
  if (read_choice(search.require("strategy"), {"bisect", "steps"}) == 1) {
    plan.step = read_amount(search.require("step", by_kind("5000", "10", "0.25")));
  } else if (const Node* step = search.find("step")) {
    step->reject("bisection takes no step. Remove it, or set search.strategy to steps.");
  }
  plan.precision = read_quantity(search.require("precision"), LL_UNIT_SHARE);
  if (plan.precision < 1e-4) search.require("precision").reject("too fine. Write at least 0.01%.");
  plan.growth = read_quantity(search.require("growth"), LL_UNIT_NUMBER);
  if (plan.growth < 1.05)
    search.require("growth").reject("too slow. Write a factor of 1.05 or more.");
  if (const Node* budget = search.find("budget")) plan.budget = read_positive_duration(*budget);
  plan.drain = read_duration(search.require("drain"));
  plan.recovery = read_flag(search.require("recovery"));
  return plan;
}

}  // namespace loadline
