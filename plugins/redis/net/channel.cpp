#include "net/channel.hpp"

#include "kv/client.hpp"
#include "router.hpp"

namespace loadline::redis {

Channel::Channel(Router& router, Traffic& traffic, std::uint32_t server, bool waits_for_use)
    : router_(router),
      traffic_(traffic),
      server_(server),
      connection_(traffic.worker, *this,
                  {.server = server,
                   .on_first_use = waits_for_use,
                   .tls = traffic.own_workload.access.tls}),
      needs_handshake_(traffic.own_workload.access.handshake_replies > 0) {
  if (needs_handshake_ && !waits_for_use) begin_handshake();
}

// Requests follow it at once. The servers accepted the same handshake before any load.
void Channel::begin_handshake() {
  needs_handshake_ = false;
  awaits_handshake_ = true;
  handshake_.reset(kv::Verb::kCommand);
  connection_.write(traffic_.own_workload.access.handshake);
}

void Channel::send(kv::Part& given) {
  auto& part = static_cast<Part&>(given);
  if (needs_handshake_) begin_handshake();
  waiting_.push(part);
  std::string& out = traffic_.scratch;
  out.clear();
  if (part.is_asking) out += "*1\r\n$6\r\nASKING\r\n";
  part.replies = part.is_asking ? 2 : 1;
  if (part.verb == kv::Verb::kCommand) {
    const Command& command = traffic_.own_workload.commands[part.command];
    command.encode(part, out);
    part.replies += command.replies() - 1;
  } else {
    encode_verb(part, out);
  }
  part.bytes_sent = out.size();
  connection_.write(out, part.request->operation);
}

std::size_t Channel::on_data(std::string_view bytes) {
  std::string_view input = bytes;
  while (!input.empty() && (awaits_handshake_ ? read_handshake(input) : read_reply(input))) {
  }
  return bytes.size() - input.size();
}

bool Channel::read_handshake(std::string_view& input) {
  const Access& access = traffic_.own_workload.access;
  const auto progress = reader_.read(input, handshake_, access.handshake_replies);
  const std::string_view error = handshake_.error;
  if (!error.empty()) {
    reset(error.starts_with(kErrorReplyMark) ? name_error(access.without_password(error.substr(1)))
                                             : NamedError{error, LL_ERROR_OUTAGE});
    return false;
  }
  awaits_handshake_ = progress == ReplyReader::Progress::kIncomplete;
  return !awaits_handshake_;
}

bool Channel::read_reply(std::string_view& input) {
  if (waiting_.oldest() == nullptr) {
    if (!reader_.skip_pushes(input)) reset({});
    return false;
  }
  auto& part = static_cast<Part&>(*waiting_.oldest());
  const std::size_t before = input.size();
  const auto progress = reader_.read(input, part, part.replies);
  part.bytes_received += before - input.size();
  if (progress == ReplyReader::Progress::kIncomplete) return false;
  waiting_.pop();
  if (!part.error.starts_with(kErrorReplyMark) || !router_.resends_after_error(part))
    part.request->client->finish(part);
  if (progress == ReplyReader::Progress::kComplete) return true;
  reset({"connection reset after a bad reply", LL_ERROR_OUTAGE});
  return false;
}

void Channel::give_up(kv::Part& /*part*/) {
  traffic_.doubt(server_);
  if (waiting_.all_timed_out()) reset({"connection reset after a timeout", LL_ERROR_OUTAGE});
}

void Channel::on_close(const char* cause) { fail_all({cause, LL_ERROR_OUTAGE}); }

void Channel::fail_all(const NamedError& error) {
  reader_ = {};
  needs_handshake_ = traffic_.own_workload.access.handshake_replies > 0;
  awaits_handshake_ = false;
  if (waiting_.oldest() != nullptr) traffic_.doubt(server_);
  while (waiting_.oldest() != nullptr) {
    auto& part = static_cast<Part&>(waiting_.pop());
    part.set_error(error);
    part.request->client->finish(part);
  }
}

void Channel::reset(const NamedError& error) {
  connection_.reset();
  fail_all(error);
}

}  // namespace loadline::redis
