// The commands that plugins add.

#include <fmt/core.h>

#include "core/base/errors.hpp"
#include "core/base/output.hpp"
#include "core/base/text.hpp"
#include "core/plugin/discovery.hpp"
#include "core/plugin/host_table.hpp"
#include "harness/cli/commands.hpp"
#include "harness/results/render/html.hpp"
#include "harness/results/render/text.hpp"
#include "harness/system/host/installation.hpp"

namespace loadline {
namespace {

/// Takes every `option VALUE` and `option=VALUE` out of `words`, and returns the values.
std::vector<std::string> take_option(std::vector<std::string>& words, const std::string& option) {
  std::vector<std::string> values;
  std::vector<std::string> others;
  for (std::size_t index = 0; index < words.size(); ++index) {
    if (words[index] == option && index + 1 < words.size()) {
      values.push_back(words[++index]);
    } else if (words[index].starts_with(option + "=")) {
      values.push_back(words[index].substr(option.size() + 1));
    } else {
      others.push_back(words[index]);
    }
  }
  words = others;
  return values;
}

bool asks_for_help(const std::string& word) { return word == "--help" || word == "-h"; }

template <class Run>
int run_with_argv(const std::vector<std::string>& words, Run run) {
  std::vector<const char*> argv = collect(words, &std::string::c_str);
  argv.push_back(nullptr);
  return run(static_cast<int>(words.size()), argv.data());
}

/// `words` start with the command's name.
int run_workload_command(const PluginLibrary& library, const ll_workload_command& command,
                         std::vector<std::string> words, std::vector<std::string> plugin_folders) {
  SpecRequest request{.overrides = take_option(words, "--set"),
                      .plugin_folders = std::move(plugin_folders)};
  const char* plugin = library.table().name;
  const auto run_on = [&](const Workload& workload) {
    return run_with_argv(words, [&](int argc, const char* const* argv) {
      return command.run(workload.state, argc, argv);
    });
  };
  if (words.size() == 2 && asks_for_help(words[1])) {
    if (const std::unique_ptr<PluginWorkload> starter = starter_workload(library))
      return run_on(*starter);
  }
  if (words.size() < 2 || words[1].starts_with('-')) {
    throw InputError(
        "name a spec first: loadline {0} {1} SPEC. For its options: loadline {0} {1} SPEC --help",
        plugin, command.name);
  }
  request.spec = words[1];
  words.erase(words.begin() + 1);
  const Plan plan(request, false);
  const auto scenario = std::ranges::find(plan.scenarios, library.path(), [](const Scenario& each) {
    return each.workload.library().path();
  });
  if (scenario == plan.scenarios.end())
    plan.scenarios.front().spec.require("plugin").reject("this command needs a spec for {}.",
                                                         plugin);
  show_warnings(plan.warnings);
  return run_on(scenario->workload);
}

}  // namespace

std::string commands_table(const PluginLibrary& library) {
  Table table{"ll"};
  for (const ll_command& command : library.commands()) {
    table.add({fmt::format("  loadline {} {}", library.table().name, command.name),
               command.help != nullptr ? command.help : ""});
  }
  for (const ll_workload_command& command : library.workload_commands()) {
    table.add({fmt::format("  loadline {} {} SPEC", library.table().name, command.name),
               command.help != nullptr ? command.help : ""});
  }
  return text_of(table);
}

std::optional<int> plugin_command(std::span<const std::string> words) {
  std::vector<std::string> own_words(words.begin() + 1, words.end());
  const std::vector<std::string> extra_folders = take_option(own_words, "--plugin-dir");
  if (!has_plugin_file(words[0], plugin_folders(extra_folders))) return std::nullopt;
  const PluginLibrary library = named_plugin(words[0], extra_folders);
  document_sink() = show_plugin_document;
  const std::string name = own_words.empty() ? "" : own_words.front();
  for (const ll_command& command : library.commands()) {
    if (command.name == name) return run_with_argv(own_words, command.run);
  }
  for (const ll_workload_command& command : library.workload_commands()) {
    if (command.name == name)
      return run_workload_command(library, command, own_words, extra_folders);
  }
  if (commands_table(library).empty()) {
    throw InputError("the plugin {} adds no commands. To send load, use `loadline run SPEC`.",
                     words[0]);
  }
  if (asks_for_help(name)) {
    print_result(commands_table(library));
    return kExitMet;
  }
  throw InputError("name one of the plugin's commands:\n{}", commands_table(library));
}

}  // namespace loadline
