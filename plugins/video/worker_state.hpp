#pragma once

#include <deque>
#include <memory>

#include "http/origin.hpp"
#include "net/channel.hpp"
#include "workload.hpp"

namespace loadline::http {
class CurlLoop;
}

namespace loadline::video {

/// What the viewers of one worker share.
class WorkerState {
 public:
  WorkerState(const Workload& shared, sdk::Worker& own);
  WorkerState(const WorkerState&) = delete;
  WorkerState& operator=(const WorkerState&) = delete;
  ~WorkerState();

  std::unique_ptr<Viewing> next_viewing() {
    return workload.source->draw(worker.random(), &cursor_);
  }
  Route route_for(const Viewing::Facts& facts);
  /// Valid until the next call.
  std::string_view path_of(std::uint64_t file);
  /// Made when first needed.
  http::CurlLoop& curl();

  const Workload& workload;
  sdk::Worker& worker;
  std::string request_text;  ///< Scratch.

 private:
  const http::Origin& origin_for(const Destination* destination);

  LogCursor cursor_;
  std::vector<http::Origin> origins_;
  std::vector<http::Origin> switched_origins_;  ///< With TLS the other way, for logs that ask.
  std::uint64_t routes_ = 0;
  std::string path_;
  std::unique_ptr<http::CurlLoop> curl_;
};

}  // namespace loadline::video
