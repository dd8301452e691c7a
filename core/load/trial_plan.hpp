#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <vector>

#include <string>
#include "core/base/clock.hpp"
#include "core/base/distribution.hpp"
#include "core/load/load_shape.hpp"
#include "core/stats/qos_rule.hpp"
#include "loadline/plugin.h"

namespace loadline {

/// A named part of the window, which has figures of its own.
struct Stage {
  std::string name;
  Nanos start = 0;  ///< From the window's start.
  Nanos length = 0;

  [[nodiscard]] Nanos end() const { return start + length; }
  bool operator==(const Stage&) const = default;
};

/// A moment of the window after which the server may need time to recover.
struct Change {
  Nanos at = 0;
  std::string text;

  bool operator==(const Change&) const = default;
};

/// A spec's `load`. Rate and clients are for all workers together. With a shape, `rate` is the
/// window's mean, and a closed loop's `clients` are the most that it has at once.
struct LoadPlan {
  std::optional<double> rate;  ///< Arrivals per second; none for a closed loop.
  /// The shape of the gaps between arrivals, at any scale.
  Distribution gaps{Distribution::Family::kExponential, 0, 1};
  Distribution think_time;
  bool thinks_from_start = false;  ///< think_time is a cycle time: it runs from the last start.
  std::uint64_t clients = 1;
  /// If above zero, an open loop only starts with `clients`, and adds more up to this.
  std::uint64_t max_clients = 0;
  std::uint32_t threads = 1;
  std::vector<int> cpus;     ///< Worker i runs on cpus[i % size]; empty leaves them unpinned.
  Nanos ramp_up = 0;         ///< Before the warm-up, the load rises evenly from nothing.
  LoadShape loads_before{};  ///< Between the ramp-up and the warm-up.
  Nanos warmup = 0;
  Nanos duration = kSecond;
  /// If above zero, the window lasts until so many arrivals have been served, and `duration` is
  /// only a first guess at that.
  std::uint64_t count = 0;
  Nanos cooldown = 0;
  Nanos timeout = kSecond;
  Nanos spin = 0;        ///< How long before a send to stop sleeping.
  bool coalesce = true;  ///< Batch reads and sends while every client is busy.
  std::uint64_t seed = 0;
  /// The share of a core that neighbours may take from a server before a trial is disturbed.
  double max_disturbance = 0.05;
  /// The generator's stalls, a server's disturbance and a rising latency give only notes.
  bool allows_noise = false;
  LoadShape shape{};            ///< Of the window; empty if the load is flat.
  std::vector<Stage> stages{};  ///< None, or together the whole window.
  std::vector<Change> falls{};  ///< Where the shape has just fallen.

  /// From the start to the window.
  [[nodiscard]] Nanos lead_in() const { return ramp_up + loads_before.length() + warmup; }
  [[nodiscard]] Nanos longest_window() const { return count > 0 ? kNever : duration; }
  /// From the start to the load's end, or to the warm-up if it is flat from there on.
  [[nodiscard]] LoadShape whole_shape() const;
  /// How much longer a trial's end waits for operations that count and have thought.
  [[nodiscard]] Nanos thinking_grace() const { return std::max(duration, 10 * kSecond); }
  /// Multiplies the rate, or a closed loop's clients.
  void scale_by(double factor);
  [[nodiscard]] bool adds_clients() const { return rate && max_clients > 0; }
  [[nodiscard]] std::uint64_t most_clients() const {
    return adds_clients() ? max_clients : clients;
  }
};

/// "10 s", or "5,000 arrivals".
std::string window_text(const LoadPlan& load);

class Recorder;

struct TrialPlan {
  LoadPlan load;
  std::vector<QosRule> qos;
  std::uint32_t activities_per_client = 1;
  bool clients_on_demand = false;  ///< These two are as in ll_traits.
  Nanos mean_activity_time = 0;
  std::uint64_t number = 0;  ///< With the seed, it picks the trial's random streams.
  /// If set, the trial is cut short once this holds for every worker, `elapsed` into the window.
  bool (*cannot_pass)(const TrialPlan& plan, const Recorder& so_far, Nanos elapsed) = nullptr;
  bool every_rule_aborts = false;  ///< Not only those that ask for it.
  /// If set, the trial prepares data: it runs so many steps, however long they take.
  std::optional<std::uint64_t> prepare_steps;
  bool traces = false;   ///< The first client's traffic is shown.
  bool is_live = false;  ///< Workers hand in their figures each second.
  std::vector<Change> events{};

  [[nodiscard]] bool has_changes() const { return !events.empty() || !load.falls.empty(); }
  /// Whether the server meets the same conditions all through the window.
  [[nodiscard]] bool is_flat() const { return events.empty() && load.shape.empty(); }
  /// Whether clients are made while it runs.
  [[nodiscard]] bool grows() const {
    return load.adds_clients() || (clients_on_demand && load.rate);
  }
};

/// One worker's position among all workers.
struct WorkerShare {
  std::uint32_t index = 0;
  std::uint32_t count = 1;
  /// If above zero, the first worker has only this share of everything, and at least one thing.
  double light_share = 0;
  std::uint32_t process = 0;  ///< These two are as in ll_worker_info.
  std::uint32_t process_count = 1;

  [[nodiscard]] bool are_all_equal() const { return light_share == 0 || count == 1; }

  /// This worker's part of `total` things is [first_of(total), end_of(total)).
  [[nodiscard]] std::uint64_t first_of(std::uint64_t total) const { return boundary(total, index); }
  [[nodiscard]] std::uint64_t end_of(std::uint64_t total) const {
    return boundary(total, index + 1);
  }
  [[nodiscard]] std::uint64_t part_of(std::uint64_t total) const {
    return end_of(total) - first_of(total);
  }

  /// When a load of `total` clients rises, this worker's client is the so-manieth to start, from
  /// zero. The workers take turns.
  [[nodiscard]] std::uint64_t turn_of(std::uint64_t client, std::uint64_t total) const;

 private:
  [[nodiscard]] std::uint64_t boundary(std::uint64_t total, std::uint64_t worker) const {
    if (are_all_equal() || worker == 0 || total < count) return even(total, worker, count);
    const auto wanted = std::llround(light_share * static_cast<double>(total));
    const std::uint64_t light =
        std::clamp<std::uint64_t>(static_cast<std::uint64_t>(wanted), 1, total - (count - 1));
    return light + even(total - light, worker - 1, count - 1);
  }
  static std::uint64_t even(std::uint64_t total, std::uint64_t part, std::uint64_t parts) {
    if (parts <= 1) return total * part;
    return total / parts * part + total % parts * part / parts;
  }
};

/// What a random stream is for. No two uses share one.
enum class Stream : std::uint8_t { kArrivals, kWorker, kClient, kScenario, kShared };

/// The seed of one stream of one trial, from the run's recorded seed.
inline std::uint64_t derive_seed(std::uint64_t seed, std::uint64_t trial, Stream stream,
                                 std::uint64_t index) {
  for (const std::uint64_t part : {trial, static_cast<std::uint64_t>(stream), index}) {
    seed = ll_random_next(&seed) ^ part;
  }
  return ll_random_next(&seed);
}

}  // namespace loadline
