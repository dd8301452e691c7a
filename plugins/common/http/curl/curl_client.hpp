#pragma once

#include "curl/transfer.hpp"

namespace loadline::http {

/// Gives each exchange a libcurl handle. They share the user's connections and TLS sessions.
class CurlClient final : public Client {
 public:
  CurlClient(Engine& engine, CurlLoop& loop) : engine_(engine), loop_(loop) {}

  void take_route(const Route& route) override { route_ = route; }
  void connect() override {}
  void send(Exchange& exchange, sdk::Operation operation) override;
  void allow(Exchange& exchange, std::uint64_t bytes) override;
  void cancel(Exchange& exchange) override;
  void close(bool broken) override;

 private:
  Transfer* transfer_of(const Exchange* exchange);

  Engine& engine_;
  CurlLoop& loop_;
  Route route_;
  std::optional<UserState> user_;
  std::vector<std::unique_ptr<Transfer>> transfers_;
};

}  // namespace loadline::http
