#include "native/native_client.hpp"

#include <algorithm>

namespace loadline::http {

void NativeClient::take_route(const Route& route) {
  if (route.user != route_.user || route.origin != route_.origin) {
    sdk::host().tls_forget(engine_.worker.handle(), this);
    knows_http1_ = false;
  }
  route_ = route;
}

bool NativeClient::offers_http2() const {
  const Settings::Http2 wish = engine_.settings.http2;
  return wish == Settings::Http2::kAlways ||
         (wish == Settings::Http2::kWhereOffered && route_.origin->is_tls && !knows_http1_);
}

ll_connection_options NativeClient::connection_options() const {
  ll_connection_options options = route_.connection(engine_.settings, this);
  if (options.tls != nullptr && offers_http2()) options.tls_protocols = "h2,http/1.1";
  return options;
}

NativeConnection& NativeClient::idle_connection() {
  NativeConnection* closed = nullptr;
  for (const std::unique_ptr<NativeConnection>& each : connections_) {
    if (!each->is_idle()) continue;
    if (!each->is_closed()) return *each;
    if (closed == nullptr) closed = each.get();
  }
  return closed != nullptr ? *closed
                           : *connections_.emplace_back(std::make_unique<NativeConnection>(*this));
}

void NativeClient::send(Exchange& exchange, sdk::Operation operation) {
  exchange.begin(operation);
  dispatch(exchange, operation);
}

void NativeClient::dispatch(Exchange& exchange, sdk::Operation operation) {
  if (!offers_http2()) {
    idle_connection().send(exchange, operation);
    return;
  }
  for (const std::unique_ptr<NativeConnection>& each : connections_) {
    if (!each->takes_streams()) continue;
    each->send(exchange, operation);
    return;
  }
  // Requests side by side share one connection if it turns out to speak HTTP/2.
  waiting_.push_back(&exchange);
  idle_connection().open(operation);
}

void NativeClient::take_protocol(bool is_http2) {
  knows_http1_ = !is_http2;
  for (Exchange* exchange : std::exchange(waiting_, {})) dispatch(*exchange, {});
}

void NativeClient::fail_waiting(const Failure& failure) {
  for (Exchange* exchange : std::exchange(waiting_, {}))
    ended_.emplace_back(exchange)->failure = failure;
}

void NativeClient::report_ended() {
  while (!ended_.empty()) {
    Exchange& exchange = *ended_.front();
    ended_.erase(ended_.begin());
    exchange.end();
  }
}

void NativeClient::allow(Exchange& exchange, std::uint64_t bytes) {
  for (const std::unique_ptr<NativeConnection>& each : connections_) each->allow(exchange, bytes);
}

void NativeClient::cancel(Exchange& exchange) {
  exchange.is_running = false;
  // A connect that has stalled must not hold up the user's later requests too.
  if (std::erase(waiting_, &exchange) > 0 && waiting_.empty()) {
    for (const std::unique_ptr<NativeConnection>& each : connections_)
      if (each->is_opening() && each->is_idle()) each->close(false);
  }
  std::erase(ended_, &exchange);
  for (const std::unique_ptr<NativeConnection>& each : connections_) each->cancel(exchange);
}

void NativeClient::close(bool broken) {
  for (const std::unique_ptr<NativeConnection>& each : connections_) each->close(broken);
  waiting_.clear();
  ended_.clear();
}

}  // namespace loadline::http
