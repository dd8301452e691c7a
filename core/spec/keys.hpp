#pragma once

#include <array>

#include "loadline/plugin.h"

namespace loadline {

/// Every key of a spec, with its default. "*" stands for any name, and "[]" for a list's entries.
/// The help is the reference that users read, so it gives the key's rules and limits.
inline constexpr auto kSpecKeys = std::to_array<ll_option>({
    {"name", nullptr, "A name for reports to show. The default is the file's name."},
    {"description", nullptr, "A description for people to read. It does not affect the load."},
    {"plugin", nullptr,
     "The plugin that speaks the server's protocol, given by its name or by the path of its "
     "library."},
    {"servers", nullptr,
     "The servers that get the load, as a list of HOST:PORT, \"[IPV6]:PORT\" or unix:PATH. The "
     "port may be left to the plugin's default, and plugins that speak HTTP also take a base URL. "
     "Of a name's addresses, the first that accepts a connection is used, and a warning names the "
     "others. `{file: PATH}` reads one "
     "server from each line, which may also be written as `host, port`, or from a table with "
     "columns named host and port. It may list up to 10,000."},
    {"services", nullptr,
     "Named servers that Loadline starts, in order, and stops at the end. They are ignored if "
     "`servers` or --server is given. Each instance gets a free port and a scratch folder in which "
     "it runs. It is stopped with SIGTERM, and with SIGKILL three seconds later."},
    {"services.*.command", nullptr,
     "The command, as a list of words. It must stay in the foreground. No shell is involved, and a "
     "value with a line break is refused. Besides `vars`, it may use these placeholders. "
     "`${host}`, `${port}`, `${dir}` and `${index}` are this instance's address, folder and number "
     "from 0, and `${second_port}` is another free port. `${NAME.host}`, `${NAME.port}` and "
     "`${NAME.dir}` are those of an earlier service's first instance, and `${NAME.2.port}` picks "
     "another instance. `${NAME.addresses}` lists HOST:PORT of its instances so far, with commas "
     "between them. `${descriptors}` is how many files it may open, at most 65,535. `${user}` is "
     "the current user, `${spec_dir}` is the spec's folder, and `${start_dir}` is the folder in "
     "which Loadline was started."},
    {"services.*.count", "1", "How many instances to start, up to 256."},
    {"services.*.target", nullptr,
     "Whether the load goes to this service. If no service says so, the last one gets the load."},
    {"services.*.cpus", nullptr,
     "The CPUs to which the service is pinned. By default it gets those that the workers leave "
     "free."},
    {"services.*.listen", "127.0.0.1",
     "The address of this machine that `${host}` stands for. Set it if load must come from other "
     "hosts. A wildcard such as 0.0.0.0 is refused."},
    {"services.*.files", nullptr,
     "Files to write into the service's folder, as `{NAME: TEMPLATE_FILE}` or `{NAME: {text: "
     "TEMPLATE}}`. A template has at most 1 MiB, or 16 MiB once it is filled in, and may use the "
     "same placeholders as `command`. "
     "So that a value stays one value, it is refused if it has a backslash, a dollar sign or the "
     "quote that surrounds it. Outside quotes, it is also refused if it has a space, a quote or "
     "any of `;#{}`. Write `${name|raw}` to allow these."},
    {"services.*.setup", nullptr,
     "A command to run in the service's folder before it starts. It may take up to ten minutes."},
    {"services.*.socket", nullptr,
     "The name of a Unix socket in the service's folder, on which it listens in place of a port."},
    {"services.*.ready.command", nullptr,
     "A command that tests the service. The service is ready when it accepts a connection and this "
     "command succeeds."},
    {"services.*.ready.timeout", "10s", "How long the service may take to become ready."},
    {"services.*.reset", nullptr,
     "A command to run between trials, which may take up to ten minutes. Unless a service has a "
     "`snapshot`, the workload's data is prepared again after it."},
    {"services.*.snapshot", nullptr,
     "A command that saves the prepared data, so that `reset` can go back to it. It may take up to "
     "ten minutes."},
    {"services.*.tally", nullptr,
     "A command that prints running counts as lines of NAME NUMBER, within ten minutes. The report "
     "shows how much each count rose over a trial, warm-up included. It is left out of a trial in "
     "which an event ended the service. The output may have 1 MiB and 1,000 names, and a line with "
     "digits that cannot be read gets a warning."},
    {"services.*.figures", nullptr,
     "A file in the service's folder in which it publishes up to 100 figures of its own, by "
     "writing a new file and renaming it. A line NAME NUMBER is reported as its mean. A line "
     "NAME_total NUMBER is a running count, and is reported as NAME_per_s. A line NAME SUM WEIGHT "
     "has two running totals, and is reported as the rise of the first divided by the rise of the "
     "second. A name that ends in _utilisation is a share from 0 to 1, which can be named as the "
     "bottleneck. Names of the form FIGURE.GROUP share a chart. In CSV files and analyses, the "
     "column is SERVICE.FIGURE. The file may have 1 MiB, and a line with digits that cannot be "
     "read gets a warning."},
    {"services.*.package", nullptr,
     "The Debian package to suggest if the service's program is missing."},
    {"vars", nullptr,
     "Values for `${name}` elsewhere in the spec. A placeholder that stands alone takes the whole "
     "value, even a list or a map. Write `$${` for those characters themselves. `${cache_dir}` is "
     "always defined, as the folder loadline under $XDG_CACHE_HOME or ~/.cache. A variable that "
     "nothing uses gets a warning, and one with no value must be given with --set before a service "
     "can use it."},
    {"presets", nullptr,
     "Named sets of changes to this spec. Each is a map of up to 1,000 keys and values, written as "
     "for --set."},
    {"preset", nullptr,
     "The name of the preset to apply. Its changes come before those of any other --set."},
    {"load", nullptr, "How much load is sent, and for how long."},
    {"load.rate", nullptr,
     "Arrivals a second, for all workers and machines together. It may also be written as in "
     "30/min, or as a count over any time, such as 50/10s. With a rate the loop is open, and "
     "without one it is closed."},
    {"load.arrivals", "poisson",
     "How the arrivals of an open loop are spaced. `poisson` gives random gaps, and `uniform` "
     "gives even ones. A distribution of gaps is rescaled to the rate."},
    {"load.think_time", "0s",
     "In a closed loop, the pause from the end of a client's activity to the start of its next. It "
     "is a duration or a distribution."},
    {"load.cycle_time", nullptr,
     "In place of `think_time`, the time from the start of a client's activity to the start of its "
     "next. A client that is late starts at once."},
    {"load.clients", nullptr,
     "The number of clients, for all workers and machines together. The default is the plugin's. "
     "With a rate, leave it out to have clients added as they are needed; if `max_clients` is "
     "given too, it is the number at the start. It may be up to 10 million, and up to 20 million "
     "when multiplied by the pipeline depth."},
    {"load.max_clients", nullptr,
     "The most clients that an open loop may grow to. The default allows 10,000 requests in flight "
     "if there are enough file descriptors, or a million clients where activities are long, as "
     "viewings are. A trial that this limit holds back is invalid."},
    {"load.threads", "1",
     "The number of workers in each Loadline process. There are never more workers than clients."},
    {"load.cpus", nullptr,
     "The CPUs to which the workers are pinned, as in [2, 4-7]. The default is the machine's last "
     "CPUs. Under mpirun, the ranks of each machine share them out."},
    {"load.ramp_up", nullptr,
     "A time before the warm-up in which clients join one by one, or the rate rises evenly from "
     "zero."},
    {"load.warmup", "1s",
     "How long the load runs before the window, without being measured. With `count`, the default "
     "is zero."},
    {"load.duration", "10s",
     "The length of the window, which is the part of a trial that is measured."},
    {"load.count", nullptr,
     "In place of `duration`, run exactly so many arrivals, up to 4 billion, and wait for each to "
     "end. An arrival may make several requests. The window then lasts until the last request or "
     "success. There is no cool-down, and a warm-up comes on top of the count. Each worker has a "
     "fixed part of the count, so the throughput includes any time in which some ran alone. A "
     "closed loop gives up and fails if it only failed, or mostly waited for timeouts, during "
     "three timeouts and at least a second. A search, stages, events and scenarios need a "
     "duration. On the command line, a count replaces the spec's duration, and a duration replaces "
     "its count."},
    {"load.stages", nullptr,
     "In place of `duration`, a list of up to 100 stages that make up the window. Their number "
     "times that of the workload's operations and metrics may be up to 10,000. Either all stages "
     "set a rate or all set clients. A stage that sets neither holds the load of the one before "
     "it, and if none sets either, the stages only name parts of a flat load. A workload that "
     "times its own arrivals, such as a trace, takes only stages of that kind. The warm-up holds "
     "the first load, and the cool-down holds the last."},
    {"load.stages.[].name", nullptr,
     "The name by which rules and reports refer to the stage. The default is its number, from 1."},
    {"load.stages.[].for", nullptr,
     "How long the stage lasts. A curve is stretched to this length, and otherwise takes as long "
     "as its times say."},
    {"load.stages.[].rate", nullptr,
     "The stage's rate, which may be zero. `{from: A, to: B}` is an even ramp, which without "
     "`from` starts where the last stage ended. `{curve: [[TIME, RATE], ...]}` moves evenly "
     "through up to 10,000 points, and `{file: PATH}` reads them from a CSV file. There a time is "
     "a number of seconds, a duration, a time of day, or a date and time. A column's name may give "
     "another unit, as in `time_ms` or `requests per minute`. Two columns need no header; among "
     "more, `time: NAME` and `column: NAME` beside `file` say which are meant. If a number such as "
     "1,500 is ambiguous, add `decimal: point` or `decimal: comma`."},
    {"load.stages.[].clients", nullptr,
     "In place of `rate`, the stage's number of clients in a closed loop, written in the same "
     "forms. All clients connect before the start. When the number falls, the surplus clients "
     "finish what they are doing and then wait."},
    {"load.scale", nullptr,
     "A factor that multiplies the rate, or a closed loop's clients, in every stage."},
    {"load.cooldown", "0s", "How long the load goes on after the window, without being measured."},
    {"load.timeout", "5s",
     "How long a request may wait for its reply, and how long an arrival may wait for a free "
     "client. Since both waits can add up, a latency can exceed it. It may be up to 30min."},
    {"load.spin", "true",
     "How long before a send a worker stops sleeping and busy-waits, so that the send is on time. "
     "It is a duration, `true` for 200us, or `false`. Workers that have no CPU to themselves do "
     "not spin."},
    {"load.coalesce", "true",
     "Whether a worker saves CPU time by batching while every client is busy. It then reads up to "
     "32 replies before it sends again. If at least 16 requests are in flight and all recent ones "
     "were queued at the server, it also pauses between reads, for at most a quarter of that "
     "queue's time and at most 1 ms. The wait counts as the generator's own delay."},
    {"load.max_disturbance", nullptr,
     "The share of a core that the hypervisor, a control group's limit and other programs may take "
     "from a monitored server before a trial counts as disturbed. The default is 5%. The share is "
     "halved under a latency limit below 20 ms, and 100% turns the check off."},
    {"load.seed", nullptr,
     "A number from which every trial, worker and client gets its own repeatable random stream. "
     "The default is a new one, which the report records."},
    {"qos", nullptr, "A list of rules, all of which a trial must meet in order to pass."},
    {"qos.[].percentile", nullptr,
     "The percentile that `under` or `over` limits, as in 95 or 99.9. A failed request ranks above "
     "every latency."},
    {"qos.[].under", nullptr,
     "The limit for that percentile of the latency, or of a metric. A map such as `{set: 3ms, "
     "default: 1ms}` gives each operation a limit of its own, and that share of all requests must "
     "then meet theirs."},
    {"qos.[].over", nullptr,
     "A lower limit for a metric, which the share of its values that `percentile` gives must "
     "exceed."},
    {"qos.[].mean_under", nullptr,
     "A limit for the mean latency, or for a metric's mean. Each failed request counts as the "
     "timeout or as ten times the limit, whichever is more. Beside `recovers_within`, it is the "
     "mean latency under which the server counts as recovered."},
    {"qos.[].mean_over", nullptr, "A lower limit for a metric's mean."},
    {"qos.[].success", nullptr, "The share of the requests that must succeed, as in 99.9%."},
    {"qos.[].operation", nullptr, "Applies the rule to this operation alone."},
    {"qos.[].metric", nullptr,
     "Applies the rule to one of the plugin's metrics, such as hit_ratio, in place of the "
     "latency."},
    {"qos.[].counter", nullptr,
     "Applies the rule to one of the plugin's counters, such as misses. Its limit is `at_most`."},
    {"qos.[].at_most", nullptr, "The most that the counter may reach over the window."},
    {"qos.[].stage", nullptr, "Applies the rule only to the requests that were due in this stage."},
    {"qos.[].recovers_within", nullptr,
     "A limit for the longest recovery time after any event, or any fall of the load by a tenth or "
     "more. A ramp down counts from its end, and a fall to zero does not count. With this rule, "
     "the failures after such a change are no outage, but they still count against other rules. If "
     "the window ends too soon to tell, the trial is invalid."},
    {"qos.[].abort", nullptr,
     "If true, the run ends as soon as this rule can no longer be met on any worker, and the "
     "report has what was measured until then. A closed loop can only estimate that: after a fifth "
     "of the window, it ends at twice the misses that it expects the rule to allow. With stages or "
     "events, a closed loop ends only once the rule's own stage is over."},
    {"events", nullptr,
     "A list of up to 1,000 things to do at set times, of which 100 may be commands. Before the "
     "next trial, every service runs again and lost data is prepared again."},
    {"events.[].at", nullptr, "When the event happens, counted from the start of the window."},
    {"events.[].service", nullptr,
     "The service to act on. NAME means all of its instances, and NAME.INDEX means one of them, "
     "counted from 0."},
    {"events.[].do", nullptr,
     "What to do to the service. `kill` sends SIGKILL. `stop` sends SIGTERM, and SIGKILL three "
     "seconds later. `start` starts it on the same port as soon as the old process has gone, and "
     "the load does not wait for it. `restart` stops and starts it. `pause` sends SIGSTOP, and "
     "`resume` sends SIGCONT."},
    {"events.[].run", nullptr,
     "In place of `service` and `do`, a command as a list of words. It runs in the spec's folder, "
     "on the services' CPUs and with their placeholders. No shell is involved. If it fails, the "
     "trial is invalid. If it still runs at the end of the trial, it is stopped."},
    {"scenarios", nullptr,
     "In place of `plugin` and `workload`, up to 32 named workloads that run at once and get one "
     "verdict. Each has workers of its own. Under mpirun every rank runs all of them, and "
     "`ranks.latency` cannot be used."},
    {"scenarios.*.plugin", nullptr, "The scenario's plugin, written as at the top level."},
    {"scenarios.*.servers", nullptr, "The scenario's servers, written as at the top level."},
    {"scenarios.*.target", nullptr,
     "In place of `servers`, the name of the service that gets this scenario's load."},
    {"scenarios.*.load", nullptr,
     "The scenario's load. The top-level `load` gives `ramp_up`, `warmup`, `duration`, `cooldown`, "
     "`cpus` and `seed` for all scenarios, and defaults for the other keys. A scenario's stages "
     "must last as long as the window. A scenario with a flat load gets figures for the same "
     "stages, and may have rules on them."},
    {"scenarios.*.qos", nullptr,
     "The scenario's own rules. Those of the top level apply to it as well."},
    {"scenarios.*.workload", nullptr, "The options of the scenario's plugin."},
    {"scenarios.*.fixed", "false",
     "If true, neither a search nor `load.scale` changes this scenario's load."},
    {"search", nullptr, "How `loadline search` looks for the peak."},
    {"search.vary", nullptr,
     "What the search changes: `rate`, `clients` in a closed loop, or `scale`, which multiplies "
     "the spec's load. The default is `scale` if there are stages or scenarios, `rate` if the load "
     "has one, and otherwise `clients`."},
    {"search.from", nullptr,
     "The lightest load to try. The default is a rate of 100, one client, or a scale of 0.125."},
    {"search.to", nullptr,
     "The heaviest load to try. The default for a rate is 10 million. For clients it is 1,000, or "
     "the workload's number of users if that is lower. For a scale it is 1,000, or what makes "
     "10,000 clients if that is lower."},
    {"search.strategy", "bisect",
     "`bisect` halves the gap between a load that passed and one that missed. `steps` climbs by "
     "`step` until a load misses, and is the default if `step` is given."},
    {"search.precision", "2%",
     "Bisection ends when a load that passed and one that missed are this close. Further trials "
     "aim at an interval of this much to either side. It must be at least 0.01%."},
    {"search.growth", "2",
     "The factor by which the load rises until it first misses. It must be at least 1.05."},
    {"search.step", nullptr,
     "For the strategy `steps`, how much the load rises from one trial to the next."},
    {"search.budget", nullptr,
     "A limit on the time for all trials. The first trial always runs, and the last that fit are "
     "kept for confirming the answer."},
    {"search.drain", "10s",
     "The longest wait between trials for the server to work off its queue or to recover."},
    {"search.recovery", "false",
     "If true, a search by rate goes on to find the heaviest load at which an overloaded server "
     "recovers. Each such trial briefly sends 1.5 times the peak, holds a lighter load for at "
     "least twice `drain`, and then tests whether 80% of the peak passes. The lighter load is "
     "bisected to within 15%, and is at most 85% of the peak."},
    {"sweep", nullptr, "What `loadline sweep` varies. A sweep may have up to 100,000 runs."},
    {"sweep.factors", nullptr,
     "The keys to vary, written as for --set, each with a list of levels. A level may be a map, or "
     "null to remove the key. A factor that changes nothing is refused."},
    {"sweep.repetitions", "3", "How often each combination of levels is run."},
    {"sweep.each", "run", "`run` makes one trial each time, and `search` makes a whole search."},
    {"sweep.order", "shuffled",
     "`shuffled` takes the combinations in a new order in each repetition, and keeps those with "
     "the same services and data together. `listed` takes them as they are written."},
    {"sweep.start", "warm",
     "With `warm`, the servers are drained and their `reset` commands run between runs, and they "
     "keep whatever was stored or evicted. Services restart only if they differ from the last "
     "run's, if one has died, or if the data differs. With `fresh`, the services restart and the "
     "data is prepared again for every run."},
    {"ranks", nullptr, "The roles of the processes under mpirun."},
    {"ranks.monitor", nullptr,
     "The ranks that send no load and only monitor their hosts, given by number or by host name."},
    {"ranks.latency", nullptr,
     "One rank that measures latency under a light load, with one worker. Latency rules are then "
     "judged on its requests alone, unless over 1% of all requests fail, or more than the rule "
     "allows. A workload that times its own arrivals, such as a trace, cannot have one."},
    {"ranks.latency_share", "5%",
     "The latency rank's share of the rate and of the clients, up to 50%."},
    {"ranks.timeout", "30s",
     "How long a rank may be silent, from 1s to 1h. The job ends within this time and 20 s more if "
     "a rank is frozen or cut off, and within ten times this if a step of the set-up hangs. If a "
     "worker hangs, it ends within this time and twice `load.timeout` from the trial's end."},
    {"workload", nullptr, "The plugin's options. `loadline plugins NAME` lists them."},
});

}  // namespace loadline
