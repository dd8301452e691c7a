// The commands that study logs.

#include <fmt/core.h>

#include <filesystem>

#include "commands/command_line.hpp"
#include "commands/commands.hpp"
#include "commands/log_report.hpp"
#include "loadline/sdk/atomic_file.hpp"
#include "study/fitted_spec.hpp"

namespace loadline::video {
namespace {

double positive_quantity(const char* option, const std::string& text, ll_unit unit) {
  double value = 0;
  const char* fault = sdk::host().parse_quantity(text.c_str(), unit, &value);
  if (fault != nullptr || value <= 0)
    throw sdk::BadInput(fmt::format("{} {}: {}", option, text,
                                    fault != nullptr ? fault : "write a value above zero."));
  return value;
}

/// What both commands take.
class LogCommand {
 public:
  explicit LogCommand(const char* name) : app("", fmt::format("loadline video {}", name)) {
    app.add_option("LOG", paths_,
                   "Access logs, the oldest first, or session logs; plain, gzip or zstd")
        ->required();
    app.add_option("--format", format_, "The log_format of nginx, if it is not the bundled one");
    app.add_option("--names", names_,
                   "A regular expression with the groups title and quality, for paths");
    app.add_option("--bit-rate", bit_rates_,
                   "QUALITY=RATE, for a quality whose name gives no bit rate")
        ->allow_extra_args(false);
    app.add_option("--time-scale", time_scale_,
                   "The workload.time_scale of the run that was logged")
        ->check(CLI::Range(1.0, 1e4));
    app.add_option("--silence", silence_, "A viewing ends after this time without a request")
        ->capture_default_str();
    app.add_flag("--json", as_json_, "Print the figures as JSON");
    app.add_option("--html", html_, "Write a page with plots");
  }

  /// Fills `stats`. Calls `on_viewing` too.
  LogSummary read(const ChainFinder::OnViewing& on_viewing) {
    for (const std::string& path : paths_) {
      if (std::error_code absent; std::filesystem::equivalent(path, html_, absent))
        throw sdk::BadInput("--html would replace the log. Name another file.");
    }
    std::map<std::string, double> rates;
    for (const std::string& rule : bit_rates_) {
      const std::size_t equals = rule.rfind('=');
      if (equals == std::string::npos)
        throw sdk::BadInput("--bit-rate " + rule + ": write QUALITY=RATE, as in hd=2Mbps.");
      rates[rule.substr(0, equals)] =
          positive_quantity("--bit-rate", rule.substr(equals + 1), LL_UNIT_BIT_RATE);
    }
    files_ = std::make_unique<SeenFiles>(names_, rates);
    stats = std::make_unique<LogStats>(*files_);
    ChainFinder finder(*files_,
                       positive_quantity("--silence", silence_, LL_UNIT_DURATION) / kNanosPerSecond,
                       [&](std::span<const Chain> chains) {
                         stats->add(chains);
                         on_viewing(chains);
                       });
    LogSummary summary = read_logs(paths_, format_, time_scale_, finder);
    for (const auto& [name, rate] : rates) {
      if (std::ranges::count(files_->qualities, name, &SeenFiles::Quality::name) == 0)
        std::cerr << "warning: --bit-rate: the log has no quality \"" << name << "\".\n";
    }
    return summary;
  }

  void show(const LogReport& report) const {
    if (as_json_) std::cout << report.figures << "\n";
    if (!as_json_ && html_ != "-") report.document.show(report.title);
    std::cout.flush();
    check_output();
    if (!html_.empty()) report.document.show(report.title, html_.c_str());
  }

  CLI::App app;
  std::unique_ptr<LogStats> stats;

 private:
  std::vector<std::string> paths_;
  std::string format_ = kBundledLogFormat;
  std::string names_ = kBundledNames;
  std::vector<std::string> bit_rates_;
  double time_scale_ = 1;
  std::string silence_ = "3h";
  bool as_json_ = false;
  std::string html_;
  std::unique_ptr<SeenFiles> files_;
};

void write_spec(const std::string& path, const std::string& text) {
  try {
    sdk::AtomicFile file(path);
    file.write(text);
    file.commit();
  } catch (const std::system_error& error) {
    throw sdk::BadInput(fmt::format("{} cannot be written: {}. Name a file in a folder of yours.",
                                    path, error.code().message()));
  }
}

int find_chains(int argc, const char* const* argv) {
  LogCommand command("chains");
  std::string spec;
  command.app.add_option("--spec", spec, "Write a new workload spec that is fitted to the log")
      ->check(CLI::NonexistentPath.description(""));
  return run_command(command.app, argc, argv, [&] {
    const LogSummary log = command.read([](std::span<const Chain> /*chains*/) {});
    command.show(chain_report(log, *command.stats));
    if (!spec.empty()) write_spec(spec, fitted_spec(*command.stats));
  });
}

std::vector<SimulatedChain> simulated_chains(const std::vector<Chain>& chains,
                                             const LogStats& stats, std::uint32_t disks,
                                             PrefetchStudy& study) {
  constexpr Seconds kLongestTrace = 400 * 86'400.0;
  constexpr double kLongestChain = 1e12;  // in bytes; each read is simulated
  if (stats.last_end - stats.first_start > kLongestTrace)
    throw sdk::BadInput("the log spans over 400 days. Remove the lines whose times are wrong.");
  std::vector<SimulatedChain> all;
  all.reserve(study.chains = chains.size());
  for (const Chain& chain : chains) {
    if (chain.bytes() > kLongestChain)
      throw sdk::BadInput("a chain has over 1 TB. Remove the lines whose sizes are wrong.");
    const SeenFiles::File& file = stats.files.files[chain.file];
    const double bit_rate = stats.bit_rate_of(file.quality);
    study.chains_without_bit_rate += bit_rate > 0 ? 0 : 1;
    all.push_back({chain.start - stats.first_start,
                   chain.last_end - stats.first_start,
                   chain.bytes(),
                   {0, chain.first == 0, chain.is_open_ended,
                    bit_rate > 0 ? bit_rate / prefetch::kReferenceBitRate : 1},
                   static_cast<std::uint32_t>(file.hash % disks)});
  }
  return all;
}

int simulate(int argc, const char* const* argv) {
  LogCommand command("prefetch");
  std::vector<std::string> sizes{"1MB",  "2MB",  "3MB",  "4MB",  "5MB",  "6MB",  "7MB",  "8MB",
                                 "10MB", "12MB", "16MB", "20MB", "24MB", "32MB", "48MB", "64MB"};
  std::uint32_t disks = 1;
  std::string seek_time;
  std::string transfer_rate;
  command.app.add_option("--sizes", sizes, "The prefetch sizes to try; the default is 1MB to 64MB")
      ->delimiter(',')
      ->allow_extra_args(false);
  command.app.add_option("--disks", disks, "How many disks the files are spread over")
      ->capture_default_str()
      ->check(CLI::Range(1, 10'000));
  command.app.add_option("--seek-time", seek_time, "Each disk's seek time; the default is 25.4ms");
  command.app.add_option("--transfer-rate", transfer_rate,
                         "Each disk's transfer rate; the default is 125.5MB/s");
  return run_command(command.app, argc, argv, [&] {
    prefetch::DiskModel disk;
    if (!seek_time.empty())
      disk.seek_time =
          positive_quantity("--seek-time", seek_time, LL_UNIT_DURATION) / kNanosPerSecond;
    if (!transfer_rate.empty())
      disk.transfer_rate = positive_quantity(
          "--transfer-rate", transfer_rate.substr(0, transfer_rate.rfind("/s")), LL_UNIT_SIZE);
    PrefetchStudy study;
    for (const std::string& size : sizes)
      study.parameters.push_back(positive_quantity("--sizes", size, LL_UNIT_SIZE));
    std::ranges::sort(study.parameters);
    if (study.parameters.front() < 65'536)
      throw sdk::BadInput("--sizes: write at least 64KiB, with its unit, as in 2MB,4MB.");
    std::vector<Chain> chains;
    const LogSummary log = command.read([&](std::span<const Chain> more) {
      chains.insert(chains.end(), more.begin(), more.end());
    });
    const std::vector<SimulatedChain> trace =
        simulated_chains(chains, *command.stats, disks, study);
    for (std::size_t policy = 0; policy < study.costs.size(); ++policy) {
      for (const double parameter : study.parameters)
        study.costs[policy].push_back(
            simulate_prefetching(trace, static_cast<prefetch::Policy>(policy), parameter, disk));
    }
    command.show(prefetch_report(log, study));
  });
}

}  // namespace

const ll_command* command_table() {
  static constexpr auto kCommands = std::to_array<ll_command>({
      {"chains", "Find a log's viewings, chains and phases, and fit a spec to it", find_chains},
      {"prefetch", "Simulate five prefetch policies on a log's chains", simulate},
      {},
  });
  return kCommands.data();
}

}  // namespace loadline::video
