#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "push/push.hpp"

namespace loadline::web {

/// Reads server-sent events, as the HTML standard has them. It does no I/O.
class EventStreamReader {
 public:
  explicit EventStreamReader(std::uint64_t largest) : largest_(largest) {}

  /// Adds the events that these bytes complete. Gives false once one has over `largest` bytes.
  bool take(std::string_view bytes, std::vector<Push>& pushes);
  /// For a new connection. An unfinished event is dropped.
  void begin_again();

  [[nodiscard]] const std::string& last_id() const { return last_id_; }
  /// How long the server wants a client to wait before it reconnects.
  [[nodiscard]] std::optional<std::uint64_t> retry_ms() const { return retry_ms_; }

 private:
  void take_line(std::string_view line, std::vector<Push>& pushes);

  std::uint64_t largest_;
  std::string line_;  ///< Unfinished.
  Push event_;
  std::string id_;  ///< It becomes the last one at the end of its event.
  std::string last_id_;
  std::optional<std::uint64_t> retry_ms_;
  bool is_first_line_ = true;
  bool follows_return_ = false;
};

}  // namespace loadline::web
