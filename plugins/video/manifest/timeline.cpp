#include "manifest/timeline.hpp"

#include <algorithm>

namespace loadline::video::manifest {

void Timeline::append(Span first, std::uint64_t count) {
  const std::uint64_t index = started_before(first.start);
  while (!runs_.empty() && runs_.back().index >= index) runs_.pop_back();
  if (!runs_.empty()) runs_.back().count = index - runs_.back().index;

  count = std::min(count, (kMostTicks - std::min(first.start, kMostTicks)) / first.duration);
  if (count == 0) return;
  longest_ = std::max(longest_, first.duration);
  if (!runs_.empty() && runs_.back().first.duration == first.duration && end() == first.start) {
    runs_.back().count += count;
  } else {
    runs_.push_back({first, index, count});
  }
}

std::uint64_t Timeline::size() const {
  return runs_.empty() ? 0 : runs_.back().index + runs_.back().count;
}

std::uint64_t Timeline::end() const {
  if (runs_.empty()) return 0;
  return runs_.back().first.start + runs_.back().count * runs_.back().first.duration;
}

Timeline::Span Timeline::at(std::uint64_t index) const {
  const Run& run = *(std::ranges::upper_bound(runs_, index, {}, &Run::index) - 1);
  return {run.first.start + (index - run.index) * run.first.duration, run.first.duration};
}

const Timeline::Run* Timeline::last_started_by(std::uint64_t time) const {
  const auto after =
      std::ranges::upper_bound(runs_, time, {}, [](const Run& run) { return run.first.start; });
  return after == runs_.begin() ? nullptr : &*(after - 1);
}

std::uint64_t Timeline::ended_by(std::uint64_t time) const {
  const Run* run = last_started_by(time);
  if (run == nullptr) return 0;
  return run->index + std::min(run->count, (time - run->first.start) / run->first.duration);
}

std::uint64_t Timeline::started_before(std::uint64_t time) const {
  const Run* run = time == 0 ? nullptr : last_started_by(time - 1);
  if (run == nullptr) return 0;
  return run->index + std::min(run->count, (time - 1 - run->first.start) / run->first.duration + 1);
}

}  // namespace loadline::video::manifest
