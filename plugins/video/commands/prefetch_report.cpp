#include "commands/report_builder.hpp"

namespace loadline::video {
namespace {

using Resource = double PrefetchCost::*;

/// The least of `wanted` that a policy needs while `bounded` stays within `bound`, on straight
/// lines between its parameters. Infinite if it never does.
double least_within(const std::vector<PrefetchCost>& costs, Resource wanted, Resource bounded,
                    double bound) {
  double least = kNever;
  for (std::size_t index = 0; index < costs.size(); ++index) {
    const PrefetchCost& here = costs[index];
    if (here.*bounded <= bound) least = std::min(least, here.*wanted);
    if (index == 0 || (here.*bounded <= bound) == (costs[index - 1].*bounded <= bound)) continue;
    const PrefetchCost& before = costs[index - 1];
    least =
        std::min(least, std::lerp(before.*wanted, here.*wanted,
                                  (bound - before.*bounded) / (here.*bounded - before.*bounded)));
  }
  return least;
}

std::string signed_percent(double change) {
  return std::isfinite(change) ? fmt::format("{:+.1f}%", 100 * change) : "never";
}

/// Returns the name of the policy that needs the least disk.
std::string add_ranking(const PrefetchStudy& study, ReportBuilder& report) {
  constexpr std::array kTheirs{"", "worse; never; -", "-5%; -42%; -", "-5%; -; -5%",
                               "-13%; -48%; -10%"};
  const auto best_of = [&](std::size_t policy) {
    return std::ranges::min_element(study.costs[policy], {}, &PrefetchCost::peak_disk);
  };
  const PrefetchCost baseline = *best_of(0);
  std::array<std::size_t, prefetch::kPolicyNames.size()> order{0, 1, 2, 3, 4};
  std::ranges::stable_sort(order, {},
                           [&](std::size_t policy) { return best_of(policy)->peak_disk; });
  std::vector<std::vector<std::string>> rows{{"policy", "best MB", "disk", "memory GB",
                                              "least disk", "memory at equal disk",
                                              "disk at equal memory", "the thesis's three"}};
  for (const std::size_t policy : order) {
    const std::vector<PrefetchCost>& costs = study.costs[policy];
    const auto best = best_of(policy);
    const double parameter = study.parameters[static_cast<std::size_t>(best - costs.begin())];
    const double disk = best->peak_disk / baseline.peak_disk - 1;
    const double memory = least_within(costs, &PrefetchCost::peak_memory, &PrefetchCost::peak_disk,
                                       baseline.peak_disk) /
                              baseline.peak_memory -
                          1;
    const double matched = least_within(costs, &PrefetchCost::peak_disk, &PrefetchCost::peak_memory,
                                        baseline.peak_memory) /
                               baseline.peak_disk -
                           1;
    const std::string name(prefetch::kPolicyNames[policy]);
    report.figures["ranking"].push_back({{"policy", name},
                                         {"best_parameter_bytes", parameter},
                                         {"disk_change", disk},
                                         {"memory_change_at_equal_disk", memory},
                                         {"disk_change_at_equal_memory", matched}});
    rows.push_back({name, fmt::format("{:.4g}", parameter / 1e6), percent_text(best->peak_disk),
                    number_text(best->peak_memory / 1e9, 2), signed_percent(disk),
                    signed_percent(memory), signed_percent(matched), kTheirs[policy]});
  }
  report.heading("Policies, against the best fixed size");
  report.table(rows);
  if (best_of(0) + 1 == study.costs[0].end() && study.parameters.size() > 1)
    report.warning("The best fixed size is the largest that was tried. Add larger --sizes.");
  if (baseline.peak_disk > 1)
    report.warning("Over 100%, the disks could not serve this load. Add --disks.");
  return rows[1][0];
}

void add_curves(const PrefetchStudy& study, ReportBuilder& report) {
  std::vector<std::vector<std::string>> rows{{"MB"}};
  for (const double parameter : study.parameters)
    rows.push_back({fmt::format("{:.4g}", parameter / 1e6)});
  std::vector<sdk::Document::Series> by_size;
  std::vector<sdk::Document::Series> by_memory;
  for (std::size_t policy = 0; policy < study.costs.size(); ++policy) {
    const std::string name = rows[0].emplace_back(prefetch::kPolicyNames[policy]);
    for (auto* lines : {&by_size, &by_memory}) lines->push_back({name, "marked"});
    for (std::size_t index = 0; index < study.parameters.size(); ++index) {
      const PrefetchCost& cost = study.costs[policy][index];
      report.figures["policies"][name].push_back({{"parameter_bytes", study.parameters[index]},
                                                  {"peak_disk_utilisation", cost.peak_disk},
                                                  {"peak_memory_bytes", cost.peak_memory},
                                                  {"disk_bytes", cost.disk_bytes},
                                                  {"seeks", cost.seeks}});
      rows[index + 1].push_back(percent_text(cost.peak_disk) + ", " +
                                number_text(cost.peak_memory / 1e9, 2));
      by_size.back().points.emplace_back(study.parameters[index], cost.peak_disk);
      by_memory.back().points.emplace_back(cost.peak_memory, cost.peak_disk);
    }
  }
  const sdk::Document::Axis disk{"peak utilisation", "share"};
  report.heading("Peak disk utilisation, and peak memory in GB");
  report.chart("Simulated disk against the parameter", {"parameter", "bytes", true}, disk, by_size);
  report.chart("Simulated disk against memory", {"peak memory", "bytes", true}, disk, by_memory);
  report.table(rows);
}

}  // namespace

LogReport prefetch_report(const LogSummary& log, const PrefetchStudy& study) {
  ReportBuilder report(log);
  report.figures.update({{"simulated", true},
                         {"chains", study.chains},
                         {"chains_without_bit_rate", study.chains_without_bit_rate}});
  if (study.chains_without_bit_rate > 0)
    report.warning(
        fmt::format("{} chains have no known bit rate, and count as 2 Mbps. Add --bit-rate.",
                    study.chains_without_bit_rate));
  const std::string best = add_ranking(study, report);
  add_curves(study, report);
  return report.finish(fmt::format("In simulation, {} needs the least disk", best));
}

}  // namespace loadline::video
