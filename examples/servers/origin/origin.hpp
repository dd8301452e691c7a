#pragma once

#include "examples/servers/common/figures.hpp"
#include "examples/servers/origin/connection.hpp"

namespace loadline::origin {

/// The event loop, and all that lives on it.
class Origin {
 public:
  /// Throws if it cannot serve or listen.
  Origin(const Settings& settings, const Node& flags);

  void run(const std::stop_token& stop);
  /// For any thread.
  Totals totals();
  std::vector<servers::Figure> figures();

 private:
  void close_overdue_connections();

  const Settings& settings_;
  const Nanos start_ = read_clock();
  EventLoop loop_;
  std::map<std::uint64_t, Connection> connections_;
  std::uint64_t connections_so_far_ = 0;
  Store store_;
  Connection::Shared shared_;
  servers::Listener listener_;
  std::mutex mutex_;
  Totals published_;
  double size_seconds_ = 0;  ///< The prefetch size, integrated up to `seconds_`.
  double seconds_ = 0;
};

}  // namespace loadline::origin
