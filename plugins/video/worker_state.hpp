#pragma once

#include <memory>

#include "net/server_names.hpp"
#include "workload.hpp"

namespace loadline::video {

/// What the viewers of one worker share.
class WorkerState {
 public:
  WorkerState(const Workload& shared, sdk::Worker& own);
  WorkerState(const WorkerState&) = delete;
  WorkerState& operator=(const WorkerState&) = delete;
  ~WorkerState() = default;

  std::unique_ptr<Viewing> next_viewing() {
    return workload.source->draw(worker.random(), &cursor_);
  }
  http::Route route_for(const Viewing::Facts& facts);
  /// Valid until the next call.
  std::string_view path_of(std::uint64_t file);

  const Workload& workload;
  sdk::Worker& worker;
  http::Engine engine;
  ServerNames server_names;  ///< These two are for streams.
  Documents documents;

 private:
  const http::Origin& origin_for(const Destination* destination);

  LogCursor cursor_;

  std::vector<http::Origin> switched_origins_;  ///< With TLS the other way, for logs that ask.
  std::uint64_t routes_ = 0;
  std::string path_;
};

}  // namespace loadline::video
