#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <array>

#include "core/base/errors.hpp"
#include "core/base/output.hpp"
#include "core/base/text.hpp"
#include "harness/cli/commands.hpp"
#include "harness/cli/spec_flags.hpp"
#include "harness/cluster/launch.hpp"
#include "harness/system/host/interrupt.hpp"
#include "harness/system/monitor/environment.hpp"

namespace loadline {
namespace {

void add_repeatable(CLI::App& app, const char* name, std::vector<std::string>& values,
                    const char* type, const char* help) {
  app.add_option(name, values, help)->type_name(type)->allow_extra_args(false);
}

void add_text(CLI::App& app, const char* name, std::string& value, const char* type,
              const char* help) {
  app.add_option(name, value, help)->type_name(type);
}

void take_plugin_folders(CLI::App& app, Arguments& arguments) {
  add_repeatable(app, "--plugin-dir", arguments.request.plugin_folders, "DIR",
                 "Look here first for plugins");
}

void take_plugin_name(CLI::App& app, Arguments& arguments) {
  add_text(app, "NAME", arguments.plugin, "", "The plugin whose options to show");
  take_plugin_folders(app, arguments);
}

void take_new_spec(CLI::App& app, Arguments& arguments) {
  app.add_option("PLUGIN", arguments.plugin, "A plugin's name or path")->type_name("")->required();
  add_text(app, "FILE", arguments.request.spec, "", "A new file; the default is standard output");
  take_plugin_folders(app, arguments);
}

void take_sides(CLI::App& app, Versus& versus) {
  add_text(app, "SPEC_B", versus.spec_b, "", "B's spec; the default is A's");
  add_repeatable(app, "--a", versus.a, "KEY=VALUE", "As --set, for A alone");
  add_repeatable(app, "--b", versus.b, "KEY=VALUE", "As --set, for B alone");
  app.add_option("--each", versus.each, "What each side does in a pair; the default is run")
      ->type_name("")
      ->check(CLI::IsMember({"run", "search"}));
  add_text(app, "--tolerance", versus.tolerance, "SHARE",
           "A smaller change does not count; the default is 2%");
  add_text(app, "--budget", versus.budget, "TIME",
           "When to give up; the default is 5min, or 2h for searches");
}

void take_spec(CLI::App& app, Arguments& arguments) {
  SpecRequest& request = arguments.request;
  const std::string& command = app.get_name();
  app.add_option("SPEC", request.spec,
                 "A YAML file, the name of a bundled workload, or a server's URL")
      ->type_name("")
      ->required();
  if (command == "versus") take_sides(app, arguments.versus);
  if (command != "serve" && command != "prepare") take_load_flags(app, request);
  add_repeatable(app, "--set", request.overrides, "KEY=VALUE",
                 "Change a key, as in load.rate=5000; null removes it");
  if (command == "serve") {
    add_text(app, "--listen", arguments.listen, "HOST[:PORT]",
             "Where the load will come; further instances take the next ports");
  } else {
    add_repeatable(app, "--server", request.servers, "HOST:PORT",
                   "Load this server, and start no services");
  }
  app.add_flag("-q,--quiet", arguments.quiet, "Show no progress");
  if (command == "run" || command == "search" || command == "sweep" || command == "versus") {
    add_text(app, "--report", arguments.report, "FILE",
             "Write the JSON report; - is standard output");
    add_text(app, "--live", arguments.live.file, "FILE",
             "Write a JSON line each second while it runs; - is standard output");
    add_text(app, "--metrics", arguments.live.metrics, "[HOST:]PORT",
             "Serve /metrics for Prometheus while it runs; the default host is loopback");
    app.add_flag("--allow-noise", request.allow_noise,
                 "For a smoke test on a shared machine: its stalls give a note, not exit 3")
        ->envname("LOADLINE_ALLOW_NOISE");
  }
  if (command == "run" || command == "prepare")
    app.add_flag("--trace", request.trace, "Show one client's requests and replies");
  if (command == "sweep" || command == "search")
    app.add_flag("--resume", arguments.resume, "Go on with one that did not finish");
  take_plugin_folders(app, arguments);
}

void take_report(CLI::App& app, Arguments& arguments) {
  Reading& reading = arguments.reading;
  app.add_option("REPORT", reading.files, "A JSON report; several are shown side by side")
      ->type_name("")
      ->required();
  add_text(app, "--html", reading.html, "FILE", "Write one page with charts, which works offline");
  add_text(app, "--csv", reading.csv, "FILE", "Write a row for each trial and operation");
  add_text(app, "--junit", reading.junit, "FILE", "Write JUnit XML, with a test for each rule");
  add_text(app, "--markdown", reading.markdown, "FILE", "Write a summary for a pull request");
  add_text(app, "--svg", reading.svg, "DIR", "Write each chart as a file of its own");
  add_text(app, "--hgrm", reading.hgrm, "FILE",
           "Write one trial's latencies in HdrHistogram's percentile format");
  app.add_option("--trial", reading.trial, "The trial to show or to list, from 1")
      ->type_name("NUMBER")
      ->check(CLI::PositiveNumber.description(""));
  add_text(app, "--operation", reading.operation, "NAME", "For --hgrm: only this operation");
}

void take_two_reports(CLI::App& app, Arguments& arguments) {
  app.add_option("REPORTS", arguments.reading.files, "The earlier one, then the later")
      ->type_name("")
      ->required()
      ->expected(2);
  add_text(app, "--tolerance", arguments.reading.tolerance, "SHARE",
           "A smaller change does not count; the default is 5%");
  app.add_flag("--json", arguments.reading.as_json, "Write JSON");
}

void take_analysis(CLI::App& app, Arguments& arguments) {
  Analysis& analysis = arguments.analysis;
  app.add_option("KIND", analysis.kind)
      ->type_name("")
      ->required()
      ->check(CLI::IsMember({"means", "factorial", "knee", "law", "queue", "inside", "steady"}));
  add_text(app, "FILE", analysis.file, "",
           "A report or a CSV file. Without one, law and queue calculate from the options.");
  add_repeatable(app, "--response", analysis.responses, "COLUMN",
                 "What was measured; for knee, law and queue, the response time");
  app.add_option("--factors", analysis.factors,
                 "What was varied; the default is every other column")
      ->type_name("A,B")
      ->delimiter(',')
      ->allow_extra_args(false);
  add_repeatable(app, "--where", analysis.conditions, "COLUMN=A,B",
                 "Only the rows with one of these values");
  add_text(app, "--clients,--load", analysis.clients, "COLUMN|NUMBER", "The load");
  app.add_flag("--open-loop", analysis.is_open_loop, "That column is a rate, and not clients");
  add_text(app, "--throughput", analysis.throughput, "COLUMN|NUMBER", "Requests a second");
  add_text(app, "--think-time", analysis.think_time, "COLUMN|TIME", "The default is zero");
  app.add_option("--time-unit", analysis.time_unit, "Of columns that name none; the default is ms")
      ->type_name("")
      ->check(CLI::IsMember({"ns", "us", "ms", "s"}));
  app.add_option("--decimal", analysis.decimal, "The file's decimal mark, if it cannot be told")
      ->type_name("")
      ->check(CLI::IsMember({"point", "comma"}));
  add_text(app, "--bandwidth", analysis.bandwidth, "RATE",
           "For law: how many clients fill this link");
  add_text(app, "--round-trip", analysis.round_trip, "TIME", "Of that link");
  add_text(app, "--bytes", analysis.bytes, "SIZE", "Of one request on that link");
  add_text(app, "--arrival-rate", analysis.arrival_rate, "NUMBER", "For M/M/m: a second");
  add_text(app, "--service-time", analysis.service_time, "TIME", "For M/M/m: of one server");
  add_text(app, "--service-rate", analysis.service_rate, "NUMBER",
           "Or how many it serves a second");
  add_text(app, "--servers", analysis.servers, "NUMBER", "For M/M/m: m");
  add_repeatable(app, "--station", analysis.stations, "NAME:TIME[:SERVERS]",
                 "For a closed network, with --clients");
  app.add_flag("--json", arguments.reading.as_json, "Write JSON");
}

void take_host(CLI::App& app, Arguments& arguments) {
  Tuning& tuning = arguments.tuning;
  add_text(app, "--root", tuning.root, "DIR", "Use the proc and sys in this folder");
  if (app.get_name() == "doctor") {
    app.add_flag("--json", arguments.reading.as_json, "Write JSON");
    return;
  }
  add_text(app, "--interface", tuning.interface, "NAME", "The card that carries the load");
  add_text(app, "--cpus", tuning.cpus, "LIST",
           "Where its interrupts go, as in 0-3,6; the default is all");
  CLI::Option* apply =
      app.add_flag("--apply", tuning.applies, "Make the changes, after saving the old values");
  app.add_flag("--restore", tuning.restores, "Put the old values back")->excludes(apply);
}

struct Command {
  const char* name;
  const char* help;
  void (*add_options)(CLI::App&, Arguments&);  ///< May be null.
  int (*run)(const Arguments&);
};

constexpr auto kCommands = std::to_array<Command>({
    {"run", "Run one trial at the spec's load", take_spec, run_command},
    {"search", "Find the peak load that meets the spec's QoS", take_spec, search_command},
    {"sweep", "Run or search at every combination of the spec's factors", take_spec, sweep_command},
    {"versus", "Tell whether B is better or worse than A, by trials in pairs", take_spec,
     versus_command},
    {"prepare", "Make the workload's data, such as a cache's contents", take_spec, prepare_command},
    {"check", "Validate a spec and print its plan; sends nothing", take_spec, check_command},
    {"serve", "Run a spec's services until interrupted, for load from elsewhere", take_spec,
     serve_command},
    {"report", "Show reports, or write them as HTML, CSV, JUnit XML, Markdown or SVG", take_report,
     report_command},
    {"compare", "Tell whether a stored report is better or worse than another", take_two_reports,
     compare_command},
    {"analyze", "Find means, effects, knees and queueing models", take_analysis, analyze_command},
    {"doctor", "Say what on this machine would spoil a measurement", take_host, doctor_command},
    {"tune", "Print a plan for this machine's settings, or apply it", take_host, tune_command},
    {"plugins", "List the plugins, or the options of one", take_plugin_name, plugins_command},
    {"init", "Write a starter spec for a plugin", take_new_spec, init_command},
    {"schema", "Write the JSON Schema of specs, for editors", take_plugin_folders, schema_command},
    {"workloads", "List the bundled workloads", nullptr, workloads_command},
});

constexpr const char* kFooter = R"(Examples:
  loadline run URL --rate 500 --duration 10s
  loadline search URL --qos 'p99<50ms'
  loadline workloads
  loadline init PLUGIN my.yaml
  loadline search WORKLOAD --report peak.json
  loadline report peak.json --html peak.html
  loadline versus WORKLOAD --b vars.NAME=VALUE
  loadline run my.yaml --server HOST:PORT --set load.rate=50000
  loadline PLUGIN --help    (the commands that a plugin adds)

Exit codes:
  0 QoS met, or a peak found    2 wrong usage, spec or input    130 interrupted
  1 QoS missed                  3 could not measure)";

void add_commands(CLI::App& app, Arguments& arguments, const std::vector<std::string>& words) {
  for (const Command& command : kCommands) {
    CLI::App& own = *app.add_subcommand(command.name, command.help);
    if (command.add_options != nullptr) command.add_options(own, arguments);
    if (command.add_options == take_spec && !words.empty() && words[0] == command.name)
      take_url_flags(own, arguments.request, words);
  }
}

int run_program(const std::vector<std::string>& words) {
  undo_default_binding();
  const std::optional<LaunchedAs> launch = launched_as();
  const bool is_spare_rank = launch && launch->rank > 0;  // for a command that needs only one
  const std::vector<std::string> names =
      collect(kCommands, [](const Command& each) { return std::string(each.name); });
  if (!words.empty() && !words[0].starts_with('-') && std::ranges::count(names, words[0]) == 0) {
    if (is_spare_rank) return kExitMet;
    if (const std::optional<int> exit_code = plugin_command(words)) return *exit_code;
    throw InputError("unknown command \"" + words[0] + "\". " + suggest(words[0], names));
  }

  CLI::App app("Finds how much load a server can carry while it meets its quality of service.",
               "loadline");
  app.set_version_flag("--version", std::string("loadline ") + product_version());
  app.require_subcommand(0, 1);
  app.footer(kFooter);
  Arguments arguments;
  add_commands(app, arguments, words);
  try {
    app.parse(std::vector<std::string>(words.rbegin(), words.rend()));
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ExtrasError&) {
    const std::vector<CLI::App*> chosen = app.get_subcommands();
    throw InputError(unexpected_words(chosen.empty() ? app : *chosen.front()));
  } catch (const CLI::ParseError& error) {
    throw InputError(std::string(error.what()) + ". See --help.");
  }
  for (const Command& command : kCommands) {
    if (!app.got_subcommand(command.name)) continue;
    if (command.add_options == take_spec) catch_interrupts();
    arguments.quiet = arguments.quiet || arguments.request.trace;  // they share standard error
    if (launch && (command.add_options == take_spec || command.add_options == take_host))
      run_as_rank(*launch, command.run, arguments);
    return is_spare_rank ? kExitMet : command.run(arguments);
  }
  print_message(app.help());
  return kExitBadInput;
}

}  // namespace
}  // namespace loadline

int main(int argc, char** argv) {
  return loadline::exit_code_of([&] { return loadline::run_program({argv + 1, argv + argc}); });
}
