#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "model/seconds.hpp"

namespace loadline::video {

/// As workloads/video/nginx.conf has it.
inline constexpr const char* kBundledLogFormat =
    R"($msec $request_time $connection $status $body_bytes_sent "$request_uri" "$http_range" "$http_x_playback_session_id")";
inline constexpr const char* kCombinedLogFormat =
    R"($remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent "$http_referer" "$http_user_agent")";

/// One request, as a server logged it. Its texts point into the line.
struct LoggedAccess {
  static constexpr std::uint64_t kFromTheEnd = std::uint64_t{1} << 62U;

  Seconds start = 0;
  Seconds end = 0;
  std::uint64_t status = 206;
  std::uint64_t first = 0;  ///< kFromTheEnd for a suffix range.
  std::uint64_t bytes = 0;
  bool has_range = false;
  bool is_open_ended = false;
  std::string_view path;                                 ///< Without its query.
  std::string_view session, address, agent, connection;  ///< Empty if unknown.
};

/// An nginx log_format.
class LogFormat {
 public:
  /// Throws sdk::BadInput.
  explicit LogFormat(std::string_view format);

  /// The first field that an analysis needs and it lacks, or null.
  [[nodiscard]] const char* missing_field() const;
  /// Returns null, or what is wrong with the line.
  const char* parse(std::string_view line, LoggedAccess& access) const;

 private:
  enum class Field : std::uint8_t {
    kOther,
    kSeconds,
    kLocalTime,
    kIsoTime,
    kDuration,
    kStatus,
    kBytes,
    kRequest,
    kPath,
    kRange,
    kSession,
    kAddress,
    kAgent,
    kConnection
  };
  struct Piece {
    Field field;
    std::string follower;  ///< The text after it.
  };

  static const char* read_field(Field field, std::string_view text, LoggedAccess& access);

  std::string opening_;
  std::vector<Piece> pieces_;
};

}  // namespace loadline::video
