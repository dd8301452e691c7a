#include "harness/results/render/phrases.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/base/quantity.hpp"
#include "core/base/text.hpp"

namespace loadline {
namespace {

std::string rate_text(const Plan& plan, double rate) {
  return fmt::format("{} {}/s", format_number(rate), plan.workload->traits.arrival_name);
}

}  // namespace

std::string describe_load(const Plan& plan, const LoadPlan& load) {
  if (load.rate) return rate_text(plan, *load.rate);
  return format_number(static_cast<double>(load.clients)) +
         (load.clients == 1 ? " client" : " clients");
}

std::string describe_qos(const Plan& plan) {
  std::vector<std::string> texts;
  texts.reserve(plan.qos.size());
  for (const QosRule& rule : plan.qos) texts.push_back(rule.text);
  if (texts.size() < 2) return join(texts, "");
  return join(std::span(texts).first(texts.size() - 1), ", ") + " and " + texts.back();
}

std::string describe_figure(double value, ll_unit unit) {
  if (std::isnan(value)) return "-";
  return std::isinf(value) ? "unbounded" : format_quantity(value, unit);
}

std::string trial_sentence(const Plan& plan, const Trial& trial) {
  const std::string load = describe_load(plan, trial.plan.load);
  const std::string served =
      format_number(round_to_digits(trial.measurements.throughput(), 4)) + " ok/s";
  const std::string stopped =
      trial.ending != Ending::kStopped
          ? ""
          : fmt::format(
                " (stopped after {} of the window)",
                describe_figure(static_cast<double>(trial.measurements.window), LL_UNIT_DURATION));
  switch (trial.judgement.verdict) {
    case Verdict::kPass:
      if (plan.qos.empty()) {
        return fmt::format("Done{}: {} gave {}. No QoS was stated.", stopped, load, served);
      }
      return fmt::format("Pass{}: {} gave {} at {}", stopped, load, served, describe_qos(plan));
    case Verdict::kFail:
      return fmt::format("Fail{}: {} gave {}, and the server {}", stopped, load, served,
                         plan.qos.empty() ? "had an outage" : "missed its QoS");
    case Verdict::kInvalid:
      break;
  }
  return fmt::format("Invalid{}: this trial of {} says nothing sure about the server", stopped,
                     load);
}

std::string unsteady_sentence(double throughput_change, double latency_change) {
  return fmt::format(
      "The window was not steady: from its first third to its last, throughput moved by {:+.0f}% "
      "and mean "
      "latency by {:+.0f}%. Unless it was overloaded, raise load.warmup.",
      100 * throughput_change, 100 * latency_change);
}

std::string peak_sentence(const Plan& plan, const SearchPlan& search, const Peak& peak) {
  const auto load = [&](double amount) {
    return describe_load(plan, plan.search_trial(search, amount).load);
  };
  const std::string qos = describe_qos(plan);
  const std::string best = load(peak.value.value_or(search.from));
  const char* unconfirmed = peak.confirmed ? "" : ", not confirmed by a fresh trial";
  switch (peak.outcome) {
    case Peak::Outcome::kFound:
      return fmt::format("Peak {} ({} to {}) at {}{}", best, format_number(peak.low.value_or(0)),
                         format_number(peak.high.value_or(0)), qos, unconfirmed);
    case Peak::Outcome::kAboveRange:
      return fmt::format("The peak is above the range: {} still meets {}{}. Raise search.to.", best,
                         qos, unconfirmed);
    case Peak::Outcome::kNonePasses:
      return fmt::format("No load from {} up meets {}. Lower search.from, or loosen the QoS.", best,
                         qos);
    case Peak::Outcome::kGeneratorLimited:
      if (!peak.value) return "No peak: the generator could not make a valid trial at any load";
      return fmt::format("The generator gave out first: the server carries at least {} at {}", best,
                         qos);
    case Peak::Outcome::kIncomplete:
      break;
  }
  if (!peak.value) return "No peak: the search stopped before any load had passed";
  return fmt::format("No peak: the search stopped early. The heaviest load that passed was {}.",
                     best);
}

}  // namespace loadline
