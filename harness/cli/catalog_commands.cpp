#include <fmt/core.h>

#include <algorithm>
#include <iostream>

#include "core/spec/input_error.hpp"
#include "core/spec/spec_file.hpp"
#include "harness/cli/commands.hpp"
#include "harness/host/installation.hpp"
#include "harness/report/table.hpp"

namespace loadline {
namespace {

std::string text_or_empty(const char* text) { return text != nullptr ? text : ""; }

std::string commands_table(const PluginLibrary& library) {
  Table table("ll");
  for (const ll_command& command : library.commands()) {
    table.add({fmt::format("  loadline {} {}", library.table().name, command.name),
               text_or_empty(command.help)});
  }
  return table.text();
}

void describe_plugin(const PluginLibrary& library) {
  std::cout << fmt::format("{}: {}\n{}\n\nOptions under `workload`:\n", library.table().name,
                           library.table().summary, library.path().string());
  for (const ll_option& option : library.options()) {
    std::cout << fmt::format("  {}{}{}\n      {}\n", option.key,
                             option.default_value != nullptr ? ": " : "",
                             text_or_empty(option.default_value), text_or_empty(option.help));
  }
  if (!library.commands().empty()) std::cout << "\nCommands:\n" << commands_table(library);
}

}  // namespace

int plugins_command(const Arguments& arguments) {
  const auto folders = plugin_folders(arguments.request.plugin_folders);
  if (!arguments.plugin.empty()) {
    describe_plugin(find_plugin(arguments.plugin, folders));
    return kExitMet;
  }
  Table table("ll");
  for (const PluginFile& file : list_plugin_files(folders)) {
    try {
      table.add({file.name, PluginLibrary::load(file.path).table().summary});
    } catch (const InputError& error) {
      std::cerr << "warning: " << error.what() << "\n";
    }
  }
  std::cout << table.text();
  return kExitMet;
}

int workloads_command(const Arguments& /*arguments*/) {
  Table table("ll");
  for (const std::filesystem::path& path : bundled_workloads()) {
    const Node spec = read_spec(path, {});
    const Node* description = spec.find("description");
    table.add({path.stem(), description != nullptr ? description->text : ""});
  }
  std::cout << table.text();
  return kExitMet;
}

std::optional<int> plugin_command(std::span<const std::string> words) {
  std::vector<std::string> extra_folders;
  std::vector<const char*> own_words;
  for (std::size_t index = 1; index < words.size(); ++index) {
    if (words[index] == "--plugin-dir" && index + 1 < words.size()) {
      extra_folders.push_back(words[++index]);
    } else {
      own_words.push_back(words[index].c_str());
    }
  }
  const auto folders = plugin_folders(extra_folders);
  if (std::ranges::count(list_plugin_files(folders), words[0], &PluginFile::name) == 0) {
    return std::nullopt;
  }
  const PluginLibrary library = find_plugin(words[0], folders);
  for (const ll_command& command : library.commands()) {
    if (own_words.empty() || std::string_view(command.name) != own_words[0]) continue;
    own_words.push_back(nullptr);
    return command.run(static_cast<int>(own_words.size() - 1), own_words.data());
  }
  if (library.commands().empty()) {
    throw InputError(fmt::format(
        "the plugin {} adds no commands. To send load, use `loadline run SPEC`.", words[0]));
  }
  throw InputError(fmt::format("name one of the plugin's commands:\n{}", commands_table(library)));
}

}  // namespace loadline
