#include "http/figures.hpp"

namespace loadline::http {

Figures::Figures(sdk::Setup& setup)
    : connect(setup.phase("connect")),
      tls(setup.phase("tls")),
      wait(setup.phase("wait")),
      transfer(setup.phase("transfer")),
      tls_handshakes(setup.counter("tls_handshakes")),
      tls_resumed(setup.counter("tls_resumed")),
      refused_streams(setup.rare_counter("refused_streams")),
      versions{setup.rare_counter("http_1_0"), setup.rare_counter("http_1_1"),
               setup.rare_counter("http_2")} {
  for (int code = kFirstStatus; code < 600; ++code)
    statuses_.push_back(setup.rare_counter("status_" + std::to_string(code)));
  statuses_.push_back(setup.rare_counter("status_other"));
}

void Figures::record_opening(sdk::Worker& worker, ll_ns due, const ll_opening& opening,
                             bool is_tls) const {
  worker.record(connect, due, opening.connect_time);
  if (!is_tls) return;
  worker.record(tls, due, opening.tls_time);
  worker.count(tls_handshakes, due);
  if (opening.tls_resumed) worker.count(tls_resumed, due);
}

}  // namespace loadline::http
