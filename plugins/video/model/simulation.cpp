#include "model/simulation.hpp"

#include <bit>

namespace loadline::video {

void SteadyState::measure(double precision) {
  mean_length_ = mean_connections_ = longest_ = 0;
  const int most_viewings = source_.has_one_viewing() ? 1 : 50'000;
  constexpr std::uint64_t kMostFetches = 4'000'000;
  sdk::Random random(0);
  int viewings = 0;
  double squares = 0;
  const auto is_precise = [&] {
    constexpr int kFewestViewings = 1000;
    if (precision <= 0 || viewings < kFewestViewings) return false;
    return std::sqrt(std::max(squares - mean_length_ * mean_length_ / viewings, 0.0)) <=
           precision * mean_length_;
  };
  for (std::uint64_t fetches = 0;
       viewings < most_viewings && fetches < kMostFetches && !is_precise(); ++viewings) {
    const std::unique_ptr<Viewing> viewing = source_.draw(random, nullptr);
    Link link(links_[viewing->facts().link]);
    std::uint32_t lanes = 0;
    const Seconds length = simulate_viewing(*viewing, link, kNever, [&](const Fetch& fetch) {
      ++fetches;
      lanes |= 1U << fetch.lane;
    });
    if (length == kNever) throw std::logic_error("a viewing never ended");
    mean_length_ += length;
    squares += length * length;
    mean_connections_ += std::popcount(lanes);
    longest_ = std::max(longest_, length);
  }
  mean_length_ /= viewings;
  mean_connections_ /= viewings;
}

// A viewing that began a uniformly random time ago counts if it is still going. That favours long
// ones exactly as a random moment does.
SteadyState::UnderWay SteadyState::draw(sdk::Random& random) const {
  while (true) {
    std::unique_ptr<Viewing> viewing = source_.draw(random, nullptr);
    Link link(links_[viewing->facts().link]);
    const Seconds age = random.share() * longest_;
    if (simulate_viewing(*viewing, link, age, [](const Fetch& /*fetch*/) {}) != kNever) continue;
    viewing->playout().take_experience();
    return {std::move(viewing), link, age};
  }
}

}  // namespace loadline::video
