#include "core/load/load_reader.hpp"

#include <fmt/core.h>
#include <sched.h>

#include <algorithm>
#include <array>
#include <limits>

#include "core/base/affinity.hpp"
#include "core/base/text.hpp"
#include "core/load/stages_reader.hpp"
#include "core/spec/values.hpp"

namespace loadline {
namespace {

constexpr Nanos kDefaultSpin = 200 * kMicrosecond;
constexpr Nanos kDefaultTimeout = 5 * kSecond;

Distribution read_arrivals(const Node& node) {
  const std::string word = to_lower(trim(node.text));
  if (node.is_map() || word.starts_with("fb_") || word.find(':') != std::string_view::npos) {
    return read_gap_shape(node);
  }
  return read_choice(node, {"poisson", "uniform"}) == 0
             ? Distribution(Distribution::Family::kExponential, 0, 1)
             : Distribution::constant(1);
}

Nanos read_spin(const Node& node) {
  if (node.text.find_first_of("0123456789") != std::string::npos) return read_duration(node);
  return read_flag(node) ? kDefaultSpin : 0;
}

/// Long activities keep many clients busy. For short ones, this is a queue that no server should
/// have.
std::uint64_t default_max_clients(const Traits& traits, std::uint64_t descriptors) {
  if (traits.clients_on_demand) return std::min<std::uint64_t>(1'000'000, traits.most_clients);
  constexpr std::uint64_t kMostInFlight = 10'000;
  const std::uint64_t affordable =
      descriptors / 4 * 3 / std::max(1U, traits.descriptors_per_client);
  const std::uint64_t wanted =
      std::min(affordable, kMostInFlight / std::max(1U, traits.activities_per_client));
  return std::min(std::max<std::uint64_t>(wanted, traits.default_clients), traits.most_clients);
}

void read_clients(const Node& load, LoadPlan& plan) {
  if (const Node* clients = load.find("clients"))
    plan.clients = read_integer(*clients, 1, kMaxClients);
  const Node* most = load.find("max_clients");
  if (most != nullptr) plan.max_clients = read_integer(*most, 1, kMaxClients);
  if (most != nullptr && plan.rate && plan.max_clients < plan.clients)
    most->reject(
        "this is below load.clients, with which the load starts. Raise it, or remove one.");
}

void apply_load_defaults(Node& load, const Traits& traits, const LoadContext& context) {
  const std::string staged = staged_key(load);
  if (!staged.empty() && traits.own_rate > 0)
    load.require("stages").reject("the workload times its own arrivals. Remove the stages' " +
                                  staged + ".");
  const bool is_open = load.find("rate") != nullptr || staged == "rate" || traits.own_rate > 0 ||
                       context.search_varies_rate;
  const bool adds_clients = is_open && load.find("clients") == nullptr;
  const Node* cap = is_open ? load.find("max_clients") : nullptr;
  const auto clients =
      std::min<std::uint64_t>({traits.default_clients, traits.most_clients,
                               cap != nullptr ? read_integer(*cap, 1, kMaxClients) : kMaxClients});
  const std::uint64_t most = default_max_clients(traits, context.descriptors);
  std::map<std::string, std::string> defaults{
      {"rate", traits.own_rate > 0 ? fmt::format("{}", traits.own_rate) : ""},
      {"think_time", load.find("cycle_time") != nullptr ? "" : "0s"},
      {"clients", staged == "clients" ? "" : std::to_string(clients)},
      {"max_clients", adds_clients ? std::to_string(most) : ""},
      {"seed", std::to_string(context.fresh_seed)}};
  if (load.find("stages") != nullptr) defaults["duration"] = "";
  if (load.find("count") != nullptr) defaults.insert({{"duration", ""}, {"warmup", "0s"}});
  apply_spec_keys(load, "load.", defaults);
}

/// Of a count and a duration, one on the command line replaces the other in the spec.
void choose_count_or_duration(Node& load) {
  const Node* count = load.find("count");
  const Node* duration = load.find("duration");
  if (count == nullptr) return;
  if (load.find("stages") != nullptr)
    count->reject("the stages make up the window. Remove this, or them (--set load.stages=null).");
  if (duration == nullptr) return;
  if (count->source.starts_with("--") == duration->source.starts_with("--"))
    count->reject("a load has a count or a duration. Remove one (--set load.duration=null).");
  load.erase(count->source.starts_with("--") ? "duration" : "count");
}

void read_count(const Node& count, LoadPlan& plan) {
  // The timeline counts in 32 bits.
  plan.count = read_integer(count, 1, 4'000'000'000);
  const double seconds = plan.rate ? static_cast<double>(plan.count) / *plan.rate : 0.01;
  plan.duration = static_cast<Nanos>(std::clamp(seconds, 1e-6, 3600.0) * kSecond);
  plan.cooldown = 0;  // every activity runs to its end
}

}  // namespace

Nanos read_timeout(const Node* load) {
  const Node* node = load != nullptr ? load->find("timeout") : nullptr;
  if (node == nullptr) return kDefaultTimeout;
  const Nanos timeout = read_positive_duration(*node);
  if (timeout > 1800 * kSecond) {
    node->reject("histograms do not reach this far. Write at most 30min.");
  }
  return timeout;
}

double read_rate(const Node& node) {
  const double rate = read_quantity(node, LL_UNIT_RATE);
  if (rate < 1e-6 || rate > 1e9) {
    node.reject(
        "this rate is out of range. Write arrivals per second, above zero and at most 1e9; for a "
        "closed loop, leave the rate out (--set load.rate=null).");
  }
  return rate;
}

double read_scale(const Node& node) {
  const double scale = read_quantity(node, LL_UNIT_NUMBER);
  if (scale < 1e-6 || scale > 1e6)
    node.reject("this is out of range. Write a factor above zero, such as 0.5 or 2.");
  return scale;
}

LoadPlan read_load(Node& load, const Traits& traits, const LoadContext& context) {
  choose_count_or_duration(load);
  apply_load_defaults(load, traits, context);
  const bool has_cycle = load.find("cycle_time") != nullptr;
  LoadPlan plan;
  if (load.find("stages") != nullptr) {
    read_stages(load, plan);
  } else if (load.find("count") == nullptr) {
    plan.duration = read_positive_duration(load.require("duration"));
  }
  if (const Node* rate = load.find("rate")) plan.rate = read_rate(*rate);
  plan.gaps = read_arrivals(load.require("arrivals"));
  if (has_cycle && load.find("think_time") != nullptr) {
    load.require("cycle_time")
        .reject(
            "a load has a think time or a cycle time. Remove one (--set load.think_time=null).");
  }
  plan.think_time =
      read_distribution(load.require(has_cycle ? "cycle_time" : "think_time"), LL_UNIT_DURATION);
  plan.thinks_from_start = has_cycle;
  read_clients(load, plan);
  plan.threads = static_cast<std::uint32_t>(read_integer(load.require("threads"), 1, CPU_SETSIZE));
  if (const Node* cpus = load.find("cpus")) plan.cpus = read_cpus(*cpus);
  if (const Node* ramp = load.find("ramp_up")) {
    if (traits.own_rate > 0) ramp->reject("the workload times its own arrivals. Remove this.");
    plan.ramp_up = read_duration(*ramp);
  }
  plan.warmup = read_duration(load.require("warmup"));
  plan.cooldown = read_duration(load.require("cooldown"));
  plan.timeout = read_timeout(&load);
  plan.spin = read_spin(load.require("spin"));
  plan.coalesce = read_flag(load.require("coalesce"));
  if (const Node* share = load.find("max_disturbance"))
    plan.max_disturbance = read_positive_quantity(*share, LL_UNIT_SHARE);
  plan.seed = read_integer(load.require("seed"), 0, std::numeric_limits<std::uint64_t>::max());
  if (const Node* scale = load.find("scale")) plan.scale_by(read_scale(*scale));
  if (const Node* count = load.find("count")) read_count(*count, plan);
  return plan;
}

std::vector<int> read_cpus(const Node& node) {
  std::vector<int> cpus;
  for (const Node& entry : read_list(node)) {
    const std::string& text = read_text(entry);
    const std::size_t dash = text.find('-', 1);
    Node first = entry;
    Node last = entry;
    first.text = text.substr(0, dash);
    if (dash != std::string::npos) last.text = text.substr(dash + 1);
    const std::uint64_t from = read_integer(first, 0, kMostCpus - 1);
    const std::uint64_t to = read_integer(last, from, kMostCpus - 1);
    for (std::uint64_t cpu = from; cpu <= to; ++cpu) cpus.push_back(static_cast<int>(cpu));
  }
  if (cpus.empty()) node.reject("no CPU is named. Write a list such as [2, 4-7].");
  return cpus;
}

}  // namespace loadline
