#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "loadline/sdk/characters.hpp"
#include "wire/exchange.hpp"

namespace loadline::memcached {

/// What a parser made of the bytes that it was given.
enum class Progress : std::uint8_t {
  kIncomplete,
  kComplete,   ///< The reply has ended, perhaps with an error.
  kOutOfStep,  ///< Nothing more on this connection can be trusted. The exchange has the error.
};

/// One of memcached's wire protocols, with the state of one stream of replies.
class Protocol {
 public:
  Protocol() = default;
  Protocol(const Protocol&) = delete;
  Protocol& operator=(const Protocol&) = delete;
  virtual ~Protocol() = default;

  virtual void encode(const Exchange& exchange, std::string& out) const = 0;
  /// Takes what it can of `exchange`'s reply off the front of `input`. Values are read as they
  /// come; only an unfinished line or header is left for later.
  virtual Progress parse(std::string_view& input, Exchange& exchange) = 0;
  /// Forgets an unfinished reply.
  virtual void restart() = 0;

 protected:
  static Progress out_of_step(Exchange& exchange, std::string_view cause,
                              std::string_view seen = {}) {
    exchange.error.assign(cause).append(sdk::start_of(seen, 24));
    return Progress::kOutOfStep;
  }
  /// Ends a write with `result`, or says that the verb cannot have it.
  static Progress conclude(Exchange& exchange, Result result);
};

enum class Dialect : std::uint8_t { kText, kBinary, kMeta };

std::unique_ptr<Protocol> make_protocol(Dialect dialect);

}  // namespace loadline::memcached
