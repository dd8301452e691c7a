#pragma once

#include <optional>
#include <vector>

#include "kv/store.hpp"
#include "kv/trace/trace.hpp"
#include "kv/verb.hpp"
#include "kv/ycsb/records.hpp"
#include "loadline/sdk/setup.hpp"

namespace loadline::kv {

/// What to send for one arrival, but for its keys.
struct Order {
  Verb verb = Verb::kGet;
  std::uint32_t keys = 1;
  std::uint32_t ttl_seconds = 0;
  std::uint32_t command = 0;  ///< As in Exchange.
};

/// The verbs and commands of a workload, declared as its operations.
class Mix {
 public:
  /// From the trace or from YCSB's definition, if there is one, or else from the option `mix`.
  Mix(sdk::Setup& setup, const std::optional<Trace>& trace,
      const std::optional<ycsb::Records>& records, const Store& store);

  /// Of one key, with no time to live.
  Order draw(sdk::Random& random) const { return orders_[choice_.pick(random)]; }
  [[nodiscard]] bool has(Verb verb) const {
    return std::ranges::count(orders_, verb, &Order::verb) > 0;
  }
  /// A verb that the mix lacks is recorded as its first; only preloading sends one.
  [[nodiscard]] sdk::OperationId id_of(const Order& order) const {
    return ids_[index_of(order.verb) + order.command];
  }
  [[nodiscard]] sdk::OperationId id_of(ycsb::Action action) const {
    return ids_[static_cast<std::size_t>(action)];
  }

 private:
  /// `index` is into `names_`.
  void add(sdk::Setup& setup, std::size_t index, double weight);

  std::vector<std::string> names_;     ///< Of the verbs, then of the commands.
  std::vector<sdk::OperationId> ids_;  ///< As `names_`, or by YCSB's action.
  std::vector<Order> orders_;
  std::vector<double> weights_;
  sdk::WeightedChoice choice_;
};

}  // namespace loadline::kv
