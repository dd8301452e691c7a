#pragma once

#include "study/chains.hpp"

namespace loadline::video {

struct LogSummary {
  struct BadLine {
    std::string place;  ///< FILE:LINE
    std::string fault;
    std::string text;  ///< Its start, in printable characters.
  };

  std::uint64_t lines = 0;
  std::uint64_t unreadable = 0;
  std::uint64_t without_content = 0;  ///< Failed, or sent no body.
  std::uint64_t with_range = 0;
  std::uint64_t with_session = 0;
  std::uint64_t steps_back = 0;  ///< As in ChainFinder.
  std::vector<BadLine> examples;
  bool is_session_log = false;
};

/// Gives `finder` every request of access logs or session logs, with times stretched by
/// `time_scale`. Throws sdk::BadInput if a file has none to give.
LogSummary read_logs(const std::vector<std::string>& paths, const std::string& format,
                     double time_scale, ChainFinder& finder);

}  // namespace loadline::video
