#include "core/plugin/workload.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/base/errors.hpp"
#include "core/spec/values.hpp"
#include "loadline/sdk/host.hpp"

namespace loadline {
namespace {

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

Workload::Workload(PluginLibrary library, Node& options, std::uint32_t server_count,
                   Nanos load_timeout)
    : library_(std::move(library)) {
  apply_options(options, library_.options());
  setup_.options = &options;
  setup_.server_count = server_count;
  setup_.load_timeout = load_timeout;
  setup_.traits.descriptors_per_client = server_count;
  sdk::detail::catching([&] { state_ = plugin().workload_create(&setup_, &options); },
                        [&](const char* why) {
                          setup_.fault = setup_.fault.value_or(options.describe(fmt::format(
                              "the plugin {} threw an exception: {}", plugin().name, why)));
                        });
  setup_.options = nullptr;
  apply_secrecy(options, std::exchange(setup_.secrecy, {}));
  remove_paths(options, setup_.set_aside);
  if (state_ != nullptr && !setup_.fault && !figures().operations.empty()) return;

  if (state_ != nullptr) plugin().workload_destroy(state_);
  throw InputError(setup_.fault.value_or(options.describe(fmt::format(
      "the plugin {} {}. This is a fault of the plugin.", plugin().name,
      state_ == nullptr ? "refused these options without saying why" : "declared no operation"))));
}

}  // namespace loadline
