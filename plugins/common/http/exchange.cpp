#include "http/exchange.hpp"

#include <algorithm>

#include "http/client.hpp"

namespace loadline::http {

void Exchange::begin(sdk::Operation operation) {
  reply.begin({body_to_keep, engine_.settings.max_body, engine_.settings.decodes});
  failure.cause.clear();
  operation_ = operation;
  body_taken_ = bytes_read = resends = connects = refusals = unexplained_refusals_ = 0;
  is_running = true;
  had_excess = false;
}

std::optional<std::size_t> Exchange::take_body(std::span<char> out) {
  out = out.first(std::min<std::uint64_t>(out.size(), request.body_size() - body_taken_));
  if (const std::string fault = request.read_body(body_taken_, out); !fault.empty()) {
    sdk::host().reject_input(engine_.worker.handle(), fault.c_str());
    return std::nullopt;
  }
  // The wait for this piece was the generator's. That for the first is in the request's send lag.
  if (body_taken_ > 0 && operation_.handle != nullptr) operation_.mark_continued();
  body_taken_ += out.size();
  return out.size();
}

void Exchange::note_opening(const ll_opening& opening, bool is_tls) {
  ++connects;
  engine_.settings.figures.record_opening(engine_.worker, operation_.due, opening, is_tls);
}

void Exchange::note_first_byte(ll_ns sent_at) {
  sent_at_ = sent_at;
  first_byte_at_ = engine_.worker.event_time();
}

void Exchange::note_head() {
  const Figures& figures = engine_.settings.figures;
  engine_.worker.count(figures.status(reply.status), operation_.due);
  engine_.worker.count(figures.versions[static_cast<std::size_t>(reply.version)], operation_.due);
  engine_.worker.record(figures.wait, operation_.due,
                        std::max<ll_ns>(first_byte_at_ - sent_at_, 0));
}

bool Exchange::take_resend() {
  if (!may_resend()) return false;
  ++resends;
  return true;
}

bool Exchange::take_refusal(bool has_served_others) {
  constexpr std::uint32_t kMostRefusals = 5;
  if (bytes_read > 0 || (!has_served_others && ++unexplained_refusals_ > kMostRefusals))
    return false;
  ++refusals;
  engine_.worker.count(engine_.settings.figures.refused_streams, operation_.due);
  return true;
}

void Exchange::end() {
  is_running = false;
  if (reply.is_encoded && !failure) failure = failure_of(reply.fault_at_end());
  if (!failure)
    engine_.worker.record(engine_.settings.figures.transfer, operation_.due,
                          engine_.worker.event_time() - first_byte_at_);
  on_news();
}

}  // namespace loadline::http
