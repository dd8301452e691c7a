#include "net/stream_channel.hpp"

#include "client.hpp"

namespace loadline::memcached {

StreamChannel::StreamChannel(sdk::Worker& worker, const ll_connection_options& options,
                             Dialect dialect, std::string& scratch)
    : connection_(worker, *this, options), protocol_(make_protocol(dialect)), scratch_(scratch) {}

void StreamChannel::send(Part& part) {
  part.next = nullptr;
  (oldest_ == nullptr ? oldest_ : newest_->next) = &part;
  newest_ = &part;
  part.opaque = next_opaque_;
  next_opaque_ += static_cast<std::uint32_t>(part.items.size());
  scratch_.clear();
  protocol_->encode(part, scratch_);
  part.bytes_sent = scratch_.size();
  connection_.write(scratch_, part.request->operation);
}

std::size_t StreamChannel::on_data(std::string_view bytes) {
  std::string_view input = bytes;
  while (!input.empty()) {
    if (oldest_ == nullptr) {
      reset("bytes that were not asked for");
      break;
    }
    const std::size_t before = input.size();
    const Progress progress = protocol_->parse(input, *oldest_);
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
void StreamChannel::give_up(Part& part) {
  if (&part == newest_) reset("connection reset after a timeout");
}

void StreamChannel::on_close(const char* cause) {
  protocol_->restart();
  while (oldest_ != nullptr) {
    oldest_->error = cause;
    finish_oldest();
  }
}

void StreamChannel::finish_oldest() {
  Part& part = *std::exchange(oldest_, oldest_->next);
  part.request->client->finish(part);
}

void StreamChannel::reset(const char* cause) {
  connection_.reset();
  on_close(cause);
}

}  // namespace loadline::memcached
