#include "harness/run/versus_run.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/errors.hpp"
#include "core/base/quantity.hpp"
#include "core/base/secrets.hpp"
#include "core/base/text.hpp"
#include "harness/results/analysis/comparable_figures.hpp"
#include "harness/results/render/phrases.hpp"
#include "harness/run/search_run.hpp"
#include "harness/system/host/interrupt.hpp"
#include "loadline/sdk/random.hpp"

namespace loadline {
namespace {

// The shorter a pair, the less the machine drifts within it.
constexpr Nanos kShortestWindow = 200 * kMillisecond;
constexpr Nanos kShortestWarmup = 40 * kMillisecond;
constexpr double kFewestRequests = 200;
constexpr Nanos kFewestPairs = 12;
/// After so many, it gives up if most pairs could not be measured.
constexpr std::uint64_t kMostDroppedPairs = 12;

/// Why the trial's figures are not the server's, or nothing. A neighbour is no reason: it hits both
/// sides alike, and it makes only a failing trial invalid.
std::optional<std::string> fault_in(const TrialResult& trial) {
  using enum FindingCode;
  // A little delay of ours can tip a rule, and still leave the figures the server's.
  const bool is_delayed = !(trial.total.net_latency_us.mean > 0.8 * trial.total.latency_us.mean);
  for (const Finding& each : trial.findings.value_or(std::vector<Finding>())) {
    const bool is_ours = each.code == kGeneratorDelay
                             ? is_delayed
                             : each.code == kGeneratorSaturated || each.code == kOutOfResources ||
                                   each.code == kClientLimit || each.code == kEventFailed;
    if (is_ours && each.effect == Effect::kInvalid) return each.sentence();
  }
  return std::nullopt;
}

/// A ratio needs values above zero. Less than this is as good as none.
double floor_of(const ComparableFigure& figure) {
  if (figure.measure == Measure::kShare) return 0.001;
  return figure.measure == Measure::kNumber && figure.kind == ComparableFigure::Kind::kTail ? 0.5
                                                                                            : 0;
}

}  // namespace

void VersusRun::run(Nanos budget) {
  const Nanos start = read_clock();
  sdk::Random random(report_.seed);
  Nanos longest_pair = 0;
  try {
    keeps_window_ = std::ranges::any_of(sides_, [](const Side& side) {
      return !side.plan.window().stages.empty() || side.plan.window().count > 0 ||
             !side.plan.events.empty();
    });
    if (result_.each == ReportKind::kRun && !keeps_window_) warm_up(budget);
    for (std::uint64_t pair = 1;
         comparison_.outcome(false) == PairedComparison::Outcome::kUndecided; ++pair) {
      const Nanos began = read_clock();
      if (pair > 1 && began - start + longest_pair > budget) break;
      if (result_.dropped_pairs >= kMostDroppedPairs &&
          result_.dropped_pairs > 3 * comparison_.pairs())
        break;
      run_pair(pair, random.below(2));
      longest_pair = std::max(longest_pair, read_clock() - began);
      show_progress(share_of(read_clock() - start, budget));
    }
  } catch (const Interrupted&) {
    result_.stop_reason = "Interrupted.";
  } catch (const MeasureError& error) {
    result_.stop_reason = masked(error.what());
  }
  conclude();
}

/// One pair that does not count: it warms the servers up, and shows how short a trial can be.
void VersusRun::warm_up(Nanos budget) {
  Nanos longest_window = 0;
  Nanos longest_warmup = 0;
  double wanted = kShortestWindow;
  double latency = 0;
  for (const Side& side : sides_) {
    longest_window = std::max(longest_window, side.plan.window().duration);
    longest_warmup = std::max(longest_warmup, side.plan.window().lead_in());
    TrialPlans plans = side.plan.trial();
    for (TrialPlan& plan : plans) {
      plan.load.duration = std::min(plan.load.duration, kSecond);
      wanted = std::max(wanted, static_cast<double>(plan.mean_activity_time));
    }
    const TrialResult trial = measure(side, plans, 0).result;
    wanted = std::max(wanted, kFewestRequests / std::max(trial.throughput_per_s, 1e-3) * kSecond);
    if (trial.total.counts.ok > 0)
      latency = std::max(latency, trial.total.service_time_us.mean * kMicrosecond);
  }
  window_ = std::min({static_cast<Nanos>(wanted), longest_window,
                      std::max(kShortestWindow, budget / (3 * kFewestPairs))});
  const double in_proportion =
      static_cast<double>(longest_warmup) * share_of(window_, longest_window);
  warmup_ = std::min(longest_warmup,
                     static_cast<Nanos>(std::max(
                         {in_proportion, 5 * latency, static_cast<double>(kShortestWarmup)})));
  progress_.note(
      fmt::format("Comparing in pairs of trials, each with a window of {} after a warm-up of {}",
                  time_text(window_), time_text(warmup_)));
}

void VersusRun::run_pair(std::uint64_t pair, std::size_t first) {
  std::array<Values, 2> values;
  for (const std::size_t index : {first, 1 - first})
    values.at(index) = result_.each == ReportKind::kRun ? run_trial(sides_.at(index), pair)
                                                        : run_whole_search(sides_.at(index), pair);
  const auto& [of_a, of_b] = values;
  if (!of_a || !of_b) {
    ++result_.dropped_pairs;
    return;
  }
  std::vector<PairedComparison::Observation> both;
  for (const PairedComparison::Observation& own : *of_a) {
    const auto other = std::ranges::find(*of_b, own.figure, &PairedComparison::Observation::figure);
    if (other != of_b->end())
      both.push_back({own.figure, own.a, other->b, own.better ? own.better : other->better});
  }
  comparison_.add_pair(both);
}

VersusRun::Values VersusRun::run_trial(const Side& side, std::uint64_t pair) {
  TrialPlans plans = side.plan.trial();
  for (TrialPlan& plan : plans) {
    plan.number = pair;
    if (keeps_window_) continue;
    plan.load.ramp_up = plan.load.cooldown = 0;
    plan.load.warmup = warmup_;
    plan.load.duration = window_;
  }
  const TrialResult trial = measure(side, plans, pair).result;
  keep(side, trial, pair);
  if (const std::optional<std::string> fault = fault_in(trial)) {
    latest_fault_ = fmt::format("{}: {}", side.name, *fault);
    return std::nullopt;
  }
  return collect(comparable_figures(trial), [](const ComparableFigure& figure) {
    const double value = std::max(figure.estimate.value, floor_of(figure));
    return PairedComparison::Observation{figure.short_name, value, value, figure.better};
  });
}

VersusRun::Values VersusRun::run_whole_search(const Side& side, std::uint64_t pair) {
  const SearchPlan plan = side.plan.search.value_or(SearchPlan());
  side.testbed.lose_ranks();
  side.testbed.drain(plan.drain, false);
  side.testbed.reset();
  const SearchResult result = run_search(
      side.plan, side.testbed,
      {{}, pair * kTrialsInABlock + 1, fmt::format("Pair {}, {}: ", pair, side.name)},
      [&](const Trial& trial, const PeakResult& /*peak*/) { keep(side, trial.result, pair); });
  if (interrupted()) throw Interrupted();
  if (result.was_cut_short) throw MeasureError(result.peak.stop_reason.value_or(""));
  const std::string sentence = fmt::format(
      "{}: {}", side.name, peak_sentence(report_, result.peak, plan.from, side.plan.qos_text()));
  progress_.note(fmt::format("Pair {}, {}", pair, sentence));
  if (result.peak.outcome != Peak::Outcome::kFound &&
      result.peak.outcome != Peak::Outcome::kNonePasses) {
    latest_fault_ = sentence;
    return std::nullopt;
  }
  const double peak = result.peak.outcome == Peak::Outcome::kFound ? result.peak.load.value : 0;
  return {{{"peak", peak, peak, Better::kHigher}}};
}

Trial VersusRun::measure(const Side& side, TrialPlans plans, std::uint64_t pair) {
  side.testbed.lose_ranks();
  if (pair > 0) side.testbed.reset();
  // Both sides' figures must be of the whole window.
  for (TrialPlan& plan : plans) plan.cannot_pass = nullptr;
  Trial trial =
      side.testbed.run(std::move(plans), pair > 0 ? fmt::format("Pair {}, {}", pair, side.name)
                                                  : fmt::format("Warming {} up", side.name));
  if (interrupted()) throw Interrupted();
  if (trial.result.has_finding(FindingCode::kBadInput))
    throw InputError(trial.result.reasons.at(0));
  if (trial.result.ending == Ending::kStopped) throw MeasureError(trial.result.reasons.at(0));
  // What one side still works off would slow the other.
  side.testbed.drain(side.plan.search.value_or(SearchPlan()).drain,
                     trial.left_backlog && trial.result.total.counts.ok > 0);
  return trial;
}

void VersusRun::keep(const Side& side, TrialResult trial, std::uint64_t pair) {
  trial.factors = {{"side", side.name}};
  trial.repetition = pair;
  report_.trials.push_back(std::move(trial));
}

void VersusRun::show_progress(double done) {
  const std::vector<PairedComparison::Figure> figures = comparison_.figures();
  if (figures.empty() || comparison_.pairs() % 10 != 0) return;
  std::vector<std::string> parts;
  for (const PairedComparison::Figure& figure :
       std::span(figures).first(std::min<std::size_t>(2, figures.size())))
    parts.push_back(fmt::format("{} {} to {}", figure.name, change_text(figure.ratio.low - 1),
                                change_text(figure.ratio.high - 1)));
  progress_.note(fmt::format("{} pairs, {:.0f}% of the budget: {}", comparison_.pairs(), 100 * done,
                             join(parts, ", ")));
}

void VersusRun::conclude() {
  using enum PairedComparison::Outcome;
  result_.outcome = result_.stop_reason ? kUndecided : comparison_.outcome(true);
  result_.pairs = comparison_.pairs();
  for (const PairedComparison::Figure& figure : comparison_.figures()) {
    result_.figures.emplace_back(figure.name, RatioResult{figure.ratio.value, figure.ratio.low,
                                                          figure.ratio.high, figure.outcome});
    if (figure.differs && !figure.better)
      add_warnings(report_,
                   {figure.name +
                    " differs, and neither its plugin nor a QoS rule says which way is better."});
  }
  if (result_.dropped_pairs == 0) return;
  add_warnings(
      report_,
      {fmt::format(
          "{} of the pairs could not be measured, and are left out. The latest fault was in {}",
          result_.dropped_pairs, latest_fault_)});
  // The pairs that are left may be those in which the weaker side did well.
  if (result_.dropped_pairs > result_.pairs && result_.outcome != kWorse)
    result_.outcome = kUndecided;
}

}  // namespace loadline
