#pragma once

#include "http/client.hpp"
#include "native/native_connection.hpp"

namespace loadline::http {

/// Chooses a connection of the host's for each exchange.
class NativeClient final : public Client {
 public:
  explicit NativeClient(Engine& engine) : engine_(engine) {}

  void take_route(const Route& route) override;
  void connect() override { idle_connection().open({}); }
  void send(Exchange& exchange, sdk::Operation operation) override;
  void allow(Exchange& exchange, std::uint64_t bytes) override;
  void cancel(Exchange& exchange) override;
  void close(bool broken) override;

 private:
  friend class NativeConnection;

  /// Whether a new connection may turn out to speak HTTP/2.
  [[nodiscard]] bool offers_http2() const;
  [[nodiscard]] ll_connection_options connection_options() const;
  NativeConnection& idle_connection();
  void dispatch(Exchange& exchange, sdk::Operation operation);
  /// These two are for the connection that was to show which protocol the server speaks.
  void take_protocol(bool is_http2);
  void fail_waiting(const Failure& failure);
  void report_ended();

  Engine& engine_;
  Route route_;
  bool knows_http1_ = false;  ///< The server has chosen it over HTTP/2.
  std::vector<std::unique_ptr<NativeConnection>> connections_;
  std::vector<Exchange*> waiting_;  ///< For the server to choose.
  /// To be told so. Until then, the news of one may still cancel another.
  std::vector<Exchange*> ended_;
};

}  // namespace loadline::http
