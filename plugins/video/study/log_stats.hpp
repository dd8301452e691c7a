#pragma once

#include <array>

#include "loadline/sdk/random.hpp"
#include "study/chains.hpp"
#include "study/line_fit.hpp"

namespace loadline::video {

/// Sums over all viewings of a log. Its size grows with the catalog alone.
struct LogStats {
  static constexpr std::array kLengthMarks{1e6, 1e7, 2e7, 4.5e8};
  static constexpr int kBinsPerDecade = 20;
  static constexpr std::size_t kSampleSize = 2000;

  /// A viewing with no file for the sound has combined ones.
  enum Content : std::uint8_t { kAudio, kVideo, kCombined, kContents };
  struct Sums {
    void add(const Sums& other) {
      chains += other.chains;
      requests += other.requests;
      bytes += other.bytes;
    }
    double chains = 0, requests = 0, bytes = 0;
  };
  struct QualitySums {
    std::array<std::array<Sums, kContents>, 2> by_form{};  ///< Chunks, then open-ended.
    LineFit stable_bytes;  ///< Against seconds. The intercept takes up the player's buffer.
  };

  explicit LogStats(const SeenFiles& seen) : files(seen) {}
  void add(std::span<const Chain> chains);

  /// As given, or else from the pace of stable chains, or else zero.
  [[nodiscard]] double bit_rate_of(std::uint32_t quality) const;
  /// The share of chains that are longer than each bin's edge, from the shortest chain on.
  [[nodiscard]] std::vector<std::pair<double, double>> longer_shares() const;
  /// Viewings of each title, the most first.
  [[nodiscard]] std::vector<double> popularity() const;

  const SeenFiles& files;
  double viewings = 0, short_viewings = 0, stable_viewings = 0;
  Seconds first_start = kNever, last_start = -kNever, last_end = -kNever;
  Sums all;
  double chains_at_zero = 0;
  std::array<Sums, kLengthMarks.size()> over_marks{};
  std::array<double, std::size_t{20} * kBinsPerDecade> length_bins{};
  Phases phases;
  std::vector<QualitySums> qualities;
  std::vector<double> title_viewings;
  std::vector<std::vector<Chain>> sample;  ///< Viewings, each as likely as any other.
  sdk::Random random{1};
};

/// P(X > x) = scale * x^-exponent
struct PowerLaw {
  double scale = 0;
  double exponent = 0;
};
/// By least squares on the logarithms of the points with x in (from, to].
std::optional<PowerLaw> fit_power_law(const std::vector<std::pair<double, double>>& points,
                                      double from, double to);
/// Ranks that are evenly spread on a log scale, with their viewings.
std::vector<std::pair<double, double>> popularity_curve(const std::vector<double>& popularity);
/// Leaves out titles with under five viewings, whose ranks are mostly chance.
std::optional<PowerLaw> fit_zipf(const std::vector<double>& popularity);

}  // namespace loadline::video
