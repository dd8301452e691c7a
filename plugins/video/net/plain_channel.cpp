#include "net/plain_channel.hpp"

namespace loadline::video {

void PlainChannel::take_route(const Route& route, bool connect_now) {
  ll_connection_options options = route.socket;
  options.server = route.origin->index;
  options.on_first_use = !connect_now;
  connection_.change(options);
  origin_ = route.origin;
  is_open_ = connect_now;
  awaits_reply_ = false;
  connects_ = 0;
}

void PlainChannel::send(const Request& request, sdk::Operation operation) {
  may_be_stale_ = std::exchange(is_open_, true);
  if (!may_be_stale_) ++connects_;
  awaits_reply_ = true;
  unparsed_ = 0;
  parser_.restart(request.is_head());
  scratch_.clear();
  append_request(scratch_, request, *origin_);
  connection_.limit_reads(kFirstAllowance);
  connection_.write(scratch_, operation);
}

void PlainChannel::close(bool broken) {
  awaits_reply_ = false;
  if (std::exchange(is_open_, false)) broken ? connection_.reset() : connection_.close();
}

std::size_t PlainChannel::on_data(std::string_view bytes) {
  if (!awaits_reply_) {
    close(false);  // such as a 408 before the server hangs up
    return bytes.size();
  }
  may_be_stale_ = false;
  const std::uint64_t read = bytes.size() - unparsed_;
  ReplyParser::Progress progress;
  if (!parser_.has_head()) {
    progress = parser_.take(bytes);
    if (parser_.has_head() && !progress.is_malformed) listener_.on_head(parser_.head());
    if (!awaits_reply_) return bytes.size();
  }
  const std::string_view rest = bytes.substr(progress.used);
  const bool has_head = parser_.has_head() && !progress.is_malformed;
  const std::optional<std::uint64_t> size = has_head ? parser_.plain_body_size() : std::nullopt;
  if (size) {
    body_left_ = *size - std::min<std::uint64_t>(*size, rest.size());
    connection_.discard(body_left_);
    report(read, rest.size(), body_left_ == 0);
    return bytes.size();
  }
  if (has_head) progress = parser_.take(rest);
  if (progress.is_malformed) {
    close(true);
    listener_.on_broken("the reply is not HTTP", false);
    return bytes.size();
  }
  unparsed_ = parser_.is_done() ? 0 : rest.size() - (has_head ? progress.used : 0);
  const std::size_t used = bytes.size() - unparsed_;
  report(read, progress.body, parser_.is_done());
  return used;
}

void PlainChannel::on_discarded(std::size_t size) {
  body_left_ -= size;
  report(size, size, body_left_ == 0);
}

void PlainChannel::report(std::uint64_t read, std::uint64_t body, bool is_last) {
  if (is_last) {
    awaits_reply_ = false;
    connection_.rest();
    connection_.limit_reads(kFirstAllowance);  // to see a close
    if (!parser_.keeps_alive()) close(false);
  }
  listener_.on_bytes(read, body, is_last);
}

void PlainChannel::on_close(const char* cause) {
  is_open_ = false;
  if (!std::exchange(awaits_reply_, false)) return;
  if (parser_.has_head() && parser_.ends_with_close()) {
    listener_.on_bytes(0, 0, true);
  } else {
    listener_.on_broken(cause, may_be_stale_);
  }
}

}  // namespace loadline::video
