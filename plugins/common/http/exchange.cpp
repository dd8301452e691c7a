#include "http/exchange.hpp"

#include "http/client.hpp"

namespace loadline::http {

void Exchange::begin(ll_ns due, bool decodes) {
  reply.begin({body_to_keep, engine_.settings.max_body, decodes});
  failure.cause.clear();
  due_ = due;
  bytes_read = resends = connects = refusals_ = 0;
  is_running = true;
  had_excess = false;
}

void Exchange::note_opening(const ll_opening& opening, bool is_tls) {
  ++connects;
  engine_.settings.figures.record_opening(engine_.worker, due_, opening, is_tls);
}

void Exchange::note_first_byte(ll_ns sent_at) {
  sent_at_ = sent_at;
  first_byte_at_ = engine_.worker.event_time();
}

void Exchange::note_head() {
  const Figures& figures = engine_.settings.figures;
  engine_.worker.count(figures.status(reply.status), due_);
  engine_.worker.count(figures.versions[static_cast<std::size_t>(reply.version)], due_);
  engine_.worker.record(figures.wait, due_, first_byte_at_ - sent_at_);
}

bool Exchange::take_resend() {
  if (bytes_read > 0 || resends > 0 || !request.is_idempotent()) return false;
  ++resends;
  return true;
}

bool Exchange::take_refusal(bool has_served_others) {
  constexpr std::uint32_t kMostRefusals = 5;
  if (bytes_read > 0 || (!has_served_others && ++refusals_ > kMostRefusals)) return false;
  engine_.worker.count(engine_.settings.figures.refused_streams, due_);
  return true;
}

void Exchange::end() {
  is_running = false;
  if (!failure)
    engine_.worker.record(engine_.settings.figures.transfer, due_,
                          engine_.worker.event_time() - first_byte_at_);
  on_news();
}

}  // namespace loadline::http
