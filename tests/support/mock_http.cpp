#include "tests/support/mock_http.hpp"

#include <fmt/core.h>

#include <sstream>

#include "core/spec/words.hpp"

namespace loadline::testing {

std::function<void(Peer&)> answer_http(std::function<bool(const HttpRequest&, Peer&)> answer) {
  return [answer = std::move(answer)](Peer& peer) {
    for (int number = 0; std::optional<std::string> line = peer.read_line(); ++number) {
      HttpRequest request{.number = number};
      std::istringstream(*line) >> request.method >> request.target;
      while ((line = peer.read_line()) && !line->empty()) {
        const std::size_t colon = line->find(':');
        request.headers[to_lower(line->substr(0, colon))] = trim(line->substr(colon + 1));
      }
      if (!line) return;
      request.body = peer.read(std::stoul("0" + request.header("content-length")));
      if (!answer(request, peer)) return;
    }
  };
}

std::string http_reply(int status, const std::string& body, const std::string& headers) {
  return fmt::format("HTTP/1.1 {} Mock\r\n{}Content-Length: {}\r\n\r\n{}", status, headers,
                     body.size(), body);
}

}  // namespace loadline::testing
