#pragma once

#include <optional>
#include <span>
#include <string>

#include "core/base/errors.hpp"
#include "core/plugin/library.hpp"
#include "core/plugin/plugin_workload.hpp"
#include "harness/cluster/launch.hpp"
#include "harness/cluster/messages.hpp"
#include "harness/results/json/json.hpp"
#include "harness/run/live_outputs.hpp"
#include "harness/run/plan.hpp"

// The program's commands. Each returns an exit code, or throws InputError, MeasureError or
// Interrupted.
namespace loadline {

/// For the commands that read reports. An empty text is an option that was not given.
struct Reading {
  std::vector<std::string> files;
  std::string html;
  std::string csv;
  std::string hgrm;
  std::string junit;
  std::string markdown;
  std::string svg;        ///< A folder.
  std::size_t trial = 0;  ///< From 1.
  std::string operation;
  std::string tolerance = "5%";
  bool as_json = false;
};

/// For `analyze`.
struct Analysis {
  std::string kind;
  std::string file;
  std::vector<std::string> responses;
  std::vector<std::string> factors;
  std::vector<std::string> conditions;
  std::string decimal;
  std::string time_unit;
  std::string clients;  ///< These three are columns with a file, and values without.
  std::string throughput;
  std::string think_time;
  std::string round_trip;
  std::string bandwidth;
  std::string bytes;
  std::string arrival_rate;
  std::string service_rate;
  std::string service_time;
  std::string servers = "1";
  std::vector<std::string> stations;
  bool is_open_loop = false;
};

/// For `versus`.
struct Versus {
  std::string spec_b;
  std::vector<std::string> a;  ///< These two are as --set, for one side.
  std::vector<std::string> b;
  std::string each = "run";
  std::string tolerance = "2%";
  std::string budget;
};

/// For `doctor` and `tune`.
struct Tuning {
  std::string root = "/";
  std::string interface;
  std::string cpus;
  bool applies = false;
  bool restores = false;
};

struct Arguments {
  SpecRequest request;
  std::string report;  ///< Empty for none.
  std::string plugin;  ///< For `plugins` and `init`.
  std::string code;    ///< For `explain`.
  std::string listen;  ///< For `serve`.
  bool quiet = false;
  bool resume = false;
  LiveOptions live;
  Reading reading;
  Versus versus;
  Analysis analysis;
  Tuning tuning;
};

int run_command(const Arguments& arguments);
int search_command(const Arguments& arguments);
int sweep_command(const Arguments& arguments);
int versus_command(const Arguments& arguments);
int report_command(const Arguments& arguments);
int explain_command(const Arguments& arguments);
int compare_command(const Arguments& arguments);
int analyze_command(const Arguments& arguments);
int prepare_command(const Arguments& arguments);
int check_command(const Arguments& arguments);
int doctor_command(const Arguments& arguments);
int tune_command(const Arguments& arguments);
int plugins_command(const Arguments& arguments);
int init_command(const Arguments& arguments);
int schema_command(const Arguments& arguments);
int workloads_command(const Arguments& arguments);
int serve_command(const Arguments& arguments);

/// For --live and --metrics. Throws InputError if the file is also the report or the spec.
LiveOptions checked_live_options(const Arguments& arguments, const Node& spec);
/// The value of --tolerance, as a share. Throws InputError.
double read_tolerance(const std::string& text);
void show_warnings(const std::vector<std::string>& warnings);
/// Warns of each option that was given. Each pair is its name, and whether it was.
void warn_of_unused(std::initializer_list<std::pair<const char*, bool>> options,
                    const char* reason);
/// By its name or its path. Shows warnings, and throws InputError.
PluginLibrary named_plugin(const std::string& name, const std::vector<std::string>& extra_folders);
std::string commands_table(const PluginLibrary& library);

/// `doctor` and `tune` on this host alone.
message::Reply doctor_here(const Arguments& arguments);
message::Reply tune_here(const Arguments& arguments);

/// `loadline PLUGIN COMMAND ARGS...`, given the words after the program's name. Nothing if the
/// first names no plugin.
std::optional<int> plugin_command(std::span<const std::string> words);

/// Runs a command, and tells the user of what it throws.
int exit_code_of(const std::function<int()>& command);

/// Rank 0 runs the command, and the others follow it. Throws InputError if there is no MPI.
[[noreturn]] void run_as_rank(LaunchedAs launch, int (*command)(const Arguments&),
                              Arguments arguments);

/// A JSON Schema of specs for these plugins, for editors. It knows keys, defaults and help; only
/// `check` judges values.
Json spec_schema(std::span<const PluginLibrary> plugins);

/// The plugin's workload with its starter's options, or null if it refuses them.
std::unique_ptr<PluginWorkload> starter_workload(const PluginLibrary& library);

/// A commented spec for the plugin, which it names as `plugin`. The options that it leaves out
/// follow as comments.
std::string starter_spec(const PluginLibrary& library, const std::string& plugin);

}  // namespace loadline
