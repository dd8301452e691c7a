#pragma once

#include "requests.hpp"
#include "text_protocol.hpp"

namespace loadline::memcached {

/// One client's connection to one server. Replies come in the order of the commands.
class StreamChannel {
 public:
  StreamChannel(Requests& requests, sdk::Worker& worker, std::uint32_t server);

  void send(Part& part);
  /// Marks the operation's request as timed out, if a part of it is here.
  void on_timeout(const ll_operation* operation);

  // For the connection.
  std::size_t on_data(std::string_view bytes);
  void on_close(const char* cause);

 private:
  void finish_oldest();
  void reset(const char* cause);

  Requests& requests_;
  sdk::Connection<StreamChannel> connection_;
  TextProtocol protocol_;
  Part* oldest_ = nullptr;
  Part* newest_ = nullptr;
};

}  // namespace loadline::memcached
