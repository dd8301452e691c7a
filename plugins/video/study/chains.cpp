#include "study/chains.hpp"

#include <algorithm>

namespace loadline::video {
namespace {

Chain joined(const Chain& low, const Chain& high) {
  return {low.file,
          low.is_open_ended,
          low.first,
          high.end,
          low.requests + high.requests,
          std::min(low.start, high.start),
          std::max(low.last_end, high.last_end),
          low.head_arrived,
          high.tail_arrived};
}

bool links(const Chain& low, const Chain& high) {
  constexpr Seconds kRounding = 1e-4;
  return low.end == high.first && low.file == high.file &&
         std::abs(high.head_arrived - low.tail_arrived) <= kChainGap + kRounding;
}

/// The time that some spans cover, which come by their start. Gaps under `bridge` are covered too.
struct Cover {
  void add(const Chain& chain) {
    const bool is_apart = stretches == 0 || chain.start - end >= bridge;
    stretches += is_apart ? 1 : 0;
    if (is_apart) end = chain.start;
    time += std::max(0.0, chain.last_end - end);
    end = std::max(end, chain.last_end);
  }
  Seconds bridge = 0;
  Seconds time = 0;
  Seconds end = 0;
  double stretches = 0;
};

}  // namespace

void ChainFinder::add(const LoggedAccess& access) {
  // Two lines must agree, so that one with a wrong time does not end every viewing.
  if (access.end < previous_end_ - silence_) ++steps_back_;
  const Seconds now = std::min(access.end, std::exchange(previous_end_, access.end));
  // A sweep looks at every open viewing, and in a log that is out of order each line may ask for
  // one.
  if (++lines_since_sweep_ > open_.size() / 8 && std::abs(now - swept_at_) > silence_ / 8) {
    lines_since_sweep_ = 0;
    close_before((swept_at_ = now) - silence_);
  }

  const std::uint32_t number = files_.number_of(access.path);
  SeenFiles::File& file = files_.files[number];
  key_ = access.session;
  if (key_.empty())
    key_.append(access.address.empty() ? access.connection : access.address)
        .append(" ")
        .append(access.agent) += " " + std::to_string(file.title);
  Open& viewing = open_[key_];
  if (access.start - viewing.last_end > silence_) hand_on(viewing);
  viewing.last_end = std::max(viewing.last_end, access.end);

  Chain chain{number,      access.is_open_ended, access.first, access.first + access.bytes,
              1,           access.start,         access.end,   access.start,
              access.start};
  if (access.first != LoggedAccess::kFromTheEnd) file.reach = std::max(file.reach, chain.end);
  constexpr std::size_t kMostCandidates = 256;  // so that a line's cost has a bound
  std::vector<Chain>& chains = viewing.chains;
  bool has_low = false;
  bool has_high = false;
  for (std::size_t index = chains.size(), left = kMostCandidates; index > 0 && left > 0; --left) {
    const Chain& other = chains[--index];
    const bool is_low = !has_low && links(other, chain);
    if (!is_low && (has_high || !links(chain, other))) continue;
    (is_low ? has_low : has_high) = true;
    chain = is_low ? joined(other, chain) : joined(chain, other);
    chains.erase(chains.begin() + static_cast<std::ptrdiff_t>(index));
  }
  chains.push_back(chain);
}

void ChainFinder::close_before(Seconds time) {
  for (auto each = open_.begin(); each != open_.end();) {
    const bool is_over = each->second.last_end < time;
    if (is_over) hand_on(each->second);
    each = is_over ? open_.erase(each) : std::next(each);
  }
}

void ChainFinder::hand_on(Open& viewing) {
  if (viewing.chains.empty()) return;
  std::ranges::sort(viewing.chains, {}, &Chain::start);
  on_viewing_(viewing.chains);
  viewing.chains.clear();
}

Phases find_phases(std::span<const Chain> chains, const SeenFiles& files) {
  constexpr Seconds kClusterGap = 10;
  const auto is_audio = [&](const Chain& chain) {
    return files.qualities[files.files[chain.file].quality].is_audio;
  };
  const bool has_picture = !std::ranges::all_of(chains, is_audio);
  Cover active{kChainGap};
  Cover transient{kClusterGap};
  Cover stable;
  Phases phases;
  for (const Chain& chain : chains) {
    const bool is_stable = chain.duration() > kChainGap;
    active.add(chain);
    (is_stable ? phases.stable_bytes : phases.transient_bytes) += chain.bytes();
    if (has_picture && is_audio(chain)) continue;
    (is_stable ? stable : transient).add(chain);
    phases.stable_chains += is_stable ? 1 : 0;
  }
  phases.whole = active.end - chains.front().start;
  phases.transient = transient.time;
  phases.stable = stable.time;
  phases.inactive = std::max(0.0, phases.whole - active.time);
  phases.transients = transient.stretches;
  phases.silences = active.stretches - 1;
  return phases;
}

}  // namespace loadline::video
