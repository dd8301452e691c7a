#include "net/stream_channel.hpp"

#include "kv/client.hpp"
#include "wire/login.hpp"

namespace loadline::memcached {

StreamChannel::StreamChannel(sdk::Worker& worker, const ll_connection_options& options,
                             const Transport& transport, std::string& scratch)
    : connection_(worker, *this, options),
      protocol_(make_protocol(transport.dialect)),
      login_(transport.login),
      must_log_in_(!login_.empty()),
      scratch_(scratch) {
  if (must_log_in_) log_in();
}

void StreamChannel::log_in() {
  must_log_in_ = false;
  awaits_login_ = true;
  connection_.write(login_);
}

bool StreamChannel::read_login_reply(std::string_view& input) {
  const Login login = take_login_reply(input);
  if (login == Login::kAccepted) awaits_login_ = false;
  if (login == Login::kRefused) reset("authentication failed");
  return login == Login::kAccepted;
}

void StreamChannel::send(kv::Part& part) {
  if (must_log_in_) [[unlikely]] {
    log_in();
  }
  waiting_.push(part);
  part.opaque = next_opaque_;
  next_opaque_ += static_cast<std::uint32_t>(part.items.size());
  scratch_.clear();
  protocol_->encode(part, scratch_);
  part.bytes_sent = scratch_.size();
  connection_.write(scratch_, part.request->operation);
}

std::size_t StreamChannel::on_data(std::string_view bytes) {
  std::string_view input = bytes;
  if (awaits_login_ && !read_login_reply(input)) return bytes.size() - input.size();
  while (!input.empty()) {
    if (waiting_.oldest() == nullptr) {
      reset("bytes that were not asked for");
      break;
    }
    const std::size_t before = input.size();
    const Progress progress = protocol_->parse(input, *waiting_.oldest());
    waiting_.oldest()->bytes_received += before - input.size();
    if (progress == Progress::kIncomplete) break;
    if (!waiting_.oldest()->error.empty()) waiting_.oldest()->error_kind = LL_ERROR_WRONG_REPLY;
    finish_oldest();
    if (progress == Progress::kOutOfStep) {
      reset("connection reset after a bad reply");
      break;
    }
  }
  return bytes.size() - input.size();
}

void StreamChannel::give_up(kv::Part& /*part*/) {
  if (waiting_.all_timed_out()) reset("connection reset after a timeout");
}

void StreamChannel::on_close(const char* cause) {
  protocol_->restart();
  must_log_in_ = !login_.empty();
  while (waiting_.oldest() != nullptr) {
    waiting_.oldest()->error = cause;
    finish_oldest();
  }
}

void StreamChannel::finish_oldest() {
  kv::Part& part = waiting_.pop();
  part.request->client->finish(part);
}

void StreamChannel::reset(const char* cause) {
  connection_.reset();
  on_close(cause);
}

}  // namespace loadline::memcached
