#include "harness/cli/spec_schema.hpp"

#include <array>
#include <sstream>

#include "core/spec/yaml.hpp"

namespace loadline {
namespace {

// "*" stands for any name, and "[]" for a list's entries. A test holds these against the readers.
constexpr auto kCoreKeys = std::to_array<ll_option>({
    {"name", nullptr, "For people. The default is the file's name."},
    {"description", nullptr, "For people."},
    {"plugin", nullptr, "A plugin's name, or the path of its library."},
    {"servers", nullptr,
     "Where the load goes: a list of HOST:PORT, unix:PATH or URLs, or {file: PATH}."},
    {"services", nullptr, "Servers to start, by name, unless `servers` or --server is given."},
    {"services.*.command", nullptr,
     "A list of words, with ${host} and ${port}. No shell is involved."},
    {"services.*.count", "1", "Instances."},
    {"services.*.target", nullptr, "Whether the load goes to it. The default is the last service."},
    {"services.*.cpus", nullptr, "Where it is pinned."},
    {"services.*.listen", "127.0.0.1", "An address of this machine."},
    {"services.*.files", nullptr,
     "Templates to write into its folder: {NAME: FILE} or {NAME: {text: TEMPLATE}}."},
    {"services.*.setup", nullptr, "A command to run before it starts."},
    {"services.*.socket", nullptr, "A Unix socket in its folder on which it listens."},
    {"services.*.ready.command", nullptr, "It is ready when this succeeds."},
    {"services.*.ready.timeout", "10s", "How long it may take to be ready."},
    {"services.*.reset", nullptr, "A command to run between trials."},
    {"services.*.snapshot", nullptr, "A command to run once the data is prepared."},
    {"services.*.tally", nullptr, "A command that prints running counts as NAME NUMBER."},
    {"services.*.figures", nullptr, "A file in its folder with figures of its own."},
    {"services.*.package", nullptr, "The Debian package to suggest if it is missing."},
    {"vars", nullptr, "Values for ${name}."},
    {"presets", nullptr, "Named sets of changes, written as for --set."},
    {"preset", nullptr, "The preset to apply."},
    {"load", nullptr, "How the load is offered."},
    {"load.rate", nullptr, "Arrivals a second. Without it the loop is closed."},
    {"load.arrivals", "poisson", "poisson, uniform, or a distribution of gaps."},
    {"load.think_time", "0s", "In a closed loop: from an activity's end to the next one's start."},
    {"load.cycle_time", nullptr, "In place of think_time: from one start to the next."},
    {"load.clients", nullptr, "Virtual clients, in all."},
    {"load.threads", "1", "Workers, on each rank."},
    {"load.cpus", nullptr, "Where the workers are pinned, as in [2, 4-7]."},
    {"load.ramp_up", nullptr, "A time before the warm-up in which the load rises from zero."},
    {"load.warmup", "1s", "Load before the window."},
    {"load.duration", "10s", "The measurement window."},
    {"load.cooldown", "0s", "Load after the window."},
    {"load.timeout", "5s", "How long a request may wait."},
    {"load.spin", "true", "How long before a send to stop sleeping: a duration, true or false."},
    {"load.coalesce", "true", "Batch reads and sends while every client is busy."},
    {"load.seed", nullptr, "Makes the random streams repeatable."},
    {"qos", nullptr, "Rules that a trial must meet."},
    {"qos.[].percentile", nullptr, "As in 95, with `under`."},
    {"qos.[].under", nullptr, "A limit, or one for each operation."},
    {"qos.[].over", nullptr, "A lower limit for a metric's percentile."},
    {"qos.[].mean_under", nullptr, "A limit for the mean."},
    {"qos.[].mean_over", nullptr, "A lower limit for a metric's mean."},
    {"qos.[].success", nullptr, "The share that must succeed."},
    {"qos.[].operation", nullptr, "Narrows the rule to one operation."},
    {"qos.[].metric", nullptr, "One of the plugin's metrics."},
    {"qos.[].counter", nullptr, "One of the plugin's counters."},
    {"qos.[].at_most", nullptr, "A limit for the counter."},
    {"search", nullptr, "How the peak is searched for."},
    {"search.vary", nullptr, "rate or clients."},
    {"search.from", nullptr, "The lightest load."},
    {"search.to", nullptr, "The heaviest load."},
    {"search.strategy", "bisect", "bisect or steps."},
    {"search.precision", "2%", "Bisection ends when a pass and a miss are this close."},
    {"search.growth", "2", "The factor between loads while bracketing."},
    {"search.step", nullptr, "Climb by this much until a load misses."},
    {"search.budget", nullptr, "The time for all trials."},
    {"search.drain", "10s", "The longest wait for the server between trials."},
    {"sweep", nullptr, "Factors and repetitions."},
    {"sweep.factors", nullptr, "Keys as for --set, each with a list of levels."},
    {"sweep.repetitions", "3", "Runs of each combination."},
    {"sweep.each", "run", "run or search."},
    {"sweep.order", "shuffled", "shuffled or listed."},
    {"ranks", nullptr, "Roles under mpirun."},
    {"ranks.monitor", nullptr, "Ranks or hosts that only watch."},
    {"ranks.latency", nullptr, "The rank that measures latency under a light load."},
    {"ranks.latency_share", "5%", "Its share of the load."},
    {"ranks.timeout", "30s", "How long a rank may be silent."},
    {"workload", nullptr, "The plugin's options."},
});

void add_keys(Json& schema, std::span<const ll_option> options) {
  for (const ll_option& option : options) {
    Json* place = &schema;
    std::istringstream parts(option.key);
    for (std::string part; std::getline(parts, part, '.');) {
      if (part == "[]" || part == "*") {
        place = &(*place)[part == "*" ? "additionalProperties" : "items"];
      } else {
        (*place)["additionalProperties"] = false;
        place = &(*place)["properties"][part];
      }
    }
    (*place)["description"] = option.help != nullptr ? option.help : "";
    if (option.default_value != nullptr)
      (*place)["default"] =
          spec_json(parse_yaml(option.default_value, option.key, SourceKind::kOption));
  }
}

}  // namespace

Json spec_schema(std::span<const PluginLibrary> plugins) {
  Json schema{{"$schema", "http://json-schema.org/draft-07/schema#"},
              {"title", "A Loadline spec"},
              {"type", "object"},
              {"required", {"plugin"}}};
  add_keys(schema, kCoreKeys);
  for (const PluginLibrary& plugin : plugins) {
    schema["properties"]["plugin"]["examples"].push_back(plugin.name());
    Json rule;
    rule["if"]["properties"]["plugin"]["const"] = plugin.name();
    Json& workload = rule["then"]["properties"]["workload"];
    workload["description"] = plugin.table().summary;
    add_keys(workload, plugin.options());
    schema["allOf"].push_back(rule);
  }
  return schema;
}

}  // namespace loadline
