#include "tests/support/simulated_search.hpp"

#include <cmath>
#include <numbers>

namespace loadline::testing {

std::function<double(double)> wander(double deviation, double period, std::uint64_t seed) {
  std::vector<double> draws(4096);
  for (sdk::Random random(seed); double& draw : draws) draw = normal_quantile(random.share());
  return [=](double seconds) {
    const auto index = static_cast<std::size_t>(seconds / period);
    const double angle = (seconds / period - static_cast<double>(index)) * std::numbers::pi / 2;
    return std::exp(deviation * (draws[index % draws.size()] * std::cos(angle) +
                                 draws[(index + 1) % draws.size()] * std::sin(angle)));
  };
}

double SimulatedMachine::collapse_factor(Nanos time, Nanos wait) {
  constexpr Nanos kQuietTime = 3 * kSecond;
  recent_arrivals.push_back(time);
  while (recent_arrivals.front() < time - kQuietTime) recent_arrivals.pop_front();
  if (wait > collapsing_wait) collapsed_at = time;
  if (time > collapsed_at + kQuietTime &&
      static_cast<double>(recent_arrivals.size()) < 3 * recovers_below)
    collapsed_at = kNever;
  return collapsed_at == kNever ? 1 : 0.3;
}

Simulation::Result SimulatedMachine::run(const SearchStep& step) {
  now += step.rest + 100 * kMillisecond;
  Simulation model = trial;
  if (model.load.rate) model.load.rate = step.load;
  model.load.seed = random.bits();
  if (step.window > 0) model.load.duration = step.window;
  for (const auto& [length, rate] : step.loads_before)
    model.load.loads_before.add(length, rate / step.load, rate / step.load);
  const Nanos length = model.load.lead_in() + model.load.duration;
  if (freezes_one_in > 0 && random.below(freezes_one_in) == 0)
    model.server_frozen = {length / 2, length / 2 + model.load.duration / 10};

  const double own = std::exp(noise * normal_quantile(random.share()));
  double current = 1;
  Nanos valid_until = 0;
  model.speed = [&](Nanos time, Nanos wait) {
    if (time + wait >= valid_until) {
      const double seconds = to_seconds(now + time + wait);
      current = own * speed(seconds) * (neighbour ? 1 - neighbour(seconds) : 1);
      valid_until = time + wait + 20 * kMillisecond;
    }
    return collapsing_wait == kNever ? current : current * collapse_factor(now + time, wait);
  };
  if (neighbour) {
    double lost = 0;
    for (Nanos part = 0; part < 20; ++part)
      lost +=
          neighbour(to_seconds(now + model.load.lead_in() + model.load.duration * part / 20)) / 20;
    model.disturbance = {"the server", "other programs", lost, 1 - lost, true};
  }
  Simulation::Result result = model.run();
  const Histogram& latencies = result.measurements.operations[0].latency.values;
  now += length + (latencies.count() > 0 ? std::min(latencies.max(), kSecond) : 0);
  return result;
}

TrialOutcome SimulatedMachine::outcome_of(const SearchStep& step) {
  const Nanos start = now;
  const Judgement judged = run(step).judgement;
  const auto is_due_to = [&](FindingCode code) {
    return std::ranges::any_of(judged.findings, [&](const Finding& each) {
      return each.code == code && each.effect != Effect::kNote;
    });
  };
  return {judged.verdict,
          judged.too_close,
          judged.overloaded,
          judged.served,
          judged.samples_needed,
          judged.very_close,
          now - start,
          is_due_to(FindingCode::kBacklogGrowing),
          is_due_to(FindingCode::kTooFewSamples),
          is_due_to(FindingCode::kDisturbed)};
}

Peak search_on(SimulatedMachine& machine, SearchPlan plan) {
  plan.window = machine.trial.load.duration;
  PeakSearch search(plan);
  while (const std::optional<SearchStep> step = search.next()) {
    search.record(*step, machine.outcome_of(*step));
  }
  return search.peak();
}

}  // namespace loadline::testing
