// The commands that describe the program and what is installed.

#include <fmt/core.h>

#include "core/base/errors.hpp"
#include "core/base/output.hpp"
#include "core/base/text.hpp"
#include "core/plugin/discovery.hpp"
#include "core/spec/spec_file.hpp"
#include "harness/cli/commands.hpp"
#include "harness/results/render/codes.hpp"
#include "harness/results/render/text.hpp"
#include "harness/system/host/installation.hpp"

namespace loadline {
namespace {

std::string text_or_empty(const char* text) { return text != nullptr ? text : ""; }

std::string figures_table(const Figures& figures) {
  const auto listing = [](const auto& entries, auto name) {
    return entries.empty() ? "none" : join(collect(entries, name), ", ");
  };
  Table table{"ll"};
  table.add({"  Operations", listing(figures.operations, &Figures::Operation::name)});
  table.add({"  Counters", listing(figures.usual_counters(), std::identity())});
  table.add({"  Metrics", listing(figures.metrics, &Figures::Metric::name)});
  return text_of(table);
}

void describe_plugin(const PluginLibrary& library) {
  print_result(fmt::format("{}: {}\n{}\n\nOptions under `workload`:{}\n", library.name(),
                           library.table().summary, library.path().string(),
                           library.options().empty() ? " none" : ""));
  for (const ll_option& option : library.options()) {
    print_result(fmt::format(
        "  {}{}{}\n{}", option.key, option.default_value != nullptr ? ": " : "",
        text_or_empty(option.default_value), wrapped_text("      ", text_or_empty(option.help))));
  }
  if (const std::unique_ptr<PluginWorkload> workload = starter_workload(library)) {
    print_result(
        "\nWhat it records with the options of `loadline init`; others may change this:\n" +
        figures_table(workload->figures));
  } else {
    print_result("\nIts operations and metrics depend on options that have no default.\n");
  }
  const std::string commands = commands_table(library);
  if (!commands.empty()) print_result("\nCommands:\n" + commands);
}

std::vector<PluginLibrary> all_plugins(const Arguments& arguments) {
  std::vector<std::string> warnings;
  std::vector<PluginLibrary> plugins =
      load_plugins(plugin_folders(arguments.request.plugin_folders), warnings);
  show_warnings(warnings);
  std::ranges::sort(plugins, {}, &PluginLibrary::name);
  return plugins;
}

}  // namespace

void show_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) print_message("warning: " + warning + "\n");
}

void warn_of_unused(std::initializer_list<std::pair<const char*, bool>> options,
                    const char* reason) {
  for (const auto& [name, is_given] : options) {
    if (is_given) show_warnings({fmt::format("{} is not used: {}", name, reason)});
  }
}

PluginLibrary named_plugin(const std::string& name, const std::vector<std::string>& extra_folders) {
  if (is_plugin_path(name)) return PluginLibrary::load(name);
  std::vector<std::string> warnings;
  PluginLibrary library = find_plugin(name, plugin_folders(extra_folders), warnings);
  show_warnings(warnings);
  return library;
}

int plugins_command(const Arguments& arguments) {
  if (!arguments.plugin.empty()) {
    describe_plugin(named_plugin(arguments.plugin, arguments.request.plugin_folders));
    return kExitMet;
  }
  Table table{"ll"};
  for (const PluginLibrary& plugin : all_plugins(arguments))
    table.add({plugin.name(), plugin.table().summary});
  print_result(text_of(table));
  return kExitMet;
}

int init_command(const Arguments& arguments) {
  const std::vector<std::string>& extra_folders = arguments.request.plugin_folders;
  const PluginLibrary library = named_plugin(arguments.plugin, extra_folders);
  const std::string& file = arguments.request.spec;
  if (std::error_code absent; std::filesystem::exists(file, absent))
    throw InputError(file + " exists already. Name a new file, or remove that one.");
  // The spec should run with no option, so it has the path of a plugin that took one to find.
  const bool needs_path = is_plugin_path(arguments.plugin) || !extra_folders.empty();
  const std::string text = starter_spec(
      library, needs_path ? std::filesystem::absolute(library.path()).lexically_normal().string()
                          : arguments.plugin);
  OutputFile(file.empty() ? "-" : file).write(text);
  return kExitMet;
}

int schema_command(const Arguments& arguments) {
  print_result(json_text(spec_schema(all_plugins(arguments)), 0) + "\n");
  return kExitMet;
}

int explain_command(const Arguments& arguments) {
  const std::string wanted = to_lower(arguments.code);
  std::vector<std::string> names;
  std::string text;
  for (const CodeGroup& group : all_codes()) {
    std::string entries;
    for (const auto& [name, meaning, advice] : group.codes) {
      names.emplace_back(name);
      if (!wanted.empty() && wanted != name) continue;
      entries += fmt::format("  {}\n{}", name, wrapped_text("      ", meaning));
      if (*advice != '\0') entries += wrapped_text("      ", std::string("What to do: ") + advice);
    }
    if (!entries.empty())
      text += fmt::format("{}{} (`{}`):\n{}", text.empty() ? "" : "\n", group.title, group.field,
                          entries);
  }
  if (text.empty())
    throw InputError("unknown code \"{}\". {}", arguments.code, suggest(wanted, names));
  print_result(text);
  return kExitMet;
}

int workloads_command(const Arguments& /*arguments*/) {
  Table table{"ll"};
  for (const std::filesystem::path& path : bundled_workloads()) {
    const Node spec = resolve_spec(read_spec_file(path), {});
    const Node* description = spec.find("description");
    table.add({path.stem(), description != nullptr ? description->text : ""});
  }
  print_result(text_of(table));
  return kExitMet;
}

}  // namespace loadline
