#include "stream_channel.hpp"

namespace loadline::memcached {
namespace {

ll_connection_options to_server(std::uint32_t server) {
  ll_connection_options options{};
  options.server = server;
  return options;
}

}  // namespace

StreamChannel::StreamChannel(Requests& requests, sdk::Worker& worker, std::uint32_t server)
    : requests_(requests), connection_(worker, *this, to_server(server)) {}

void StreamChannel::send(Part& part) {
  (oldest_ == nullptr ? oldest_ : newest_->next) = &part;
  newest_ = &part;
  std::string& wire = requests_.wire();
  wire.clear();
  TextProtocol::encode(part, wire);
  connection_.write(wire, part.request->operation);
  requests_.count_sent(part, wire.size());
}

std::size_t StreamChannel::on_data(std::string_view bytes) {
  std::string_view input = bytes;
  while (!input.empty()) {
    if (oldest_ == nullptr) {
      reset("bytes that were not asked for");
      break;
    }
    const std::size_t before = input.size();
    const Progress progress = protocol_.parse(input, *oldest_);
    oldest_->bytes_received += before - input.size();
    if (progress == Progress::kIncomplete) break;
    finish_oldest();
    if (progress == Progress::kOutOfStep) {
      reset("connection reset after a bad reply");
      break;
    }
  }
  return bytes.size() - input.size();
}

// A late reply still puts the connection back in step, so it is given up only when every request on
// it has timed out. Until then a late request keeps its place in the pipeline.
void StreamChannel::on_timeout(const ll_operation* operation) {
  for (const Part* part = oldest_; part != nullptr; part = part->next) {
    if (part->request->operation.handle != operation) continue;
    part->request->timed_out = true;
    if (part == newest_) reset("connection reset after a timeout");
    return;
  }
}

void StreamChannel::on_close(const char* cause) {
  protocol_ = {};
  while (oldest_ != nullptr) {
    oldest_->error = cause;
    finish_oldest();
  }
}

void StreamChannel::finish_oldest() { requests_.finish(*std::exchange(oldest_, oldest_->next)); }

void StreamChannel::reset(const char* cause) {
  connection_.reset();
  on_close(cause);
}

}  // namespace loadline::memcached
