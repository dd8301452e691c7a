#include "core/plugin/plugin_workload.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/base/errors.hpp"
#include "core/plugin/host_table.hpp"
#include "core/spec/values.hpp"
#include "loadline/sdk/host.hpp"

namespace loadline {
namespace {

constexpr std::size_t kMostOperations = 10'000;

void remove_paths(Node& node, const std::vector<std::string>& paths) {
  std::erase_if(node.children, [&](const Node& child) {
    return std::ranges::find(paths, child.path) != paths.end();
  });
  for (Node& child : node.children) remove_paths(child, paths);
}

void apply_secrecy(Node& node, const std::map<const Node*, bool>& secrecy) {
  if (const auto marked = secrecy.find(&node); marked != secrecy.end()) {
    (marked->second ? node.secret : node.harmless) = true;
  }
  for (Node& child : node.children) apply_secrecy(child, secrecy);
}

}  // namespace

PluginWorkload::PluginWorkload(const PluginLibrary& library, Node& options,
                               std::uint32_t server_count, Nanos load_timeout)
    : Workload{library.table()}, library_(library) {
  apply_options(options, library_.options());
  setup_.options = &options;
  setup_.server_count = server_count;
  setup_.load_timeout = load_timeout;
  const ll_traits defaults{.size = sizeof defaults};
  host_table().declare_traits(&setup_, &defaults);
  sdk::detail::catching([&] { state = plugin.workload_create(&setup_, &options); },
                        [&](const char* why) {
                          setup_.fault = setup_.fault.value_or(options.describe(fmt::format(
                              "the plugin {} threw an exception: {}", plugin.name, why)));
                        });
  setup_.options = nullptr;
  apply_secrecy(options, std::exchange(setup_.secrecy, {}));
  remove_paths(options, setup_.set_aside);
  figures = setup_.figures;
  traits = setup_.traits;
  if (std::max(figures.operations.size(), figures.metrics.size()) > kMostOperations &&
      !setup_.fault) {
    setup_.fault = options.describe(
        fmt::format("this makes {} operations and {} metrics, and the limit for each is {}. Let "
                    "one operation serve many requests, or split the workload.",
                    figures.operations.size(), figures.metrics.size(), kMostOperations));
  }
  if (state != nullptr && !setup_.fault && !figures.operations.empty()) return;

  if (state != nullptr) plugin.workload_destroy(state);
  throw InputError(setup_.fault.value_or(options.describe(fmt::format(
      "the plugin {} {}. This is a fault of the plugin.", plugin.name,
      state == nullptr ? "refused these options without saying why" : "declared no operation"))));
}

}  // namespace loadline
