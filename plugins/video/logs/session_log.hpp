#pragma once

#include <deque>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "model/viewing.hpp"

namespace loadline::video {

struct LoggedRequest {
  /// What its reply does for the viewer. Only video fills the playout buffer.
  enum class Role : std::uint8_t { kUnknown, kVideo, kSound, kOther };

  Fetch fetch;
  Seconds think = 0;  ///< Before it, from the last reply.
  Seconds video = 0;  ///< In it, if its line says so.
  Role role = Role::kUnknown;
  bool in_burst = false;  ///< It was indented.
  std::uint64_t line = 0;
};

struct LoggedSession {
  std::vector<LoggedRequest> requests;  ///< At least one.
  Destination destination;
  std::size_t video_requests = 0;
  bool opens_with_sound = false;  ///< So playing starts only once some has come.
};

/// What a request's path says of its reply.
struct PathFacts {
  /// From the least likely to be a session's video.
  enum class Content : std::uint8_t { kOther, kSound, kUnknown, kVideo };

  explicit PathFacts(std::string_view target);

  Content content = Content::kUnknown;
  std::optional<std::uint64_t> number;  ///< That ends its name, as a segment's does.
  std::size_t series = 0;               ///< A hash of what comes before that.
};

/// The paths that logs name, each with the least size that its file must have.
class LoggedFiles {
 public:
  struct Entry {
    std::string path;
    PathFacts facts;
    std::uint64_t size = 0;
    bool is_sized = false;  ///< Some request says how much of it is wanted.
  };

  /// Returns its number.
  std::uint64_t add(const std::string& path, const Fetch& fetch);
  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }

 private:
  std::vector<Entry> entries_;
  std::unordered_map<std::string, std::uint64_t> numbers_;
};

/// A wsesslog or videosesslog file. The help of `session_logs` gives the format.
struct SessionLog {
  static constexpr std::size_t kMostRequests = 20'000'000;

  /// `timeout` is for requests that name none. Throws sdk::BadInput.
  SessionLog(const std::string& path, Seconds timeout, LoggedFiles& files,
             std::size_t most_requests = kMostRequests);

  /// The usual pace from one request for video to the next, if the log is regular enough to tell.
  [[nodiscard]] std::optional<Seconds> usual_pace() const;

  std::vector<LoggedSession> sessions;  ///< At least one.
  std::deque<RequestExtras> extras;
};

}  // namespace loadline::video
