#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "model/viewing.hpp"

namespace loadline::video {

/// What matters of a reply's status line and headers.
struct ReplyHead {
  struct ContentRange {
    std::uint64_t first = 0;
    std::uint64_t end = 0;
    std::optional<std::uint64_t> file_size;
  };

  int status = 0;
  std::optional<std::uint64_t> content_length;
  std::optional<ContentRange> content_range;  ///< Empty too if it makes no sense.

  void take_field(std::string_view name, std::string_view value);
};

struct ReplyCheck {
  std::string fault;  ///< Empty if the head answers the fetch. It holds no varying figure.
  std::optional<std::uint64_t> body_size;
};

ReplyCheck check_reply(const Fetch& fetch, const ReplyHead& head);

}  // namespace loadline::video
