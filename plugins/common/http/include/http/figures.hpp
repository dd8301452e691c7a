#pragma once

#include <array>
#include <vector>

#include "loadline/sdk/worker.hpp"

namespace loadline::http {

/// What the client records by itself, whichever plugin uses it.
struct Figures {
  explicit Figures(sdk::Setup& setup);

  [[nodiscard]] sdk::CounterId status(int code) const {
    return statuses_[std::min(static_cast<std::size_t>(code - kFirstStatus), statuses_.size() - 1)];
  }
  void record_opening(sdk::Worker& worker, ll_ns due, const ll_opening& opening, bool is_tls) const;

  sdk::SpanId connect;
  sdk::SpanId tls;
  sdk::SpanId wait;
  sdk::SpanId transfer;
  sdk::CounterId tls_handshakes;
  sdk::CounterId tls_resumed;
  sdk::CounterId refused_streams;
  std::array<sdk::CounterId, 3> versions;  ///< By Version.

 private:
  static constexpr int kFirstStatus = 200;
  std::vector<sdk::CounterId> statuses_;  ///< The last is for all beyond.
};

}  // namespace loadline::http
