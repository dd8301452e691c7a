#pragma once

#include <cstdint>
#include <string>

#include "loadline/sdk/worker.hpp"

namespace loadline::http {

/// What can go wrong with a reply. Both engines use these names.
enum class Fault : std::uint8_t {
  kNone,
  kClosed,  ///< Before the reply's head was whole.
  kCutShort,
  kNotHttp,
  kBadHeader,
  kBadLength,
  kLongHead,
  kBadChunks,
  kBadEncoding,
  kCutEncoding,
  kTooLarge,
  kSwitched,
  kNoHttp2,
  kBadFrames,
  kStreamReset,
  kStreamRefused
};

/// Why a request failed.
struct Failure {
  std::string cause;  ///< Empty for none. Reports group by it, so it holds no times or counts.
  ll_error_kind kind = LL_ERROR_OUTAGE;
  const char* advice = nullptr;

  explicit operator bool() const { return !cause.empty(); }
  /// Finishes the operation, with this error if it is one.
  [[nodiscard]] ll_operation_result conclude(const sdk::Operation& operation) const {
    if (!cause.empty()) operation.explain(kind, advice);
    return operation.conclude(cause.empty() ? nullptr : cause.c_str());
  }
};

Failure failure_of(Fault fault);
/// `cause` is as the host gives it.
Failure connect_failure(std::string cause);
/// A status that the workload does not expect.
Failure status_failure(int status);

}  // namespace loadline::http
