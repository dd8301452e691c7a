#pragma once

#include "kv/request.hpp"
#include "wire/errors.hpp"
#include "wire/verbs.hpp"

namespace loadline::redis {

class Router;
class Traffic;

/// Every part that the router makes is one of these.
struct Part final : kv::Part {
  std::uint32_t replies = 1;  ///< How many the server owes it.
  std::uint32_t redirections = 0;
  bool is_asking = false;  ///< It follows an ASK.

  /// The cause may lie in the error that it replaces.
  void set_error(const NamedError& named) {
    error.assign(named.cause);
    error_kind = named.kind;
    advice = named.advice;
  }
};

/// One client's connection to one server. Replies come in the order of the commands.
class Channel final : public kv::Channel {
 public:
  /// If it `waits_for_use`, it connects at its first request and not before the trial.
  Channel(Router& router, Traffic& traffic, std::uint32_t server, bool waits_for_use);

  void send(kv::Part& given) override;
  void give_up(kv::Part& part) override;

  // For the connection.
  std::size_t on_data(std::string_view bytes);
  void on_close(const char* cause);

 private:
  void begin_handshake();
  /// Each returns whether to read on.
  bool read_handshake(std::string_view& input);
  bool read_reply(std::string_view& input);
  void fail_all(const NamedError& error);
  void reset(const NamedError& error);

  Router& router_;
  Traffic& traffic_;
  std::uint32_t server_;
  sdk::Connection<Channel> connection_;
  ReplyReader reader_;
  kv::PartQueue waiting_;
  kv::Exchange handshake_;
  bool needs_handshake_ = false;
  bool awaits_handshake_ = false;
};

}  // namespace loadline::redis
