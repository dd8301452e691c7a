#include "harness/cli/spec_flags.hpp"

#include <CLI/App.hpp>
#include <algorithm>
#include <array>

#include "core/base/text.hpp"
#include "core/plugin/discovery.hpp"
#include "harness/system/host/installation.hpp"

namespace loadline {
namespace {

constexpr const char* kUrlGroup = "With a URL for ";

void add_url_flag(CLI::App& command, SpecRequest& request, const ll_url_flag& flag,
                  const std::string& group) {
  const std::string names = flag.names;
  const std::string help = flag.help != nullptr ? flag.help : "";
  if (flag.value == nullptr) {
    command
        .add_flag_callback(
            names, [&request, names] { request.url_flags.emplace_back(names, ""); }, help)
        ->group(group);
    return;
  }
  const CLI::callback_t take = [&request, names](const CLI::results_t& values) {
    request.url_flags.emplace_back(names, values.back());
    return true;
  };
  command.add_option(names, take, help)->type_name(flag.value)->trigger_on_parse()->group(group);
}

}  // namespace

void take_load_flags(CLI::App& command, SpecRequest& request) {
  struct Flag {
    const char* key;
    const char* value;
    const char* help;
  };
  for (const Flag& flag : std::to_array<Flag>({
           {"rate", "RATE",
            "Requests per second, or as in 30/min (load.rate). Without a rate, each client sends "
            "its next request when the last has ended."},
           {"clients", "NUMBER",
            "Virtual users (load.clients); with a rate, the default is as many as needed"},
           {"duration", "TIME", "How long to measure after the warm-up, as in 10s (load.duration)"},
           {"count", "NUMBER",
            "In place of a duration: send exactly this many requests or sessions (load.count)"},
           {"threads", "NUMBER", "Threads that send the load (load.threads)"},
       })) {
    const auto take = [&request, key = flag.key](const std::string& value) {
      request.load.emplace_back(key, value);
    };
    command.add_option_function<std::string>(std::string("--") + flag.key, take, flag.help)
        ->type_name(flag.value);
  }
  command
      .add_option_function<std::string>(
          "--qos", [&request](const std::string& rule) { request.qos.push_back(rule); },
          "A rule such as 'p99<50ms', 'mean<5ms' or 'success>99.9%'; repeatable. These replace the "
          "spec's rules.")
      ->type_name("RULE")
      ->trigger_on_parse();
}

void take_url_flags(CLI::App& command, SpecRequest& request, std::span<const std::string> words) {
  constexpr std::string_view kFolder = "--plugin-dir=";
  std::vector<std::string> folders;
  bool is_needed = false;
  for (std::string_view before; const std::string& word : words) {
    if (before == "--plugin-dir") folders.push_back(word);
    if (word.starts_with(kFolder)) folders.push_back(word.substr(kFolder.size()));
    is_needed = is_needed || word == "--help" || word == "-h" ||
                (is_url(word) && before != "--server") ||
                (word.starts_with('-') &&
                 command.get_option_no_throw(word.substr(0, word.find('='))) == nullptr);
    before = word;
  }
  if (!is_needed) return;
  std::vector<std::string> ignored;
  for (const PluginLibrary& plugin : load_plugins(plugin_folders(folders), ignored)) {
    for (const ll_url_flag& flag : plugin.url_flags()) {
      try {
        add_url_flag(command, request, flag, kUrlGroup + plugin.name());
      } catch (const CLI::ConstructionError&) {  // another plugin has it too
        CLI::Option* other = command.get_option_no_throw(split(flag.names, ',').back());
        if (other != nullptr && other->get_group().starts_with(kUrlGroup))
          other->group(other->get_group() + ", " + plugin.name());
      }
    }
  }
}

std::string unexpected_words(const CLI::App& command) {
  const std::vector<std::string> words = command.remaining(true);
  const auto flag =
      std::ranges::find_if(words, [](const std::string& each) { return each.starts_with('-'); });
  if (flag == words.end()) return "not expected: " + join(words, " ") + ". See --help.";
  const std::string name = flag->substr(0, flag->starts_with("--") ? flag->find('=') : 2);
  std::vector<std::string> known;
  for (const CLI::Option* option : command.get_options())
    for (const std::string& each : option->get_lnames()) known.push_back("--" + each);
  // Other tools have -c and -t.
  const auto longer = std::ranges::find_if(known, [&](const std::string& each) {
    return name.size() == 2 && each.starts_with("-" + to_lower(name));
  });
  const bool has_spec = std::ranges::count(known, "--set") > 0;
  return fmt::format(
      "unknown flag {}. {}{}", name,
      longer != known.end() ? "Did you mean " + *longer + "?" : suggest(name, known),
      has_spec ? " A spec's other keys change with --set, as in --set load.timeout=2s." : "");
}

}  // namespace loadline
