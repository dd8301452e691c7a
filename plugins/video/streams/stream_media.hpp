#pragma once

#include <array>

#include "model/media.hpp"
#include "streams/stream_copy.hpp"

namespace loadline::video {

/// One viewer's way through an HLS or DASH stream: which document, key or segment comes next. It is
/// pure. Its owner fetches, and hands it each reply before the viewing hears of the arrival.
///
/// Until meet_server it is simulated. It then takes its documents from the copy, and its segments
/// have a likely size and no URL. A simulated live stream gains a segment each target duration, and
/// the first real reload puts the viewer as far behind the real edge as it was behind that one.
class StreamMedia final : public Media {
 public:
  struct Plan {
    const StreamCopy& copy;                 ///< It outlives the viewing.
    const RequestExtras* extras = nullptr;  ///< Likewise.
    std::uint32_t group = 0;
    double start = 0;  ///< A share of the stream, if that is not live.
    /// How long after its due date it asks for a live DASH segment, as clocks and packagers lag.
    Seconds clock_lag = 0;
  };

  explicit StreamMedia(const Plan& plan) : plan_(plan), start_date_(plan.copy.date) {}

  /// `start` is the date of the viewing's time zero.
  void meet_server(manifest::Date start);
  /// Of the document that is on its way.
  [[nodiscard]] const DocumentName& coming_document(Track track) const {
    return cursors_[track].document;
  }
  void take_document(Track track, SharedDocument document, Seconds now);
  void take_size(Track track, std::uint64_t bytes) { cursors_[track].coming.bytes = bytes; }
  /// Whether it waits for a live playlist that has long stopped growing.
  [[nodiscard]] bool is_stuck() const;
  /// How often a segment was gone before it asked, since the last call.
  std::uint32_t take_skips() { return std::exchange(skips_, 0); }

  [[nodiscard]] std::uint32_t rungs() const override;
  [[nodiscard]] double peak_bit_rate(std::uint32_t rung) const override;
  [[nodiscard]] double mean_bit_rate(std::uint32_t rung) const override;
  [[nodiscard]] std::uint32_t first_listed() const override;
  [[nodiscard]] std::uint32_t rung() const override { return rung_in(period_of(kPicture)); }
  void use_rung(std::uint32_t rung) override;
  [[nodiscard]] std::uint32_t group() const override { return plan_.group; }

  [[nodiscard]] bool has_ended(Track track) const override;
  [[nodiscard]] Seconds ready_at(Track track) const override;
  Piece take_next(Track track, Seconds now) override;
  [[nodiscard]] Seconds reload_at(Track track) const override { return cursors_[track].reload_at; }
  Piece take_reload(Track track, Seconds now) override { return ask_for_document(track, now); }
  Arrival receive(Track track, Seconds now) override;
  void move_by(Seconds distance) override;

 private:
  static constexpr std::uint32_t kNoTrack = UINT32_MAX;

  /// How a cursor finds its segment in a list.
  enum class Place : std::uint8_t {
    kStart,
    kTime,  ///< position.time
    kPeriodStart,
    kSameTrack,  ///< These two go on from position.
    kOtherTrack,
    kSimulatedLive  ///< position.time is when its next segment appears, in the viewing's time.
  };

  struct Cursor {
    const manifest::SegmentList* list = nullptr;  ///< Null until its document has come.
    std::uint32_t period = 0;
    std::uint32_t track = kNoTrack;
    std::uint64_t number = 0;  ///< Of the next segment to ask for.
    manifest::Position position;
    Place place = Place::kStart;
    bool awaits_document = false;
    bool has_simulated_init = false;  ///< And the key.
    std::size_t init = 0;             ///< These two are hashes of the last that it fetched.
    std::size_t key = 0;
    DocumentName document;
    Arrival coming;
    Seconds asked_at = 0;  ///< For the document.
    Seconds reload_at = kNever;
    std::pair<std::uint64_t, Seconds> edge;  ///< The list's end, and when that last moved.
    Seconds edge_at = 0;
  };

  struct LoadedList {
    std::uint32_t period;
    std::uint32_t track;
    SharedDocument document;
  };

  [[nodiscard]] const manifest::Period& period_of(Track track) const;
  [[nodiscard]] std::uint32_t rung_in(const manifest::Period& period) const;
  [[nodiscard]] const manifest::Quality& quality_of(Track track) const;
  [[nodiscard]] bool is_in_last_period(const Cursor& cursor) const;
  /// Whether its segments are in the manifest, and not in a document of their own.
  [[nodiscard]] bool is_inline(Track track) const;
  [[nodiscard]] manifest::Date date_at(Seconds time) const {
    return start_date_ + time - plan_.clock_lag;
  }

  void take_manifest(SharedDocument document);
  void note_load(Track track);
  void settle(Track track);
  void select_list(Track track);
  void find_number(Track track);
  void find_start(Track track);
  void join_live(Track track, Seconds behind, std::uint32_t first_period = 0);
  void join_real_edge(Track track);
  void move_to(Track track, Seconds time);

  Piece ask_for_document(Track track, Seconds now);
  Piece ask_for(const manifest::Resource& resource, Fetch::Content content);
  Piece take_simulated_segment(Track track);
  void pass_segment(Track track, Seconds start, Seconds duration, const manifest::Position& end);

  Plan plan_;
  SharedDocument manifest_;
  std::vector<LoadedList> lists_;
  std::array<Cursor, 2> cursors_;
  std::string url_;         ///< Of the latest fetch.
  double wanted_rate_ = 0;  ///< Stands for the rung, as each period has a ladder of its own.
  manifest::Date start_date_;
  Seconds now_ = 0;
  std::uint32_t skips_ = 0;
  bool is_simulated_ = true;
};

}  // namespace loadline::video
