#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "model/playout.hpp"

namespace loadline::video {

class StreamMedia;

/// Connections that one viewer can have.
inline constexpr std::uint32_t kMostLanes = 9;

/// What a session log can add to a request.
struct RequestExtras {
  std::string method = "GET";
  std::vector<std::string> headers;  ///< Each "Name: value".
  std::optional<std::string> body;
  bool is_http_1_0 = false;

  bool operator==(const RequestExtras&) const = default;
};

/// Bytes that a viewer wants.
struct Fetch {
  enum class Form : std::uint8_t {
    kRange,   ///< bytes=a-b
    kStream,  ///< bytes=a-, of which `size` is read. The next fetch may read on.
    kRest,    ///< bytes=a-, to the end.
    kSuffix,  ///< bytes=-size
    kWhole    ///< No range.
  };

  enum class Content : std::uint8_t { kMedia, kManifest, kIndex, kKey, kOther };

  Form form = Form::kRange;
  Content content = Content::kMedia;  ///< kOther is for logs, and the rest for streams.
  std::uint32_t lane = 0;             ///< Which of the viewer's connections; it is free.
  std::uint64_t file = 0;             ///< The source knows its path.
  std::uint64_t first = 0;
  std::uint64_t size = 0;  ///< These two are zero if unknown.
  std::uint64_t file_size = 0;
  Seconds timeout = 0;
  Seconds pace = 0;  ///< How long after the previous one it was meant to start; zero if at once.
  const RequestExtras* extras = nullptr;
  /// A stream's, in place of `file`. The text holds until the next step or arrival.
  const std::string* url = nullptr;
  std::uint64_t likely_size = 0;  ///< For a simulation, if `size` is unknown.

  /// Whether its body is read.
  [[nodiscard]] bool is_document() const {
    return content == Content::kManifest || content == Content::kIndex;
  }
};

/// Where a session log wants a viewing to go. What is empty is left to the spec.
struct Destination {
  std::string host;
  std::uint32_t port = 0;
  std::optional<bool> is_tls;

  bool operator==(const Destination&) const = default;
};

/// One viewer's decisions from the first request to the end of playing. Pure: it is told when
/// its fetches arrive, and knows no network.
class Viewing {
 public:
  struct Step {
    enum class Kind : std::uint8_t {
      kFetch,
      kNothing,
      kCloseStreams,
      kHangUp,  ///< It will fetch no more, but plays on.
      kEnd
    };
    Kind kind = Kind::kFetch;
    Fetch fetch{};
  };

  /// What stays the same throughout.
  struct Facts {
    std::uint64_t title = 0;
    std::uint32_t link = 0;
    bool streams = false;                               ///< It uses Fetch::Form::kStream.
    const std::vector<std::string>* sources = nullptr;  ///< If its link has none.
    const Destination* destination = nullptr;
    std::optional<std::uint32_t> server{};  ///< If it has chosen one.
    StreamMedia* stream_media = nullptr;    ///< If it plays HLS or DASH. The viewing owns it.
  };

  Viewing(const Facts& facts, Seconds startup_buffer) : playout_(startup_buffer), facts_(facts) {}
  Viewing(const Viewing&) = delete;
  Viewing& operator=(const Viewing&) = delete;
  virtual ~Viewing() = default;

  /// When to call take_step, or kNever while it waits for a fetch.
  [[nodiscard]] virtual Seconds next_time() const = 0;
  Step take_step() {
    playout_.advance(next_time());
    const Step step = decide();
    will_fetch_ = step.kind != Step::Kind::kHangUp && step.kind != Step::Kind::kEnd;
    return step;
  }
  void take_arrival(std::uint32_t lane, Seconds now) {
    playout_.advance(now);
    receive(lane);
  }

  [[nodiscard]] const Facts& facts() const { return facts_; }
  [[nodiscard]] bool will_fetch() const { return will_fetch_; }
  /// An index into Source::qualities, or beyond them for none.
  [[nodiscard]] virtual std::uint32_t quality() const = 0;
  Playout& playout() { return playout_; }
  [[nodiscard]] const Playout& playout() const { return playout_; }

 private:
  virtual Step decide() = 0;
  virtual void receive(std::uint32_t lane) = 0;

  Playout playout_;
  Facts facts_;
  bool will_fetch_ = true;
};

/// The end of a viewing that has fetched all that it wants: it hangs up, then plays out.
class Ending {
 public:
  [[nodiscard]] Seconds next_time(const Playout& playout) const {
    return has_hung_up_ ? playout.now() + playout.buffered() : playout.now();
  }
  Viewing::Step decide() {
    using Kind = Viewing::Step::Kind;
    return {std::exchange(has_hung_up_, true) ? Kind::kEnd : Kind::kHangUp};
  }

 private:
  bool has_hung_up_ = false;
};

}  // namespace loadline::video
