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

}  // namespace loadline::http
