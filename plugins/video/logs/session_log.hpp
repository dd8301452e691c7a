#pragma once

#include <deque>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "model/viewing.hpp"

namespace loadline::video {

struct LoggedRequest {
  Fetch fetch;
  Seconds think = 0;      ///< Before it, from the last reply.
  bool in_burst = false;  ///< It was indented.
  std::uint64_t line = 0;
};

struct LoggedSession {
  std::vector<LoggedRequest> requests;  ///< At least one.
  Destination destination;
};

/// The paths that logs name, each with the least size that its file must have.
class LoggedFiles {
 public:
  struct Entry {
    std::string path;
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

/// A wsesslog or videosesslog file. docs/video.md gives the format.
struct SessionLog {
  /// `timeout` is for requests that name none. Throws sdk::BadInput.
  SessionLog(const std::string& path, Seconds timeout, LoggedFiles& files);

  /// The pace that most paced requests have, if the log is regular enough to tell.
  [[nodiscard]] std::optional<Seconds> usual_pace() const;

  std::vector<LoggedSession> sessions;  ///< At least one.
  std::deque<RequestExtras> extras;
};

}  // namespace loadline::video
