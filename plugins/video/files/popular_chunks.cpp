#include "files/popular_chunks.hpp"

#include <algorithm>

#include "model/simulation.hpp"

namespace loadline::video {

std::vector<StoredChunk> popular_chunks(const Source& source, const std::vector<LinkClass>& links,
                                        std::uint64_t count) {
  const std::uint64_t samples = std::clamp<std::uint64_t>(300 * count, 200'000, 4'000'000);
  std::vector<StoredChunk> asked;
  sdk::Random random(1);
  while (asked.size() < samples) {
    const std::unique_ptr<Viewing> viewing = source.draw(random, nullptr);
    Link link(links[viewing->facts().link]);
    simulate_viewing(*viewing, link, kNever, [&](const Fetch& fetch) {
      asked.push_back({fetch.file, fetch.first, fetch.size});
    });
  }
  std::ranges::sort(asked);
  std::vector<std::pair<std::ptrdiff_t, StoredChunk>> ranked;
  for (auto run = asked.begin(); run != asked.end();) {
    const auto end = std::upper_bound(run, asked.end(), *run);
    ranked.emplace_back(end - run, *run);
    run = end;
  }
  std::ranges::sort(ranked);
  std::vector<StoredChunk> chunks;
  for (std::size_t index = ranked.size() - std::min(count, ranked.size()); index < ranked.size();
       ++index) {
    chunks.push_back(ranked[index].second);
  }
  return chunks;
}

}  // namespace loadline::video
