#include <algorithm>
#include <functional>

#include "core/io/tls.hpp"
#include "core/plugin/growable.hpp"
#include "core/plugin/host_table.hpp"
#include "core/plugin/setup.hpp"
#include "core/spec/values.hpp"

namespace loadline {
namespace {

Setup& own(ll_setup* setup) { return *static_cast<Setup*>(setup); }
const Node& own(const ll_node* node) { return *static_cast<const Node*>(node); }

const Node& node_or_options(ll_setup* setup, const ll_node* node) {
  return node != nullptr ? own(node) : *own(setup).options;
}

void note_fault(ll_setup* setup, const std::string& fault) {
  if (!own(setup).fault) own(setup).fault = fault;
}

/// Runs `read` on the node. A fault is noted and gives false or null, since no exception may reach
/// the plugin.
template <class Read>
auto guarded(ll_setup* setup, const ll_node* node, Read read) -> decltype(read(own(node))) {
  try {
    if (node == nullptr) own(setup).options->reject("the plugin read an option that is not set.");
    return read(own(node));
  } catch (const std::exception& error) {
    note_fault(setup, error.what());
    return {};
  }
}

/// The same for a read whose result goes to `value`.
template <class Value, class Read>
bool store(ll_setup* setup, const ll_node* node, Value* value, Read read) {
  return guarded(setup, node, [&](const Node& each) {
    *value = read(each);
    return true;
  });
}

std::vector<std::string> names_until_null(const char* const* names) {
  std::vector<std::string> all;
  for (; *names != nullptr; ++names) all.emplace_back(*names);
  return all;
}

void add_node_calls(ll_host& host) {
  host.node_kind = [](const ll_node* node) {
    return is_binary(own(node)) ? LL_NODE_TEXT : own(node).kind;
  };
  host.node_key = [](const ll_node* node) { return own(node).key.c_str(); };
  host.node_size = [](const ll_node* node) {
    return is_binary(own(node)) ? 0 : own(node).children.size();
  };
  host.node_at = [](const ll_node* node, std::size_t index) -> const ll_node* {
    return index < own(node).children.size() ? &own(node).children[index] : nullptr;
  };
  host.node_find = [](const ll_node* node, const char* key) -> const ll_node* {
    return node != nullptr ? own(node).find(key) : nullptr;
  };
  host.node_is_quoted = [](const ll_node* node) { return node != nullptr && own(node).quoted; };
  host.node_null_key = [](const ll_node* node, std::size_t index) {
    return index < own(node).null_keys.size() ? own(node).null_keys[index].c_str() : nullptr;
  };
  host.mark_secret = [](ll_setup* setup, const ll_node* node, bool is_secret) {
    if (node != nullptr) own(setup).secrecy[&own(node)] = is_secret;
  };
  host.reject = [](ll_setup* setup, const ll_node* node, const char* message) {
    note_fault(setup, node_or_options(setup, node).describe(message));
  };
  host.set_aside = [](ll_setup* setup, const ll_node* node, const char* reason) {
    if (node == nullptr) return;
    own(setup).set_aside.push_back(own(node).path);
    if (is_default(own(node))) return;
    own(setup).warnings.push_back(own(node).describe(std::string("not used: ") + reason));
  };
  host.warn = [](ll_setup* setup, const ll_node* node, const char* message) {
    own(setup).warnings.push_back(node_or_options(setup, node).describe(message));
  };
}

void add_read_calls(ll_host& host) {
  host.read_text = [](ll_setup* setup, const ll_node* node) {
    return guarded(setup, node, [&](const Node& each) {
      if (!is_binary(each)) return read_text(each).c_str();
      Node decoded = each;
      decoded.kind = LL_NODE_TEXT;
      decoded.text = read_bytes(each);
      return own(setup).texts.emplace_back(read_text(decoded)).c_str();
    });
  };
  host.read_bytes = [](ll_setup* setup, const ll_node* node, std::size_t* size, bool* binary) {
    return guarded(setup, node, [&](const Node& each) {
      const std::string& bytes = own(setup).texts.emplace_back(read_bytes(each));
      *size = bytes.size();
      *binary = is_binary(each);
      return bytes.c_str();
    });
  };
  host.read_path = [](ll_setup* setup, const ll_node* node) {
    return guarded(setup, node, [&](const Node& each) {
      own(setup).input_paths[each.path] = read_path(each);
      return own(setup).texts.emplace_back(read_path(each)).c_str();
    });
  };
  host.read_flag = [](ll_setup* setup, const ll_node* node, bool* value) {
    return store(setup, node, value, [&](const Node& each) { return read_flag(each); });
  };
  host.read_integer = [](ll_setup* setup, const ll_node* node, std::uint64_t least,
                         std::uint64_t most, std::uint64_t* value) {
    return store(setup, node, value,
                 [&](const Node& each) { return read_integer(each, least, most); });
  };
  host.read_quantity = [](ll_setup* setup, const ll_node* node, ll_unit unit, double* value) {
    return store(setup, node, value, [&](const Node& each) { return read_quantity(each, unit); });
  };
  host.read_choice = [](ll_setup* setup, const ll_node* node, const char* const* names,
                        std::size_t* index) {
    return store(setup, node, index,
                 [&](const Node& each) { return read_choice(each, names_until_null(names)); });
  };
  host.read_distribution = [](ll_setup* setup, const ll_node* node, ll_unit unit) {
    return guarded(setup, node, [&](const Node& each) -> const ll_distribution* {
      return &own(setup).distributions.emplace_back(read_distribution(each, unit));
    });
  };
  host.read_tls = [](ll_setup* setup, const ll_node* node, const ll_tls** tls) {
    return guarded(setup, node, [&](const Node& each) {
      std::optional<TlsContext> context = read_tls(each);
      for (const Node& setting : each.children) {
        if (setting.key.ends_with("_file"))
          own(setup).input_paths[setting.path] = read_path(setting);
      }
      *tls = context ? &own(setup).tls_contexts.emplace_back(std::move(*context)) : nullptr;
      return true;
    });
  };
  host.allow_keys = [](ll_setup* setup, const ll_node* node, const char* const* names) {
    return guarded(setup, node, [&](const Node& each) {
      allow_keys(each, names_until_null(names));
      return true;
    });
  };
}

/// Declaring a name again gives the same id.
template <class Figure, class Name = std::string Figure::*>
std::uint32_t declare(std::vector<Figure>& figures, const Figure& figure, Name name) {
  const auto found = std::ranges::find(figures, std::invoke(name, figure), name);
  const auto id = static_cast<std::uint32_t>(found - figures.begin());
  if (found == figures.end()) figures.push_back(figure);
  return id;
}

void declare_traits(ll_setup* setup, const ll_traits* declared) {
  const ll_traits given = read_growable(declared);
  Traits& traits =
      own(setup).traits = {given, given.arrival_name != nullptr ? given.arrival_name : "req",
                           given.more_clients_help != nullptr ? given.more_clients_help : ""};
  for (std::uint32_t* count : {&traits.default_clients, &traits.activities_per_client,
                               &traits.prepare_clients, &traits.prepare_activities_per_client})
    *count = std::max(*count, 1U);
  if (traits.descriptors_per_client == 0) traits.descriptors_per_client = own(setup).server_count;
  if (traits.most_clients == 0) traits.most_clients = UINT64_MAX;
  traits.own_rate = given.own_rate > 0 ? given.own_rate : 0;
  for (Nanos* time : {&traits.mean_activity_time, &traits.longest_timeout, &traits.listening_time})
    *time = std::clamp<Nanos>(*time, 0, kLongestDuration);
  if (given.prepare_ignores != nullptr)
    traits.prepare_ignores = names_until_null(given.prepare_ignores);
  if (given.cluster_hosts != nullptr) traits.cluster_hosts = names_until_null(given.cluster_hosts);
  for (const ll_scheme* each = given.schemes; each != nullptr && each->name != nullptr; ++each) {
    traits.schemes[each->name] = static_cast<std::uint16_t>(each->default_port);
  }
}

}  // namespace

void add_setup_calls(ll_host& host) {
  add_node_calls(host);
  add_read_calls(host);
  host.declare_operation = [](ll_setup* setup, const char* name, double weight) {
    return declare(own(setup).figures.operations, {name, weight > 0 ? weight : 0},
                   &Figures::Operation::name);
  };
  host.declare_counter = [](ll_setup* setup, const char* name) {
    return declare<std::string>(own(setup).figures.counters, name, std::identity{});
  };
  host.declare_rare_counter = [](ll_setup* setup, const char* name) {
    const std::uint32_t id = host_table().declare_counter(setup, name);
    own(setup).figures.rare_counters.insert(id);
    return id;
  };
  host.declare_span = [](ll_setup* setup, std::uint32_t operation, const char* name) {
    std::vector<Figures::Span>& spans = own(setup).figures.spans;
    const auto found = std::ranges::find_if(spans, [&](const Figures::Span& each) {
      return each.operation == operation && each.name == name;
    });
    const auto id = static_cast<std::uint32_t>(found - spans.begin());
    if (found == spans.end()) spans.push_back({operation, name});
    return id;
  };
  host.declare_metric = [](ll_setup* setup, const char* name, ll_unit unit) {
    return declare(own(setup).figures.metrics, {name, unit == LL_UNIT_RATE ? LL_UNIT_NUMBER : unit},
                   &Figures::Metric::name);
  };
  host.declare_better = [](ll_setup* setup, std::uint32_t metric, bool higher) {
    std::vector<Figures::Metric>& metrics = own(setup).figures.metrics;
    if (metric < metrics.size()) metrics[metric].better = higher ? Better::kHigher : Better::kLower;
  };
  host.declare_traits = declare_traits;
  host.server_count = [](const ll_setup* setup) {
    return static_cast<const Setup*>(setup)->server_count;
  };
  host.load_timeout = [](const ll_setup* setup) {
    return static_cast<const Setup*>(setup)->load_timeout;
  };
  host.default_tls = []() -> const ll_tls* { return &default_tls_context(); };
  host.tls_settings = [](const ll_tls* tls) {
    return &static_cast<const TlsContext*>(tls)->settings();
  };
  host.quantile = [](const ll_distribution* distribution, double share) {
    return static_cast<const Distribution*>(distribution)
        ->quantile(share > 0 ? std::min(share, 1.0) : 0);
  };
}

}  // namespace loadline
