#pragma once

#include "kv/request.hpp"
#include "net/transport.hpp"

namespace loadline::memcached {

/// One client's connection to one server. Replies come in the order of the commands.
class StreamChannel final : public kv::Channel {
 public:
  /// `scratch` is the worker's, for encoding. `transport` outlives the channel.
  StreamChannel(sdk::Worker& worker, const ll_connection_options& options,
                const Transport& transport, std::string& scratch);

  void send(kv::Part& part) override;
  void give_up(kv::Part& part) override;

  // For the connection.
  std::size_t on_data(std::string_view bytes);
  void on_close(const char* cause);

 private:
  void log_in();
  /// Returns whether replies to requests may follow.
  bool read_login_reply(std::string_view& input);
  void finish_oldest();
  void reset(const char* cause);

  sdk::Connection<StreamChannel> connection_;
  std::unique_ptr<Protocol> protocol_;
  const std::string& login_;
  bool must_log_in_;
  bool awaits_login_ = false;
  std::string& scratch_;
  kv::PartQueue waiting_;
  std::uint32_t next_opaque_ = 0;
};

}  // namespace loadline::memcached
