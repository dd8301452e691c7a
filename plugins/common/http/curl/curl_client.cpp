#include "curl/curl_client.hpp"

#include <algorithm>

namespace loadline::http {

Transfer* CurlClient::transfer_of(const Exchange* exchange) {
  const auto found = std::ranges::find(transfers_, exchange, &Transfer::exchange);
  return found != transfers_.end() ? found->get() : nullptr;
}

void CurlClient::send(Exchange& exchange, sdk::Operation operation) {
  UserState& user = user_ ? *user_ : user_.emplace();
  Transfer* idle = transfer_of(nullptr);
  if (idle == nullptr)
    idle =
        transfers_.emplace_back(std::make_unique<Transfer>(loop_, user, engine_.settings, route_))
            .get();
  if (operation.handle != nullptr) operation.mark_sent();
  exchange.begin(operation);
  idle->send(exchange);
}

void CurlClient::allow(Exchange& exchange, std::uint64_t bytes) {
  if (Transfer* transfer = transfer_of(&exchange)) transfer->allow(bytes);
}

void CurlClient::cancel(Exchange& exchange) {
  exchange.is_running = false;
  if (Transfer* transfer = transfer_of(&exchange)) transfer->stop();
}

void CurlClient::close(bool broken) {
  const auto is_running = [](const auto& each) { return each->exchange() != nullptr; };
  if (broken && std::ranges::any_of(transfers_, is_running))
    sdk::host().socket_failed(engine_.worker.handle(), 0, true);
  transfers_.clear();
  user_.reset();
}

}  // namespace loadline::http
