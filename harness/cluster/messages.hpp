#pragma once

#include <variant>

#include "core/io/address.hpp"
#include "core/load/trial_runner.hpp"
#include "harness/cluster/layout.hpp"
#include "harness/results/model/figures.hpp"

// What ranks of one build say to each other. Times are on the addressee's clock.
namespace loadline::message {

struct File {
  std::string key;          ///< Of the spec's value that names it.
  std::string path;         ///< Absolute, on rank 0.
  std::string fingerprint;  ///< Empty unless it is a plain file.
  std::optional<std::string> contents;
};

// From rank 0. The first three are answered with a Reply.
struct Spec {
  Node spec;  ///< Resolved, and without servers and services.
  std::vector<File> files;
  std::string plugin_fingerprint;
  std::vector<std::string> plugin_folders;
  std::uint32_t server_count = 0;
  bool traces = false;
  bool is_first = true;  ///< Of a plan's scenarios; it replaces those of the plan before.
};
/// Its Reply has a line "ADDRESS SERVER" for each name that the rank has looked up to send load to.
struct Servers {
  std::vector<std::vector<ServerName>> names;  ///< For each scenario.
  Assignment assignment;
};
/// Run `doctor` or `tune` on your host.
struct HostCommand {};
/// Answered with Status, until that says done.
struct Begin {
  struct Part {
    std::size_t scenario = 0;
    std::optional<double> rate;
    std::uint64_t clients = 0;
    bool may_abort = false;
    std::vector<WorkerShare> shares;
  };

  bool prepares = false;
  std::uint64_t number = 0;
  bool every_rule_aborts = false;
  bool is_live = false;
  std::vector<Change> events;
  Nanos ramp_up = 0;
  LoadShape loads_before;
  Nanos warmup = 0;
  Nanos duration = 0;
  bool has_count = false;  ///< Then the duration is only an estimate.
  Nanos shared_start = 0;  ///< See TrialControl.
  Assignment assignment;
  std::vector<Part> parts;
};
struct Start {
  Nanos time = 0;
};
struct Stop {
  Nanos time = 0;
};
/// Answered with a Result.
struct Collect {
  Nanos window = 0;  ///< The longest of any rank.
};

// From the others.
struct Reply {
  int exit_code = 0;
  std::string out;
  std::string err;
};
struct Status {
  RunnerStatus runner;
  Nanos window = 0;  ///< Once it is done.
  bool is_interrupted = false;
};
struct Result {
  RankResult figures;
  std::vector<std::string> measurements;  ///< Each part's, packed; empty if it had no workers.
};

using Any = std::variant<RankInfo, Spec, Servers, HostCommand, Begin, Start, Stop, Collect, Reply,
                         Status, Result>;

}  // namespace loadline::message
