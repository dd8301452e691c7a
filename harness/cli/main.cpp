#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <array>
#include <iostream>

#include "core/spec/input_error.hpp"
#include "core/spec/words.hpp"
#include "harness/cli/commands.hpp"
#include "harness/host/environment.hpp"
#include "harness/host/interrupt.hpp"

namespace loadline {
namespace {

enum class Takes : std::uint8_t { kNothing, kPluginName, kSpec, kSpecAndReport };

struct Command {
  const char* name;
  const char* help;
  Takes takes;
  int (*run)(const Arguments&);
};

constexpr auto kCommands = std::to_array<Command>({
    {"run", "Run one trial at the spec's load", Takes::kSpecAndReport, run_command},
    {"search", "Find the peak load that meets the spec's QoS", Takes::kSpecAndReport,
     search_command},
    {"prepare", "Make the workload's data, such as a cache's contents", Takes::kSpec,
     prepare_command},
    {"check", "Validate a spec and print its plan; sends nothing", Takes::kSpec, check_command},
    {"plugins", "List the plugins, or the options of one", Takes::kPluginName, plugins_command},
    {"workloads", "List the bundled workloads", Takes::kNothing, workloads_command},
});

constexpr const char* kFooter = R"(Examples:
  loadline workloads
  loadline search WORKLOAD --report peak.json
  loadline run my.yaml --server HOST:PORT --set load.rate=50000

Exit codes:
  0 QoS met, or a peak found    2 wrong usage, spec or input    130 interrupted
  1 QoS missed                  3 could not measure)";

void add_options(CLI::App& app, Takes takes, Arguments& arguments) {
  SpecRequest& request = arguments.request;
  const auto repeatable = [&](const char* name, auto& values, const char* type, const char* help) {
    app.add_option(name, values, help)->type_name(type)->allow_extra_args(false);
  };
  if (takes == Takes::kNothing) return;
  if (takes == Takes::kPluginName) {
    app.add_option("NAME", arguments.plugin, "The plugin whose options to show")->type_name("");
  } else {
    app.add_option("SPEC", request.spec, "A YAML file, or the name of a bundled workload")
        ->type_name("")
        ->required();
    repeatable("--set", request.overrides, "KEY=VALUE",
               "Change a key, as in load.rate=5000; null removes it");
    repeatable("--server", request.servers, "HOST:PORT", "Load this server, and start no services");
    app.add_flag("-q,--quiet", arguments.quiet, "Show no progress");
  }
  if (app.get_name() == "run" || app.get_name() == "prepare") {
    app.add_flag("--trace", request.trace, "Show one client's requests and replies");
  }
  if (takes == Takes::kSpecAndReport) {
    app.add_option("--report", arguments.report, "Write the JSON report; - is standard output")
        ->type_name("FILE");
  }
  repeatable("--plugin-dir", request.plugin_folders, "DIR", "Look here first for plugins");
}

int run_program(const std::vector<std::string>& words) {
  std::vector<std::string> names;
  names.reserve(kCommands.size());
  for (const Command& command : kCommands) names.emplace_back(command.name);
  if (!words.empty() && !words[0].starts_with('-') && std::ranges::count(names, words[0]) == 0) {
    if (const std::optional<int> exit_code = plugin_command(words)) return *exit_code;
    throw InputError("unknown command \"" + words[0] + "\". " + suggest(words[0], names));
  }

  CLI::App app("Finds how much load a server can carry while it meets its quality of service.",
               "loadline");
  app.set_version_flag("--version", std::string("loadline ") + product_version());
  app.require_subcommand(0, 1);
  app.footer(kFooter);
  Arguments arguments;
  for (const Command& command : kCommands) {
    add_options(*app.add_subcommand(command.name, command.help), command.takes, arguments);
  }
  try {
    app.parse(std::vector<std::string>(words.rbegin(), words.rend()));
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    throw InputError(std::string(error.what()) + ". See --help.");
  }
  for (const Command& command : kCommands) {
    if (!app.got_subcommand(command.name)) continue;
    catch_interrupts();
    arguments.quiet = arguments.quiet || arguments.request.trace;  // they share standard error
    return command.run(arguments);
  }
  std::cerr << app.help();
  return kExitBadInput;
}

}  // namespace
}  // namespace loadline

int main(int argc, char** argv) {
  using namespace loadline;
  try {
    return run_program({argv + 1, argv + argc});
  } catch (const Interrupted&) {
    std::cerr << "Interrupted before anything was measured.\n";
    return kExitInterrupted;
  } catch (const InputError& error) {
    std::cerr << "error: " << error.what() << "\n";
    return kExitBadInput;
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << "\n";
    return kExitNotMeasured;
  }
}
