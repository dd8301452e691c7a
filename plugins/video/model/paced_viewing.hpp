#pragma once

#include "model/catalog.hpp"

namespace loadline::video {

/// A YouTube-like viewing: one quality from the start, a few chunks at once, and then each a
/// chunk's duration after the start of the one before. If the file has an index, that comes first.
class PacedViewing final : public Viewing {
 public:
  struct Plan {
    Encoding encoding;
    std::uint32_t quality = 0;
    std::uint32_t chunks = 0;  ///< At least one.
    std::uint32_t burst = 0;
    bool has_chunk_files = false;
    Seconds timeout = 0;
  };

  PacedViewing(const Facts& facts, Seconds startup_buffer, const Plan& plan)
      : Viewing(facts, startup_buffer), plan_(plan), lacks_index_(plan.encoding.index_size > 0) {}

  [[nodiscard]] Seconds next_time() const override {
    if (is_fetching_) return kNever;
    if (next_ == plan_.chunks) return ending_.next_time(playout());
    return std::max(playout().now(), last_start_ + pace());
  }
  [[nodiscard]] std::uint32_t quality() const override { return plan_.quality; }

 private:
  [[nodiscard]] Seconds pace() const {
    return next_ < plan_.burst ? 0 : plan_.encoding.segment_duration;
  }

  Step decide() override {
    if (next_ == plan_.chunks) return ending_.decide();
    const Encoding& encoding = plan_.encoding;
    Fetch fetch = lacks_index_            ? encoding.index()
                  : plan_.has_chunk_files ? encoding.file_of(next_)
                                          : encoding.range_of(next_, next_ + 1);
    fetch.timeout = plan_.timeout;
    fetch.pace = pace();
    last_start_ = playout().now();
    is_fetching_ = true;
    return {Step::Kind::kFetch, fetch};
  }

  void receive(std::uint32_t /*lane*/) override {
    const Encoding& encoding = plan_.encoding;
    is_fetching_ = false;
    if (std::exchange(lacks_index_, false)) return;
    ++next_;
    playout().add(encoding.start_of(next_) - encoding.start_of(next_ - 1), encoding.bit_rate,
                  next_ == plan_.chunks);
  }

  Plan plan_;
  bool lacks_index_;
  std::uint32_t next_ = 0;
  bool is_fetching_ = false;
  Seconds last_start_ = 0;
  Ending ending_;
};

}  // namespace loadline::video
