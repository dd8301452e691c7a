#include "native/native_connection.hpp"

#include <algorithm>
#include "native/native_client.hpp"

namespace loadline::http {

NativeConnection::NativeConnection(NativeClient& client)
    : client_(client), connection_(client.engine_.worker, *this, {.on_first_use = true}) {}

void NativeConnection::begin_opening() {
  if (!is_closed()) return;
  connection_.change(client_.connection_options());
  state_ = State::kOpening;
  offers_http2_ = client_.offers_http2();
  is_kept_ = false;
}

void NativeConnection::open(sdk::Operation operation) {
  begin_opening();
  connection_.write("", operation);
}

void NativeConnection::send(Exchange& exchange, sdk::Operation operation) {
  if (http2_) {
    http2_->submit(exchange, connection_.sent_at());
    send_frames(operation);
    return;
  }
  is_kept_ = state_ == State::kOpen;
  begin_opening();
  exchange_ = &exchange;
  unused_ = 0;
  reader_.begin(exchange.reply, exchange.request.is_head());
  if (exchange.is_paced()) connection_.limit_reads(exchange.first_allowance);
  if (exchange.request.is_streamed()) {
    exchange.rewind_body();
    exchange.request.append_head(client_.engine_.scratch);
    write_body_piece(operation);
    return;
  }
  exchange.request.append_whole(client_.engine_.scratch);
  write(operation);
}

void NativeConnection::write_body_piece(sdk::Operation operation) {
  std::vector<char>& piece = client_.engine_.body_piece;
  piece.resize(kBodyPiece);
  const std::optional<std::size_t> size = exchange_->take_body(piece);
  if (!size) {
    client_.engine_.scratch.clear();
    return;
  }
  exchange_->request.append_body_piece(client_.engine_.scratch, {piece.data(), *size},
                                       !exchange_->has_body_left());
  write(operation);
  if (!reader_.is_reading() || reader_.awaits_close()) rest();
  connection_.await_drain();
}

void NativeConnection::on_drained() {
  if (http2_) {
    http2_->note_drained(connection_.sent_at());
    follow_frames();
  } else if (exchange_ != nullptr && exchange_->has_body_left()) {
    write_body_piece({});
  } else if (exchange_ != nullptr && !reader_.is_reading()) {
    last_sent_at_ = connection_.sent_at();
    follow_read();
  }
}

/// Sends the engine's scratch. The server may be closing a kept connection just then, which is no
/// loss unless a request fails for it.
void NativeConnection::write(sdk::Operation operation) {
  connection_.write(client_.engine_.scratch, operation);
  client_.engine_.scratch.clear();
  is_resting_ = false;
  if (is_kept_ || http2_) rest();
}

void NativeConnection::rest() {
  if (!std::exchange(is_resting_, true)) connection_.rest();
}

void NativeConnection::allow(const Exchange& exchange, std::uint64_t bytes) {
  if (exchange_ == &exchange) connection_.limit_reads(bytes);
}

void NativeConnection::cancel(const Exchange& exchange) {
  if (exchange_ == &exchange) close(false);
  if (!http2_ || !http2_->cancel(exchange)) return;
  send_frames({});
  if (http2_->is_over()) close(false);
}

void NativeConnection::close(bool broken) {
  exchange_ = nullptr;
  http2_.reset();
  is_resting_ = false;
  if (std::exchange(state_, State::kClosed) != State::kClosed)
    broken ? connection_.reset() : connection_.close();
}

void NativeConnection::on_open(const ll_opening& opening) {
  state_ = State::kOpen;
  const Origin& origin = *client_.route_.origin;
  Exchange* first =
      offers_http2_ && !client_.waiting_.empty() ? client_.waiting_.front() : exchange_;
  if (first != nullptr) first->note_opening(opening, origin.is_tls);
  if (first == nullptr) rest();
  if (!offers_http2_) return;
  const bool is_http2 = !origin.is_tls || std::string_view(opening.protocol) == "h2";
  if (!is_http2 && client_.engine_.settings.http2 == Settings::Http2::kAlways) {
    close(false);
    client_.fail_waiting(failure_of(Fault::kNoHttp2));
    client_.report_ended();
    return;
  }
  if (is_http2) http2_ = std::make_unique<Http2Session>(origin.is_tls);
  client_.take_protocol(is_http2);
  is_kept_ = false;
}

std::size_t NativeConnection::on_data(std::string_view bytes) {
  if (http2_) {
    http2_->take(bytes, connection_.sent_at());
    follow_frames();
    return bytes.size();
  }
  if (exchange_ == nullptr) {
    close(false);  // such as a 408 before the server hangs up
    return bytes.size();
  }
  Exchange& exchange = *exchange_;
  if (exchange.bytes_read == 0) {
    const ll_ns sent_at = connection_.sent_at();
    if (std::exchange(last_sent_at_, sent_at) == sent_at && is_kept_) {
      close(false);  // these bytes trail the last reply, for the request has not left yet
      send(exchange, {});
      return bytes.size();
    }
    exchange.note_first_byte(sent_at);
  }
  exchange.bytes_read += bytes.size() - unused_;
  const bool had_head = exchange.reply.has_head();
  unused_ = bytes.size() - reader_.take(bytes);
  if (!had_head && exchange.reply.has_head()) exchange.note_head();
  if (const std::uint64_t size = reader_.bytes_to_skip(); size > 0) connection_.discard(size);
  if (reader_.awaits_close()) rest();
  const std::size_t used = bytes.size() - (reader_.is_reading() ? unused_ : 0);
  follow_read();
  return used;
}

void NativeConnection::on_discarded(std::size_t size) {
  exchange_->bytes_read += size;
  reader_.take_unseen(size);
  follow_read();
}

void NativeConnection::follow_read() {
  Exchange& exchange = *exchange_;
  if (reader_.is_reading()) {
    exchange.report_progress();
    return;
  }
  if (exchange.is_to_finish_body() && reader_.fault() == Fault::kNone && unused_ == 0) {
    rest();
    return;
  }
  exchange.had_excess = unused_ > 0;
  exchange_ = nullptr;
  if (reader_.fault() != Fault::kNone) {
    exchange.failure = failure_of(reader_.fault());
    close(true);
  } else if (unused_ > 0 || !reader_.keeps_alive() || !client_.engine_.settings.keeps_alive ||
             exchange.request.closes_connection || exchange.has_body_left()) {
    close(false);
  } else {
    rest();
    if (exchange.is_paced()) connection_.limit_reads(exchange.first_allowance);  // to see a close
  }
  exchange.end();
}

void NativeConnection::send_frames(sdk::Operation operation) {
  http2_->append_output(client_.engine_.scratch);
  if (!client_.engine_.scratch.empty()) write(operation);
  if (http2_->awaits_drain()) connection_.await_drain();
}

void NativeConnection::follow_frames() {
  send_frames({});
  settle_streams();
  const bool is_spare =
      http2_->is_empty() && !client_.engine_.settings.keeps_alive && !client_.ended_.empty();
  if (is_spare || http2_->is_over()) close(http2_->is_broken());
  client_.report_ended();
}

void NativeConnection::settle_streams() {
  while (const std::optional<Http2Session::Ended> ended = http2_->take_ended()) {
    Exchange& exchange = *ended->exchange;
    const bool goes_again =
        ended->fault == Fault::kStreamRefused
            ? exchange.take_refusal(http2_->has_served_its_share())
            : ended->fault == Fault::kClosed && is_kept_ && exchange.take_resend();
    if (goes_again) {
      client_.dispatch(exchange, {});
      continue;
    }
    if (ended->fault != Fault::kNone) exchange.failure = failure_of(ended->fault);
    is_kept_ = is_kept_ || ended->fault == Fault::kNone;
    client_.ended_.push_back(&exchange);
  }
}

void NativeConnection::on_close(const char* cause) {
  const bool was_open = state_ == State::kOpen;
  const bool was_resting = std::exchange(is_resting_, false);
  if (http2_) {
    http2_->take_close();
    settle_streams();
    http2_.reset();
  }
  state_ = State::kClosed;
  if (Exchange* exchange = std::exchange(exchange_, nullptr)) {
    lose_exchange(*exchange, cause, was_open);
  } else if (!was_open && offers_http2_) {
    client_.fail_waiting(connect_failure(cause));
  }
  const auto has_failed = [](const Exchange* each) { return static_cast<bool>(each->failure); };
  for (Exchange* each : client_.ended_) {
    // With TLS 1.3, a server that wants a certificate says so after the handshake.
    if (has_failed(each) && std::string_view(cause).starts_with(LL_TLS_FAILED))
      each->failure = connect_failure(cause);
  }
  if (was_resting && std::ranges::any_of(client_.ended_, has_failed))
    sdk::host().socket_failed(client_.engine_.worker.handle(), 0, true);
  client_.report_ended();
}

void NativeConnection::lose_exchange(Exchange& exchange, const char* cause, bool was_open) {
  const bool has_left = exchange.bytes_read > 0 || connection_.sent_at() != last_sent_at_;
  if (is_kept_ && (!has_left || exchange.take_resend())) {
    send(exchange, {});
    return;
  }
  if (reader_.is_reading()) reader_.take_close(std::string_view(cause) == LL_CLOSED_BY_SERVER);
  exchange.failure = was_open ? failure_of(reader_.fault()) : connect_failure(cause);
  client_.ended_.push_back(&exchange);
}

}  // namespace loadline::http
