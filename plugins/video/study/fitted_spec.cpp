#include "study/fitted_spec.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "model/catalog.hpp"
#include "starter.hpp"

namespace loadline::video {
namespace {

/// What the sampled viewings did. Times are of the title.
struct ViewerBehaviour {
  std::vector<double> watched, played, starts, top_rates;
  std::map<std::uint32_t, double> main_qualities;
  double viewings = 0, switching = 0, open_ended = 0, with_audio = 0, seeks = 0;
  double chunk_time = 0, chunks = 0;
};

/// Equally likely values, at even steps through `values`.
std::string quantile_table(std::vector<double> values, double factor, const char* unit) {
  constexpr int kSteps = 40;
  std::ranges::sort(values);
  std::map<double, int> weights;
  for (int step = 0; step < kSteps; ++step) {
    const double value = values[static_cast<std::size_t>((step + 0.5) / kSteps *
                                                         static_cast<double>(values.size()))];
    ++weights[std::round(value * factor * 10) / 10];
  }
  std::vector<std::string> entries;
  entries.reserve(weights.size());
  for (const auto& [value, weight] : weights)
    entries.push_back(fmt::format("{}{}: {}", value, unit, weight));
  return fmt::format("{{empirical: {{{}}}}}", fmt::join(entries, ", "));
}

/// How far into each title anyone has read.
std::vector<Seconds> title_durations(const LogStats& stats) {
  std::map<std::pair<std::uint32_t, std::uint32_t>, double> bytes;  // a title may be many files
  for (const SeenFiles::File& file : stats.files.files)
    bytes[{file.title, file.quality}] += static_cast<double>(file.reach);
  std::vector<Seconds> durations(stats.files.title_count(), 1);
  for (const auto& [key, size] : bytes) {
    const double bit_rate = stats.bit_rate_of(key.second);
    if (bit_rate > 0) durations[key.first] = std::max(durations[key.first], 8 * size / bit_rate);
  }
  return durations;
}

void add_behaviour(const LogStats& stats, const std::vector<Chain>& chains, Seconds duration,
                   ViewerBehaviour& behaviour) {
  constexpr Seconds kLeastContent = 1;  // less is an index
  constexpr Seconds kLeastSeek = 10;
  std::map<std::uint32_t, Seconds> by_quality;
  std::optional<Seconds> position;
  Seconds fetched = 0;
  double top_rate = 0;
  bool has_audio = false;
  for (const Chain& chain : chains) {
    const std::uint32_t quality = stats.files.files[chain.file].quality;
    const double byte_rate = stats.bit_rate_of(quality) / 8;
    has_audio = has_audio || stats.files.qualities[quality].is_audio;
    if (stats.files.qualities[quality].is_audio || byte_rate <= 0 ||
        chain.bytes() < kLeastContent * byte_rate || chain.first == LoggedAccess::kFromTheEnd)
      continue;
    const Seconds from = static_cast<double>(chain.first) / byte_rate;
    if (!position) behaviour.starts.push_back(std::min(1.0, from / duration));
    behaviour.seeks += position && std::abs(from - *position) > kLeastSeek ? 1 : 0;
    position = static_cast<double>(chain.end) / byte_rate;
    by_quality[quality] += *position - from;
    fetched += *position - from;
    top_rate = std::max(top_rate, 8 * byte_rate);
    if (chain.is_open_ended) continue;
    behaviour.chunk_time += *position - from;
    behaviour.chunks += static_cast<double>(chain.requests);
  }
  if (!position) return;
  const Phases phases = find_phases(chains, stats.files);
  ++behaviour.viewings;
  behaviour.watched.push_back(std::clamp(fetched / duration, 0.001, 1.0));
  behaviour.played.push_back(
      std::clamp(std::min(fetched, phases.whole - phases.inactive) / duration, 0.001, 1.0));
  behaviour.top_rates.push_back(top_rate);
  ++behaviour.main_qualities[std::ranges::max_element(by_quality, {},
                                                      &decltype(by_quality)::value_type::second)
                                 ->first];
  behaviour.switching += by_quality.size() > 1 ? 1 : 0;
  behaviour.open_ended += std::ranges::any_of(chains, &Chain::is_open_ended) ? 1 : 0;
  behaviour.with_audio += has_audio ? 1 : 0;
}

/// The catalog of which so many viewings would be expected to touch the titles that were seen.
std::uint64_t catalog_size(double seen, double viewings, double exponent) {
  for (double count = seen;; count = std::ceil(count * 1.03)) {
    const auto sum_over_ranks = [&](auto term) {
      double sum = 0;
      for (std::uint64_t rank = 1; static_cast<double>(rank) <= count; rank += 1 + rank / 200) {
        const double width = std::min(std::floor(1 + static_cast<double>(rank) / 200),
                                      count + 1 - static_cast<double>(rank));
        sum += width * term(std::pow(static_cast<double>(rank) + (width - 1) / 2, -exponent));
      }
      return sum;
    };
    const double total = sum_over_ranks([](double weight) { return weight; });
    const double expected =
        sum_over_ranks([&](double weight) { return -std::expm1(-viewings * weight / total); });
    if (expected >= seen - 0.5 || count >= std::min(20 * seen, 9e6))
      return static_cast<std::uint64_t>(count);
  }
}

std::string ladder_text(const LogStats& stats, ViewerBehaviour& behaviour) {
  std::vector<std::pair<double, std::uint32_t>> rungs;
  for (std::uint32_t quality = 0; quality < stats.qualities.size(); ++quality) {
    if (!stats.files.qualities[quality].is_audio && stats.bit_rate_of(quality) > 0)
      rungs.emplace_back(std::max(1e4, stats.bit_rate_of(quality)), quality);
  }
  if (rungs.size() > kMostRungs)
    throw sdk::BadInput(
        "the log has over 32 qualities, which a spec cannot. Let the group `quality` of --names "
        "match fewer");
  std::ranges::sort(rungs);
  std::string text = "  qualities:\n";
  // The log's own names could be any text, so they stay out of the spec.
  for (std::size_t rung = 0; rung < rungs.size(); ++rung)
    text += fmt::format("    - {{name: q{}, bit_rate: {:.0f}bps, weight: {}}}\n", rung + 1,
                        rungs[rung].first, behaviour.main_qualities[rungs[rung].second]);
  return text;
}

std::string adaptive_text(const LogStats& stats, const ViewerBehaviour& behaviour) {
  const auto every = [](Seconds time, double events) {
    return events > 0
               ? fmt::format("{{exponential: {{mean: {:.0f}s}}}}", std::max(1.0, time / events))
               : "never";
  };
  const Seconds active = stats.phases.whole - stats.phases.inactive;
  std::string text = fmt::format(
      "  player: adaptive\n  chunk: 2s\n  watched: {}\n  adaptive:\n    start: {}\n    "
      "device_limit: {}\n    open_ended: {:.1f}%\n    separate_audio: {:.1f}%\n    seek_every: "
      "{}\n    pause_every: {}\n",
      quantile_table(behaviour.played, 100, "%"), quantile_table(behaviour.starts, 100, "%"),
      quantile_table(behaviour.top_rates, 1.001e-3, "kbps"),
      100 * behaviour.open_ended / behaviour.viewings,
      100 * behaviour.with_audio / behaviour.viewings,
      every(active / stats.viewings, behaviour.seeks / behaviour.viewings),
      every(active, stats.phases.silences));
  if (stats.phases.silences > 0)
    text +=
        fmt::format("    pause_length: {}\n", every(stats.phases.inactive, stats.phases.silences));
  for (std::uint32_t quality = 0; quality < stats.qualities.size(); ++quality) {
    if (stats.files.qualities[quality].is_audio && stats.bit_rate_of(quality) > 0)
      return text + fmt::format("    audio_bit_rate: {:.0f}bps\n",
                                std::max(1e4, stats.bit_rate_of(quality)));
  }
  return text;
}

}  // namespace

std::string fitted_spec(const LogStats& stats) {
  const std::vector<Seconds> durations = title_durations(stats);
  ViewerBehaviour behaviour;
  std::vector<Seconds> viewed_durations;
  for (const std::vector<Chain>& chains : stats.sample)
    add_behaviour(
        stats, chains,
        viewed_durations.emplace_back(durations[stats.files.files[chains.front().file].title]),
        behaviour);
  if (behaviour.viewings == 0)
    throw sdk::BadInput(
        "no spec can be fitted, since no bit rate is known and no chain is stable. Add --bit-rate "
        "QUALITY=RATE");
  const std::vector<double> popularity = stats.popularity();
  const double exponent = std::clamp(fit_zipf(popularity).value_or(PowerLaw()).exponent, 0.0, 10.0);
  const bool is_adaptive =
      behaviour.switching + behaviour.open_ended + behaviour.with_audio > 0.1 * behaviour.viewings;
  const double rate =
      std::max(1e-6, (stats.viewings - 1) / std::max(1.0, stats.last_start - stats.first_start));
  const std::string player =
      is_adaptive
          ? adaptive_text(stats, behaviour)
          : fmt::format("  chunk: {:.2f}s\n  watched: {}\n",
                        std::max(0.01, behaviour.chunk_time / std::max(1.0, behaviour.chunks)),
                        quantile_table(behaviour.watched, 100, "%"));
  return fmt::format(
      R"(# Fitted to {:.0f} viewings. What is not here has the plugin's default: buffers, connections, links.
# A title counts as ending at the last byte that anyone read, so durations may be short.
plugin: video

vars:
  files: ${{cache_dir}}/video-fitted
{}
load: {{rate: {:.4g}, duration: 60s, timeout: 20s, spin: false}}
qos: [{{metric: stall_ratio, mean_under: 1%}}, {{success: 99.9%}}]
search: {{from: {:.4g}}}

workload:
  files: {{dir: "${{files}}", content: sparse}}
  titles:
    count: {}
    popularity: {{zipf: {{exponent: {:.3f}}}}}
    duration: {}
    median_for_top: 0
{}{})",
      stats.viewings, file_service(), rate, rate,
      catalog_size(static_cast<double>(popularity.size()), stats.viewings, exponent), exponent,
      quantile_table(viewed_durations, 1, "s"), ladder_text(stats, behaviour), player);
}

}  // namespace loadline::video
