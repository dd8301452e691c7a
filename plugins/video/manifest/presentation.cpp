#include "manifest/presentation.hpp"

#include <algorithm>

#include "http/syntax.hpp"
#include "manifest/formats.hpp"
#include "manifest/parse.hpp"
#include "manifest/values.hpp"

namespace loadline::video::manifest {

std::size_t Presentation::period_at(Seconds time) const {
  const auto found = std::ranges::find_if(
      periods, [time](const Period& period) { return time < period.start + period.duration; });
  return std::min(static_cast<std::size_t>(found - periods.begin()), periods.size() - 1);
}

void sort_qualities(Period& period) {
  const double first = period.qualities.front().bandwidth;
  std::ranges::sort(period.qualities, {}, [](const Quality& quality) {
    return std::pair(quality.bandwidth, quality.track);
  });
  period.first_listed = static_cast<std::uint32_t>(
      std::ranges::find(period.qualities, first, &Quality::bandwidth) - period.qualities.begin());
}

Presentation parse_manifest(std::string_view text, const std::string& url) {
  text = checked_text(text);
  const std::string_view start = http::trimmed(text);
  if (start.starts_with('#')) return parse_hls(text, url);
  if (start.starts_with('<')) return parse_dash(text, url);
  reject_format(text, "an HLS playlist or a DASH MPD");
}

}  // namespace loadline::video::manifest
