#pragma once

#include "loadline/sdk/client.hpp"
#include "push/channels.hpp"
#include "push/push_stamps.hpp"
#include "worker_state.hpp"

namespace loadline::web {

/// All that one user remembers: cookies, variables, channels, and who they are.
class Session {
 public:
  /// The references outlive it.
  Session(WorkerState& own_worker_state, sdk::Client& own_client);

  /// Forgets everything, and becomes the user of that row.
  void reset(std::uint64_t row);
  /// Forgets the cookies, and closes the channels.
  void begin_anew();
  void pick_user(const PickUser& pick);
  /// With this user's secrets, and whatever else looks like one, masked.
  [[nodiscard]] std::string scrub(std::string_view text) const;

  WorkerState& worker_state;
  sdk::Client& client;
  Browser browser;
  std::unique_ptr<PushStamps> stamps;  ///< These two are null in a workload with no use for them.
  std::unique_ptr<Channels> channels;
  Scope scope;

 private:
  void take_row(std::uint64_t row, const std::vector<Slot>& slots, Slot number);

  std::uint64_t row_ = 0;
  std::vector<std::uint64_t> turns_;
};

}  // namespace loadline::web
