#include "harness/results/render/phrases.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/base/quantity.hpp"
#include "core/base/text.hpp"
#include "harness/results/analysis/analyses.hpp"
#include "harness/results/analysis/means.hpp"
#include "harness/results/analysis/report_tables.hpp"

namespace loadline {
namespace {

std::string amount_text(const Report& report, const PeakResult& peak, double amount) {
  if (peak.vary == SearchPlan::Vary::kScale) return report.load_text({.scale = amount});
  return report.load_text(peak.vary == SearchPlan::Vary::kRate
                              ? Load{amount}
                              : Load{.clients = static_cast<std::uint64_t>(amount)});
}

/// What the peak's scale comes to.
std::string scale_clause(const Report& report, const PeakResult& peak) {
  for (const TrialResult& trial : report.trials) {
    if (trial.load.scale == peak.load.value && !trial.load.text.empty() &&
        report.kind == ReportKind::kSearch)
      return ", which is " + trial.load.text + ",";
  }
  return "";
}

/// The rate of a counter named THINGS_served, multiplied by `scale`, as in "90,100 keys/s".
std::string served_text(const TrialResult& trial, double scale, int digits) {
  constexpr std::string_view kSuffix = "_served";
  for (const auto& [name, count] : trial.counters) {
    if (!name.ends_with(kSuffix) || count == 0 || trial.duration_s <= 0) continue;
    const double rate = scale * static_cast<double>(count) / trial.duration_s;
    return fmt::format("{} {}/s", format_number(round_to_digits(rate, digits)),
                       name.substr(0, name.size() - kSuffix.size()));
  }
  return "";
}

/// The same at the peak, from the pass with the highest throughput.
std::string served_clause(const Report& report, const PeakResult& peak) {
  const auto passed = [](const TrialResult& trial) {
    return trial.verdict == Verdict::kPass ? trial.throughput_per_s : 0;
  };
  const auto best = std::ranges::max_element(report.trials, {}, passed);
  if (report.kind != ReportKind::kSearch || peak.vary == SearchPlan::Vary::kScale ||
      best == report.trials.end() || passed(*best) == 0)
    return "";
  const std::string text =
      served_text(*best, peak.load.value / best->load.rate.value_or(peak.load.value), 3);
  return text.empty() ? "" : ", which is about " + text;
}

std::string recovery_clause(const Report& report, const PeakResult& peak) {
  if (!peak.recovers_at) return "";
  return *peak.recovers_at > 0
             ? "; after an overload it recovers at " + amount_text(report, peak, *peak.recovers_at)
             : "; after an overload it recovered at no load that was tried";
}

std::string unstable_sentence(const Report& report, const PeakResult& peak,
                              const std::string& qos) {
  if (peak.limited_by == Peak::Limit::kDisturbance) {
    return "This machine is too busy to measure a peak: other programs kept taking the server's "
           "CPU time." +
           (std::isnan(peak.load.value)
                ? ""
                : fmt::format(" It carried {} at {}.", amount_text(report, peak, peak.load.value),
                              qos));
  }
  return fmt::format(
      "No single peak: the capacity at {} is unstable, and moved between {} and {} during the "
      "search",
      qos, format_number(peak.load.low), amount_text(report, peak, peak.load.high));
}

/// What a trial's line would leave unexplained.
std::string remark_on(const Report& report, const TrialResult& trial) {
  std::vector<std::string> remarks;
  if (trial.search && trial.search->held_load)
    remarks.push_back("after overload, then " + report.load_text({trial.search->held_load}));
  for (const FindingCode code :
       {FindingCode::kBacklogGrowing, FindingCode::kClientsStarved, FindingCode::kClientLimit,
        FindingCode::kDisturbed, FindingCode::kTooFewSamples}) {
    if (trial.is_due_to(code)) remarks.push_back(replaced(name_of(code), "_", " "));
  }
  if (trial.ending == Ending::kCutShort) remarks.emplace_back("cut short");
  return remarks.empty() ? "" : " (" + join(remarks, ", ") + ")";
}

/// What the server did.
const char* failure_clause(const TrialResult& trial, bool has_qos) {
  if (trial.is_due_to(FindingCode::kFailedChecks)) return "did not answer as expected";
  if (has_qos) return "missed its QoS";
  if (trial.is_due_to(FindingCode::kOutage) || !trial.findings) return "had an outage";
  if (trial.is_due_to(FindingCode::kTlsFailed)) return "failed to set up TLS";
  return trial.is_due_to(FindingCode::kClientsStarved) ? "starved some clients" : "did not keep up";
}

bool had_wrong_answers(const TrialResult& trial) {
  return trial.is_due_to(FindingCode::kFailedChecks) || trial.is_due_to(FindingCode::kTlsFailed);
}

/// `sentence`, and then the most frequent error, if errors shaped the trial.
std::string with_main_error(std::string sentence, const TrialResult& trial) {
  constexpr std::size_t kLongestCause = 200;
  const Requests& total = trial.total;
  const auto misses_a_share = [](const QosResult& rule) {
    return !rule.met && rule.unit == Unit::kShare;
  };
  const bool matters = had_wrong_answers(trial) || trial.is_due_to(FindingCode::kOutage) ||
                       100 * total.counts.errors >= total.counts.scheduled ||
                       std::ranges::any_of(trial.qos, misses_a_share);
  const auto worst = std::ranges::max_element(total.error_causes, {},
                                              [](const auto& entry) { return entry.second; });
  if (!matters || worst == total.error_causes.end() || worst->second < total.counts.timeouts)
    return sentence;
  if (!sentence.ends_with('.')) sentence += '.';
  return fmt::format("{} {} failed with: {}", sentence, count_text(worst->second),
                     printable(worst->first, kLongestCause));
}

}  // namespace

std::string join_in_words(const std::vector<std::string>& texts) {
  if (texts.size() < 2) return join(texts, "");
  return join(std::span(texts).first(texts.size() - 1), ", ") + " and " + texts.back();
}

std::string describe_figure(double value, Unit unit) {
  if (!std::isfinite(value)) return "-";
  return format_quantity(unit == Unit::kMicroseconds ? value * 1000 : value,
                         static_cast<ll_unit>(unit));
}

std::string describe_observed(const QosResult& rule, double value) {
  return rule.samples > 0 && !std::isfinite(value) ? "unbounded"
                                                   : describe_figure(value, rule.unit);
}

std::string describe_interval(const QosResult& rule) {
  const auto& [value, low, high] = rule.observed;
  if (!std::isfinite(low) || low == high) return "";
  if (std::isfinite(high))
    return describe_figure(low, rule.unit) + " to " + describe_figure(high, rule.unit);
  return low > 0 ? "at least " + describe_figure(low, rule.unit) : "";
}

std::string describe_recovery(const RecoveryResult& recovery) {
  if (std::isnan(recovery.seconds)) return "not within the window";
  return recovery.seconds == 0 ? "at once" : "after " + time_text(recovery.seconds * kSecond);
}

std::string trial_sentence(const Report& report, const TrialResult& trial, const std::string& qos) {
  const std::string load = report.load_text(trial.load);
  std::string served = format_number(round_to_digits(trial.throughput_per_s, 4)) + " ok/s";
  if (const std::string things = served_text(trial, 1, 4); !things.empty())
    served += " (" + things + ")";
  const std::string stopped =
      trial.ending == Ending::kOnTime
          ? ""
          : fmt::format(" (stopped after {} of the window)", time_text(trial.duration_s * kSecond));
  switch (trial.verdict) {
    case Verdict::kPass:
      if (qos.empty()) {
        return with_main_error(
            fmt::format("Done{}: {} gave {}. No QoS was stated.", stopped, load, served), trial);
      }
      return fmt::format("Pass{}: {} gave {} at {}", stopped, load, served, qos);
    case Verdict::kFail:
      if (trial.is_limited_by_clients())
        return fmt::format("Fail{}: {} gave {}, limited by load.clients and not by the server",
                           stopped, load, served);
      return with_main_error(fmt::format("Fail{}: {} gave {}, and the server {}", stopped, load,
                                         served, failure_clause(trial, !qos.empty())),
                             trial);
    case Verdict::kInvalid:
      break;
  }
  const std::string sentence = fmt::format(
      "Invalid{}: this trial of {} is not a reliable measurement of the server", stopped, load);
  return had_wrong_answers(trial) ? with_main_error(sentence, trial) : sentence;
}

std::string peak_sentence(const Report& report, const PeakResult& peak, double from,
                          const std::string& qos) {
  const bool has_pass = !std::isnan(peak.load.value);
  const std::string best = amount_text(report, peak, has_pass ? peak.load.value : from);
  const bool is_clients = peak.limited_by == Peak::Limit::kClients;
  const char* unconfirmed = peak.confirmed ? "" : ", not confirmed by a final trial";
  if (!has_pass && report.kind == ReportKind::kSearch && !report.trials.empty() &&
      had_wrong_answers(report.trials.back()) && report.trials.back().total.counts.ok == 0)
    return with_main_error("No peak: no request succeeded", report.trials.back());
  switch (peak.outcome) {
    case Peak::Outcome::kFound:
      return fmt::format("Peak {} ({} to {}){} at {}{}{}{}{}", best, format_number(peak.load.low),
                         format_number(peak.load.high), scale_clause(report, peak), qos,
                         served_clause(report, peak), unconfirmed, recovery_clause(report, peak),
                         is_clients ? ", but the limit was the clients (load.clients) and not the "
                                      "server. Leave that key out, and clients are added as needed."
                                    : "");
    case Peak::Outcome::kUnstable:
      return unstable_sentence(report, peak, qos);
    case Peak::Outcome::kAboveRange:
      return fmt::format("The peak is above the range: {} still meets {}{}. Raise search.to.", best,
                         qos, unconfirmed);
    case Peak::Outcome::kNonePasses:
      if (is_clients)
        return fmt::format(
            "No load from {} up meets {} with so few clients. Leave load.clients out, and clients "
            "are added as needed.",
            best, qos);
      return fmt::format("No load from {} up meets {}. Lower search.from, or loosen the QoS.", best,
                         qos);
    case Peak::Outcome::kGeneratorLimited:
      if (is_clients)
        return fmt::format(
            "The number of clients was the limit{}. Raise load.max_clients, and leave load.clients "
            "out.",
            has_pass ? ": the server carries at least " + best + " at " + qos : "");
      if (!has_pass) return "No peak: the generator could not make a valid trial at any load";
      return fmt::format("The load generator was the limit: the server carries at least {} at {}{}",
                         best, qos, served_clause(report, peak));
    case Peak::Outcome::kIncomplete:
      break;
  }
  if (peak.limited_by == Peak::Limit::kSamples)
    return fmt::format("No peak: the trials have too few samples to show {}. Raise load.duration.",
                       qos);
  if (!has_pass) return "No peak: the search stopped before any load had passed";
  return fmt::format("No peak: the search stopped early. The highest load that passed was {}{}.",
                     best, served_clause(report, peak));
}

std::string sweep_sentence(const Report& report) {
  const SweepResult& sweep = report.sweep;
  const Dataset data = measurement_table(report);
  const Dataset::Columns factors = data.factors.value_or(Dataset::Columns());
  const bool has_peaks = sweep.each == ReportKind::kSearch;
  std::multimap<double, std::string> cells;
  for (const Dataset::Group& group : data.group_by(factors)) {
    const Estimate mean =
        mean_of(data.numbers(group.rows, data.column(response_names(report).front())));
    cells.emplace(
        mean.value,
        estimate_text(mean, Measure::kNumber) + (has_peaks ? "" : " a second") +
            (factors.empty() ? ""
                             : " at " + levels_text(levels_json(data, factors, group.levels))));
  }
  const char* figure = has_peaks ? "The peak" : "Throughput";
  std::string text = cells.empty() ? "No cell gave a result."
                     : cells.size() == 1
                         ? fmt::format("{} is {}.", figure, cells.begin()->second)
                         : fmt::format("{} ranges from {} to {}.", figure, cells.begin()->second,
                                       cells.rbegin()->second);
  for (const auto& [count, what] : {std::pair{sweep.missed_cells, "missed the QoS"},
                                    {sweep.unmeasured_cells, "could not be measured"}}) {
    if (count > 0) text += fmt::format(" {} of {} cells {}.", count, sweep.cells.size(), what);
  }
  return sweep.complete ? text : "The sweep is not complete. " + text;
}

std::string versus_sentence(const ComparisonResult& comparison) {
  using enum PairedComparison::Outcome;
  const std::string pairs =
      count_text(comparison.pairs) + (comparison.pairs == 1 ? " pair" : " pairs");
  const std::string tolerance = percent_text(comparison.tolerance);
  std::vector<std::string> deciding;
  for (const auto& [name, figure] : comparison.figures) {
    if (figure.outcome != comparison.outcome) continue;
    deciding.push_back(comparison.outcome == kUndecided
                           ? name
                           : fmt::format("{} {} ({} to {})", name, change_text(figure.ratio - 1),
                                         change_text(figure.low - 1),
                                         change_text(figure.high - 1)));
  }
  if (comparison.outcome == kSame)
    return fmt::format("B is the same as A, within {} in every figure, over {}", tolerance, pairs);
  if (comparison.outcome != kUndecided) {
    deciding.resize(std::min<std::size_t>(deciding.size(), 2));
    return fmt::format("B is {} than A over {}: {}", name_of(comparison.outcome), pairs,
                       join(deciding, ", "));
  }
  if (comparison.pairs <= comparison.dropped_pairs)
    return fmt::format("Undecided: {} could be measured, and {} could not", pairs,
                       comparison.dropped_pairs);
  return fmt::format(
      "Undecided after {}: the change may be over or under {} for {}. Raise "
      "--budget or --tolerance.",
      pairs, tolerance, join(deciding, ", "));
}

std::string note_sentence(Peak::Note note) {
  switch (note) {
    case Peak::Note::kWarmedUp:
      return "The server warmed up during the search: loads that it missed at first passed later, "
             "and the peak is that of the warm server.";
    case Peak::Note::kBadSpell:
      return "The server was slower for a while during the search. The trials of that time do not "
             "count.";
    case Peak::Note::kBrokenByOverload:
      break;
  }
  return "The server is slow to recover from overload: it then failed a load that it had passed, "
         "until it was left idle. The search therefore paused after each failed trial. With "
         "search.recovery, a search finds "
         "the load at which it recovers.";
}

std::string trial_line(const Report& report, const TrialResult& trial) {
  const auto missed = std::ranges::find(trial.qos, false, &QosResult::met);
  const QosResult& rule = missed != trial.qos.end() ? *missed : trial.qos.at(0);
  return fmt::format("Trial {:<2} {:<8} {:>14}  {:<7}  {}: {}{}", trial.number,
                     name_of(trial.purpose.value_or(SearchStep::Purpose::kBracket)),
                     report.load_text(trial.load), name_of(trial.verdict), rule.rule,
                     describe_observed(rule, rule.observed.value), remark_on(report, trial));
}

}  // namespace loadline
