#pragma once

#include <memory>

#include "net/reply_check.hpp"

namespace loadline::video {

/// Boost.Beast's parser, for one reply after another. It keeps no header and no body.
class ReplyParser {
 public:
  struct Progress {
    std::size_t used = 0;
    std::uint64_t body = 0;  ///< Among those used.
    bool is_malformed = false;
  };

  ReplyParser();
  ReplyParser(const ReplyParser&) = delete;
  ReplyParser& operator=(const ReplyParser&) = delete;
  ~ReplyParser();

  /// `has_no_body`: the request is a HEAD.
  void restart(bool has_no_body);
  /// Stops after the head, so that the caller may take a body of known size for itself.
  Progress take(std::string_view bytes);

  [[nodiscard]] bool has_head() const;
  [[nodiscard]] bool is_done() const;
  // These need the head.
  [[nodiscard]] const ReplyHead& head() const;
  [[nodiscard]] std::optional<std::uint64_t> plain_body_size() const;
  [[nodiscard]] bool keeps_alive() const;
  [[nodiscard]] bool ends_with_close() const;

 private:
  struct State;
  std::unique_ptr<State> state_;  ///< Keeps Beast's headers out of the other sources.
};

}  // namespace loadline::video
