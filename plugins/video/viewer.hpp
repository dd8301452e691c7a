#pragma once

#include <array>
#include <memory>

#include "loadline/sdk/client.hpp"
#include "net/download.hpp"
#include "qoe_recorder.hpp"

namespace loadline::video {

/// A virtual client. It plays one viewing after another against the real server.
class Viewer {
 public:
  Viewer(WorkerState& worker_state, sdk::Client& client);

  void start(const sdk::Activity& activity);
  void conclude() { recorder_.close(); }

 private:
  struct Lane {
    std::unique_ptr<Download> download;
    Seconds behind = 0;  ///< When its fetch was due; see QoeRecorder::Chunk.
  };

  void take_viewing(std::unique_ptr<Viewing> viewing);
  void take_viewing_under_way();
  Download& download_on(std::uint32_t lane);
  void play_from(ll_ns now);
  void proceed(ll_ns now);
  void begin_fetch(const Fetch& fetch, ll_ns due, bool has_waited);
  void on_done(Download& download, const http::Failure& error);
  void on_timeout(const ll_operation* operation);
  /// Returns whether it succeeded.
  bool record(Download& download, const http::Failure& error);
  void hang_up();
  void give_up();
  void recover();
  void finish();

  WorkerState& worker_state_;
  sdk::Client& client_;
  sdk::Timer timer_;
  sdk::Activity activity_;
  std::unique_ptr<Viewing> viewing_;  ///< Null between viewings, and after a failure.
  Access access_;
  QoeRecorder recorder_;
  std::array<Lane, kMostLanes> lanes_;
  Seconds behind_at_start_ = 0;  ///< Of the latest fetch.
  Seconds behind_at_end_ = 0;
  bool has_failed_unseen_ = false;  ///< Outside the window.
};

}  // namespace loadline::video
