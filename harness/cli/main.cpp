#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <array>

#include "core/base/errors.hpp"
#include "core/base/output.hpp"
#include "core/base/text.hpp"
#include "harness/cli/commands.hpp"
#include "harness/cli/help_texts.hpp"
#include "harness/cli/spec_flags.hpp"
#include "harness/cluster/launch.hpp"
#include "harness/results/render/text.hpp"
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
                 "Search this folder first for plugins; repeatable");
}

void take_plugin_name(CLI::App& app, Arguments& arguments) {
  add_text(app, "NAME", arguments.plugin, "", "The plugin whose options to show");
  take_plugin_folders(app, arguments);
}

void take_code(CLI::App& app, Arguments& arguments) {
  add_text(app, "CODE", arguments.code, "",
           "A code such as qos_missed; the default is all of them");
}

void take_new_spec(CLI::App& app, Arguments& arguments) {
  app.add_option("PLUGIN", arguments.plugin, "A plugin's name or path")->type_name("")->required();
  add_text(app, "FILE", arguments.request.spec, "", "A new file; the default is standard output");
  take_plugin_folders(app, arguments);
}

void take_sides(CLI::App& app, Versus& versus) {
  add_text(app, "SPEC_B", versus.spec_b, "", "The spec of B; the default is the same as for A");
  add_repeatable(app, "--a", versus.a, "KEY=VALUE", "Like --set, but only for A");
  add_repeatable(app, "--b", versus.b, "KEY=VALUE", "Like --set, but only for B");
  app.add_option("--each", versus.each,
                 "What each side does in a pair: one trial (run, the default), or a whole search, "
                 "to compare peaks")
      ->type_name("")
      ->check(CLI::IsMember({"run", "search"}));
  add_text(app, "--tolerance", versus.tolerance, "SHARE",
           "The smallest change that counts; the default is 2%");
  add_text(app, "--budget", versus.budget, "TIME",
           "The time limit; the default is 5min, or 2h with --each search");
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
  add_repeatable(
      app, "--set", request.overrides, "KEY=VALUE",
      "Change a key of the spec, as in load.rate=50k or qos[0].under=2ms; repeatable. A value that "
      "starts with {, [ or a quote is YAML, and replaces the whole key. null removes the key.");
  if (command == "serve") {
    add_text(app, "--listen", arguments.listen, "HOST[:PORT]",
             "The address that the servers listen on; further instances take the next ports");
  } else {
    add_repeatable(app, "--server", request.servers, "HOST:PORT",
                   "Send the load to this address or URL, in place of the spec's servers and "
                   "services; repeatable");
  }
  app.add_flag("-q,--quiet", arguments.quiet, "Show no progress; warnings remain");
  if (command == "run" || command == "search" || command == "sweep" || command == "versus") {
    add_text(
        app, "--report", arguments.report, "FILE",
        "Write the JSON report. - is standard output, and moves the tables to standard error.");
    add_text(app, "--live", arguments.live.file, "FILE",
             "Write each second's figures as a line of JSON; - is standard output");
    add_text(app, "--metrics", arguments.live.metrics, "[HOST:]PORT",
             "Serve /metrics for Prometheus while it runs; the default host is loopback");
    app.add_flag("--allow-noise", request.allow_noise,
                 "For a smoke test on a shared machine: stalls of the load generator, CPU time "
                 "taken from the server, and rising latency are only notes")
        ->envname("LOADLINE_ALLOW_NOISE");
  }
  if (command == "run" || command == "prepare")
    app.add_flag("--trace", request.trace,
                 "Show one client's requests and replies on standard error, if the plugin can");
  if (command == "sweep" || command == "search")
    app.add_flag("--resume", arguments.resume,
                 "Continue an unfinished " + command + ", with the same spec and --report");
  take_plugin_folders(app, arguments);
}

void take_report(CLI::App& app, Arguments& arguments) {
  Reading& reading = arguments.reading;
  app.add_option("REPORT", reading.files, "A JSON report; several are shown side by side")
      ->type_name("")
      ->required();
  add_text(app, "--html", reading.html, "FILE", "Write one page with charts, which works offline");
  add_text(app, "--csv", reading.csv, "FILE", "Write CSV, with a row for each trial and operation");
  add_text(app, "--junit", reading.junit, "FILE", "Write JUnit XML, with a test for each rule");
  add_text(app, "--markdown", reading.markdown, "FILE", "Write a summary for a pull request");
  add_text(app, "--svg", reading.svg, "DIR", "Write each chart as an SVG file in this folder");
  add_text(app, "--hgrm", reading.hgrm, "FILE",
           "Write one trial's latencies in HdrHistogram's percentile format");
  app.add_option("--trial", reading.trial,
                 "The trial for the text, --svg or --hgrm, counted from 1; the default is the one "
                 "that gave the result")
      ->type_name("NUMBER")
      ->check(CLI::PositiveNumber.description(""));
  add_text(app, "--operation", reading.operation, "NAME", "For --hgrm: only this operation");
}

void take_two_reports(CLI::App& app, Arguments& arguments) {
  app.add_option("REPORTS", arguments.reading.files,
                 "Two JSON reports of the same kind: the earlier, then the later")
      ->type_name("")
      ->required()
      ->expected(2);
  add_text(app, "--tolerance", arguments.reading.tolerance, "SHARE",
           "The smallest change that counts; the default is 5%");
  app.add_flag("--json", arguments.reading.as_json, "Print the comparison as JSON");
}

void take_analysis(CLI::App& app, Arguments& arguments) {
  Analysis& analysis = arguments.analysis;
  app.add_option("KIND", analysis.kind, "One of the kinds below")
      ->type_name("")
      ->required()
      ->check(CLI::IsMember({"means", "factorial", "knee", "law", "queue", "inside", "steady"}));
  add_text(app, "FILE", analysis.file, "",
           "A report or a CSV file. Without one, law and queue calculate from the options.");
  add_repeatable(app, "--response", analysis.responses, "COLUMN",
                 "The column that was measured; for knee, law and queue, the mean response time");
  app.add_option("--factors", analysis.factors,
                 "The columns that were varied; the default is all that vary and are no results")
      ->type_name("A,B")
      ->delimiter(',')
      ->allow_extra_args(false);
  add_repeatable(app, "--where", analysis.conditions, "COLUMN=A,B",
                 "Use only the rows with one of these values; repeatable");
  add_text(app, "--clients,--load", analysis.clients, "COLUMN|NUMBER",
           "The column with the load; without a file, the number of clients");
  app.add_flag("--open-loop", analysis.is_open_loop,
               "The load column is a rate, not a number of clients");
  add_text(app, "--throughput", analysis.throughput, "COLUMN|RATE",
           "The throughput in requests per second, or its column");
  add_text(app, "--think-time", analysis.think_time, "COLUMN|TIME",
           "The clients' think time, or its column; the default is zero");
  app.add_option("--time-unit", analysis.time_unit,
                 "The unit of time columns that state none; the default is ms")
      ->type_name("")
      ->check(CLI::IsMember({"ns", "us", "ms", "s"}));
  app.add_option("--decimal", analysis.decimal, "The file's decimal mark, if it is ambiguous")
      ->type_name("")
      ->check(CLI::IsMember({"point", "comma"}));
  add_text(app, "--bandwidth", analysis.bandwidth, "RATE",
           "For law without a file: find how many clients fill a link of this speed");
  add_text(app, "--round-trip", analysis.round_trip, "TIME",
           "With --bandwidth: the link's round-trip time");
  add_text(app, "--bytes", analysis.bytes, "SIZE", "With --bandwidth: the size of one request");
  add_text(app, "--arrival-rate", analysis.arrival_rate, "RATE",
           "For queue without a file (M/M/m): arrivals per second, or as in 30/min");
  add_text(app, "--service-time", analysis.service_time, "TIME",
           "For M/M/m: the mean time that one server takes for a request");
  add_text(app, "--service-rate", analysis.service_rate, "RATE",
           "In place of --service-time: the requests per second of one server");
  add_text(app, "--servers", analysis.servers, "NUMBER",
           "For M/M/m: the number of servers; the default is 1");
  add_repeatable(
      app, "--station", analysis.stations, "NAME:TIME[:SERVERS]",
      "For queue without a file: a station of a closed network, with --clients; repeatable");
  app.add_flag("--json", arguments.reading.as_json, "Print the analysis as JSON");
}

void take_host(CLI::App& app, Arguments& arguments) {
  Tuning& tuning = arguments.tuning;
  add_text(app, "--root", tuning.root, "DIR", "Use the copies of /proc and /sys in this folder");
  if (app.get_name() == "doctor") {
    app.add_flag("--json", arguments.reading.as_json, "Print the findings as JSON");
    return;
  }
  add_text(app, "--interface", tuning.interface, "NAME",
           "The network interface that carries the load; needed if several are up");
  add_text(app, "--cpus", tuning.cpus, "LIST",
           "The CPUs for its interrupts, as in 0-3,6; the default is all");
  CLI::Option* apply =
      app.add_flag("--apply", tuning.applies,
                   "Save the old values and make the changes; needs root. Not tested on a real "
                   "network card, only on copies of /proc and /sys, so read the plan first.");
  app.add_flag("--restore", tuning.restores, "Restore the values that --apply saved")
      ->excludes(apply);
}

struct Command {
  const char* name;
  const char* help;
  void (*add_options)(CLI::App&, Arguments&);  ///< May be null.
  int (*run)(const Arguments&);
  const char* details = "";
};

constexpr auto kCommands = std::to_array<Command>({
    {"run", "Measure one load, and judge it by the QoS", take_spec, run_command, help_text::kRun},
    {"search", "Find the highest load that meets the QoS", take_spec, search_command,
     help_text::kSearch},
    {"sweep", "Run or search at every combination of the spec's factors", take_spec, sweep_command,
     help_text::kSweep},
    {"versus", "Test whether B is better or worse than A, by running both in turns", take_spec,
     versus_command, help_text::kVersus},
    {"prepare", "Make the workload's data, such as a cache's contents", take_spec, prepare_command},
    {"check", "Validate a spec and print it with its defaults; sends nothing", take_spec,
     check_command, help_text::kCheck},
    {"serve", "Run a spec's servers until interrupted, for load from elsewhere", take_spec,
     serve_command, help_text::kServe},
    {"report", "Show reports, or write them as HTML, CSV, JUnit XML, Markdown or SVG", take_report,
     report_command, help_text::kReport},
    {"explain", "Say what a verdict, finding or outcome means, and what to do", take_code,
     explain_command},
    {"compare", "Test whether a stored report is better or worse than another", take_two_reports,
     compare_command, help_text::kCompare},
    {"analyze", "Find means, effects, knees and queueing models", take_analysis, analyze_command,
     help_text::kAnalyze},
    {"doctor", "List this machine's settings that could distort a measurement", take_host,
     doctor_command, help_text::kDoctor},
    {"tune", "Print better settings for this machine, or apply them", take_host, tune_command,
     help_text::kTune},
    {"plugins", "List the plugins, or the options of one", take_plugin_name, plugins_command},
    {"init", "Write a starter spec for a plugin", take_new_spec, init_command},
    {"schema", "Write the JSON Schema of specs, for editors", take_plugin_folders, schema_command},
    {"workloads", "List the bundled workloads", nullptr, workloads_command},
});

void add_commands(CLI::App& app, Arguments& arguments, const std::vector<std::string>& words) {
  constexpr std::size_t kHelpWidth = 70;
  for (const Command& command : kCommands) {
    CLI::App& own = *app.add_subcommand(command.name, command.help)->footer(command.details);
    if (command.add_options != nullptr) command.add_options(own, arguments);
    if (words.empty() || words[0] != command.name) continue;
    if (command.add_options == take_spec) take_url_flags(own, arguments.request, words);
    for (CLI::Option* option : own.get_options())
      option->description(
          std::string(trim(wrapped_text("", option->get_description(), kHelpWidth))));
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
    throw InputError("unknown command \"" + words[0] + "\". " + suggest(words[0], names) +
                     " If it is a bundled plugin, scripts/build builds it in a checkout.");
  }

  CLI::App app("Finds how much load a server can carry while it meets its quality of service.",
               "loadline");
  app.set_version_flag("--version", std::string("loadline ") + product_version());
  app.require_subcommand(0, 1);
  app.footer(help_text::kProgram);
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
