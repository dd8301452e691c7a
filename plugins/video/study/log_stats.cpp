#include "study/log_stats.hpp"

#include <algorithm>

namespace loadline::video {

void LogStats::add(std::span<const Chain> chains) {
  const auto quality_of = [&](const Chain& chain) { return files.files[chain.file].quality; };
  const auto is_audio = [&](const Chain& chain) {
    return files.qualities[quality_of(chain)].is_audio;
  };
  const bool has_audio = std::ranges::any_of(chains, is_audio);
  qualities.resize(files.qualities.size());
  title_viewings.resize(files.title_count());
  for (const Chain& chain : chains) {
    const Sums own{1, static_cast<double>(chain.requests), chain.bytes()};
    QualitySums& quality = qualities[quality_of(chain)];
    quality
        .by_form[chain.is_open_ended ? 1 : 0][is_audio(chain) ? kAudio
                                              : has_audio     ? kVideo
                                                              : kCombined]
        .add(own);
    // Its time spans one gap fewer than it has chunks.
    const double paced_share = own.requests > 1 ? 1 - 1 / own.requests : 1;
    if (chain.duration() > kChainGap)
      quality.stable_bytes.add(chain.duration(), paced_share * own.bytes);
    all.add(own);
    chains_at_zero += chain.first == 0 ? 1 : 0;
    for (std::size_t mark = 0; mark < kLengthMarks.size() && own.bytes > kLengthMarks[mark]; ++mark)
      over_marks[mark].add(own);
    ++length_bins[static_cast<std::size_t>(
        std::max(0.0, std::ceil(kBinsPerDecade * std::log10(own.bytes) - 1e-11)))];
  }
  const Phases own = find_phases(chains, files);
  for (const auto sum : {&Phases::whole, &Phases::transient, &Phases::stable, &Phases::inactive,
                         &Phases::transient_bytes, &Phases::stable_bytes, &Phases::transients,
                         &Phases::stable_chains, &Phases::silences})
    phases.*sum += own.*sum;
  ++viewings;
  short_viewings += own.whole < kChainGap ? 1 : 0;
  stable_viewings += own.stable_chains > 0 ? 1 : 0;
  ++title_viewings[files.files[chains.front().file].title];
  first_start = std::min(first_start, chains.front().start);
  last_start = std::max(last_start, chains.front().start);
  last_end = std::max(last_end, chains.front().start + own.whole);
  if (sample.size() < kSampleSize) {
    sample.emplace_back(chains.begin(), chains.end());
  } else if (const std::uint64_t place = random.below(static_cast<std::uint64_t>(viewings));
             place < kSampleSize) {
    sample[place].assign(chains.begin(), chains.end());
  }
}

double LogStats::bit_rate_of(std::uint32_t quality) const {
  if (files.qualities[quality].bit_rate > 0) return files.qualities[quality].bit_rate;
  const LineFit& fit = qualities[quality].stable_bytes;
  if (fit.count() == 0) return 0;
  const double mean = fit.mean_y() / fit.mean_x();
  const double slope = fit.line().value_or(LineFit::Line()).slope;
  return 8 * (slope > 0 ? std::min(slope, mean) : mean);
}

std::vector<std::pair<double, double>> LogStats::longer_shares() const {
  std::vector<std::pair<double, double>> points;
  double longer = all.chains;
  for (std::size_t bin = 0; (longer -= length_bins[bin]) > 0; ++bin) {
    if (longer < all.chains)
      points.emplace_back(std::pow(10, static_cast<double>(bin) / kBinsPerDecade),
                          longer / all.chains);
  }
  return points;
}

std::vector<double> LogStats::popularity() const {
  std::vector<double> counts = title_viewings;
  std::erase(counts, 0);
  std::ranges::sort(counts, std::greater());
  return counts;
}

std::optional<PowerLaw> fit_power_law(const std::vector<std::pair<double, double>>& points,
                                      double from, double to) {
  LineFit fit;
  for (const auto& [x, y] : points) {
    if (x > from && x <= to) fit.add(std::log(x), std::log(y));
  }
  const std::optional<LineFit::Line> line = fit.line();
  return line ? std::optional(PowerLaw{std::exp(line->intercept), -line->slope}) : std::nullopt;
}

std::vector<std::pair<double, double>> popularity_curve(const std::vector<double>& popularity) {
  std::vector<std::pair<double, double>> points;
  for (std::size_t rank = 1; rank <= popularity.size(); rank += 1 + rank / 10)
    points.emplace_back(rank, popularity[rank - 1]);
  return points;
}

std::optional<PowerLaw> fit_zipf(const std::vector<double>& popularity) {
  const auto reliable =
      std::ranges::count_if(popularity, [](double viewings) { return viewings >= 5; });
  return fit_power_law(popularity_curve(popularity), 0, static_cast<double>(reliable));
}

}  // namespace loadline::video
