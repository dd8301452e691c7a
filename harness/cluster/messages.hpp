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
};
struct Servers {
  std::vector<ServerName> names;
  Assignment assignment;
};
/// Run `doctor` or `tune` on your host.
struct HostCommand {};
/// Answered with Status, until that says done.
struct Begin {
  bool prepares = false;
  std::optional<double> rate;
  std::uint64_t clients = 0;
  std::uint64_t number = 0;
  bool stops_when_failing = false;
  Nanos lead_in = 0;
  Nanos ramp_up = 0;
  std::vector<RateStage> stages;
  Nanos warmup = 0;
  Nanos duration = 0;
  Assignment assignment;
  std::vector<WorkerShare> shares;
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
  std::string measurements;  ///< Packed; empty if it had no workers.
};

using Any = std::variant<RankInfo, Spec, Servers, HostCommand, Begin, Start, Stop, Collect, Reply,
                         Status, Result>;

}  // namespace loadline::message
