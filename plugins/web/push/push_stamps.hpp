#pragma once

#include <string>
#include <vector>

#include "loadline/sdk/worker.hpp"
#include "push/push_figures.hpp"

namespace loadline::web {

/// Who posted something, and when. As text it has only letters and digits, which no escaping
/// changes.
struct Stamp {
  ll_ns time = 0;  ///< On the clock that all ranks share.
  std::uint32_t author = 0;

  [[nodiscard]] std::string text() const;
  bool operator==(const Stamp&) const = default;
};

std::vector<Stamp> stamps_in(std::string_view text);

/// Gives one user's values of {{push_stamp}}, and times those of others that reach the user.
class PushStamps {
 public:
  /// The references outlive it.
  PushStamps(sdk::Worker& worker, const PushFigures& figures, std::uint32_t author)
      : worker_(worker), figures_(figures), author_(author) {}

  std::string next();
  /// A stamp from before `listening_since` is history that the server replays, and is not timed.
  void note_message(std::string_view message, ll_ns listening_since);

 private:
  sdk::Worker& worker_;
  const PushFigures& figures_;
  std::uint32_t author_;
  std::uint32_t timed_ = 0;
  std::vector<Stamp> recent_;  ///< The last that were timed, since a server may send one again.
};

}  // namespace loadline::web
