
#include <fmt/core.h>

#include "core/base/errors.hpp"
#include "core/load/load_reader.hpp"
#include "core/spec/variables.hpp"
#include "core/spec/yaml.hpp"
#include "harness/cli/commands.hpp"
#include "harness/results/render/text.hpp"
#include "harness/system/host/installation.hpp"

namespace loadline {
namespace {

constexpr const char* kGenericStarter = R"(
# Where the load goes. --server HOST:PORT replaces it.
servers: ["127.0.0.1:{}"]

load:
  rate: 1000      # arrivals a second; leave it out for a closed loop
  duration: 5s

# `search` finds the highest load that meets every rule.
qos:
  - {{percentile: 95, under: 10ms}}
)";

Node parse_starter(const PluginLibrary& library) {
  const char* text = library.table().starter;
  Node spec = parse_yaml(text != nullptr ? text : "{}", "the starter of " + library.name(),
                         SourceKind::kFile);
  expand_variables(spec);
  return spec;
}

/// Of the first paragraph.
std::string comment_lines(const std::string& lead, const char* text) {
  const std::string_view all = text != nullptr ? text : "";
  return wrapped_text(lead + " ", all.substr(0, all.find('\n')));
}

/// Each is valid YAML once its first "# " is taken off.
std::string options_as_comments(const PluginLibrary& library, const Node* workload) {
  std::string text;
  std::string_view previous;
  for (const ll_option& option : library.options()) {
    const std::string_view key = option.key;
    if (workload != nullptr && workload->find(key.substr(0, key.find('.'))) != nullptr) continue;
    std::string lead = "  # ";
    std::size_t start = 0;
    for (std::size_t dot = key.find('.'); dot != std::string_view::npos;
         dot = key.find('.', start)) {
      if (!previous.starts_with(key.substr(0, dot + 1)))
        text += fmt::format("{}{}:\n", lead, key.substr(start, dot - start));
      lead += "  ";
      start = dot + 1;
    }
    text += comment_lines(lead + "#", option.help);
    text += fmt::format("{}{}: {}\n", lead, key.substr(start),
                        option.default_value != nullptr ? option.default_value : "null");
    previous = key;
  }
  return text;
}

}  // namespace

std::unique_ptr<PluginWorkload> starter_workload(const PluginLibrary& library) {
  const Node spec = parse_starter(library);
  Node options = spec.find("workload") != nullptr ? spec.require("workload") : Node();
  try {
    return std::make_unique<PluginWorkload>(library, options, 1, read_timeout(spec.find("load")));
  } catch (const InputError&) {
    return nullptr;
  }
}

std::string starter_spec(const PluginLibrary& library, const std::string& plugin) {
  Node head;
  head.kind = LL_NODE_MAP;
  head.put("plugin", {{}, LL_NODE_TEXT, plugin});
  std::string text = fmt::format(
      "# yaml-language-server: $schema={}\n{}"
      "# `loadline run FILE` makes one trial of this, and `loadline search FILE` finds the "
      "peak.\n{}",
      spec_schema_file().string(), comment_lines("#", library.table().summary), yaml_text(head));
  if (library.table().starter != nullptr) {
    text += library.table().starter;
  } else {
    const std::unique_ptr<PluginWorkload> workload = starter_workload(library);
    const unsigned port = workload ? workload->traits.default_port : 0;
    text += fmt::format(kGenericStarter, port != 0 ? port : 8080);
  }
  if (!text.ends_with('\n')) text += '\n';
  const Node spec = parse_starter(library);
  const std::string others = options_as_comments(library, spec.find("workload"));
  if (others.empty()) return text;
  return text + (spec.find("workload") != nullptr ? "" : "\nworkload:") +
         fmt::format(
             "\n  # More options, with their defaults. `loadline plugins {}` lists them all.\n",
             library.name()) +
         others;
}

}  // namespace loadline
