#pragma once

// What --help shows below the options. scripts/reference reads it: a line that ends in a colon
// heads a table, whose two columns are parted by two or more spaces.

namespace loadline::help_text {

inline constexpr const char* kProgram =
    R"(`loadline COMMAND --help` describes a command, and `loadline PLUGIN --help` lists the commands that
a plugin adds. Results go to standard output, and progress to standard error.

To send load from several machines, start run, search, sweep or prepare with Open MPI's mpirun.
Launching through ssh or Slurm has not been tested.

Examples:
  loadline run URL --rate 500 --duration 10s
  loadline search URL --qos 'p99<50ms'
  loadline workloads
  loadline init PLUGIN my.yaml
  loadline search WORKLOAD --report peak.json
  loadline report peak.json --html peak.html
  loadline versus WORKLOAD --b vars.NAME=VALUE
  loadline run my.yaml --server HOST:PORT --set load.rate=50000

Exit codes:
  0    The QoS was met or none was stated, a peak was found, the top of the search's range passed,
       or B is no worse than A
  1    The QoS was missed, the server failed in another way, no load passed, or B is worse than A
  2    The command line, the spec or an input file is wrong. The message says where, and how to
       fix it.
  3    No reliable result: an invalid trial, a search that is unstable, incomplete or limited by
       the load generator, an undecided comparison, or no server at the start
  130  Interrupted by SIGINT, SIGTERM or SIGHUP. The report has what was measured.

Environment:
  LOADLINE_ALLOW_NOISE  1 has the effect of --allow-noise
  LOADLINE_PLUGIN_PATH  Folders to search for plugins, separated by colons
  XDG_CACHE_HOME        Bundled workloads keep their files in its folder `loadline`; the default is
                        ~/.cache
  TMPDIR                Where the servers that Loadline starts get their working folders)";

inline constexpr const char* kRun =
    R"(A trial is a warm-up and then a measurement at one load. Its verdict is pass, fail or invalid.
A server on this machine is monitored too. Its hardware counters are read if the machine has them;
that has not been tested, because the test machines have none.

An interrupt ends the trial within about a second, and the report keeps what was measured. A second
interrupt ends the program at once. Servers that Loadline started are stopped in every case.)";

inline constexpr const char* kSearch =
    R"(It raises the load until the server fails, narrows the gap by bisection, and confirms the peak
with a last trial. The spec's `search` keys set the range, the precision and the time limit. With a
URL, --rate is the load to begin with.)";

inline constexpr const char* kSweep =
    R"(The spec's `sweep` keys list the factors. Without --report, the report is SPEC.sweep.json in the
current folder.)";

inline constexpr const char* kVersus =
    R"(It runs short trials of A and B in pairs, in random order and with the same requests, so that
changes in the machine's speed cancel out. It stops as soon as B is shown to be better, worse or the
same. A fixed rate fixes the throughput too, so leave it out to compare capacities.

Examples:
  loadline versus my.yaml --server OLD:8080 --b 'servers=["NEW:8080"]'
  loadline versus my.yaml --b vars.server_threads=2 --each search)";

inline constexpr const char* kCheck =
    "The output is itself a spec. For a URL, save it as the start of a spec of your own.";

inline constexpr const char* kServe =
    "It prints the servers' addresses. Give those to --server on the machine that sends the load.";

inline constexpr const char* kReport =
    R"(With no output option it prints the report as text. A FILE of - is standard output. The exit code
is 0 whatever the verdict.)";

inline constexpr const char* kCompare =
    R"(The machine's speed may have changed between the two reports, so only a large change counts.
Where both sides can run now, `loadline versus` finds much smaller ones. The exit code is 1 if some
figure is worse, 3 if that cannot be decided, and otherwise 0.)";

inline constexpr const char* kAnalyze = R"(Kinds:
  means      The mean of each combination of factors, with its confidence interval
  factorial  The effect of each factor in a 2^k design, and its share of the variation
  knee       The last load before throughput stops rising
  law        The interactive response time law, N/X - Z, beside the measured response time
  queue      M/M/1, M/M/m and a closed queueing network beside the measurements
  inside     The same models, from the figures that a server reports about itself
  steady     How much a figure changed from the first third of the measurement to the last

Examples:
  loadline analyze factorial sweep.json --response throughput_per_s
  loadline analyze queue --arrival-rate 15k --service-time 0.51ms --servers 8
  loadline analyze queue --clients 96 --think-time 1ms --station workers:0.6ms:16
  loadline analyze law --bandwidth 90Mbps --round-trip 0.85ms --bytes 356)";

inline constexpr const char* kDoctor =
    R"(It checks CPU frequency and idle states, the clock source, limits on descriptors, ports and
buffers, and the network card's queues. It changes nothing.)";

inline constexpr const char* kTune =
    R"(It covers CPU frequency and idle states, limits on ports and buffers, and the network card's
interrupts and queues. A reboot also undoes its changes.)";

}  // namespace loadline::help_text
