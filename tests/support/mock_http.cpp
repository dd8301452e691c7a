#include "tests/support/mock_http.hpp"

#include <fmt/core.h>

#include <sstream>

#include "core/base/text.hpp"

namespace loadline::testing {

std::function<void(Peer&)> answer_http(std::function<bool(const HttpRequest&, Peer&)> answer) {
  return [answer = std::move(answer)](Peer& peer) {
    for (int number = 0; std::optional<std::string> line = peer.read_line(); ++number) {
      HttpRequest request{.number = number};
      std::istringstream(*line) >> request.method >> request.target;
      while ((line = peer.read_line()) && !line->empty()) {
        const std::size_t colon = line->find(':');
        std::string& value = request.headers[to_lower(line->substr(0, colon))];
        value.append(value.empty() ? "" : "\n").append(trim(line->substr(colon + 1)));
      }
      if (!line) return;
      request.body = peer.read(std::stoul("0" + request.header("content-length")));
      if (!answer(request, peer)) return;
    }
  };
}

MockSite::MockSite(std::function<std::string(const HttpRequest&)> answer)
    : server_(
          answer_http([this, answer = std::move(answer)](const HttpRequest& request, Peer& peer) {
            const std::scoped_lock lock(mutex_);
            requests_.push_back(request);
            peer.write(answer(request));
            return true;
          })) {}

std::vector<HttpRequest> MockSite::requests() const {
  const std::scoped_lock lock(mutex_);
  return requests_;
}

std::vector<HttpRequest> MockSite::requests_for(const std::string& start) const {
  std::vector<HttpRequest> found = requests();
  std::erase_if(found, [&](const HttpRequest& each) { return !each.target.starts_with(start); });
  return found;
}

std::map<std::string, std::string> form_fields(const std::string& text) {
  const auto decoded = [](std::string part) {
    for (std::size_t at = 0; (at = part.find('%', at)) != std::string::npos; ++at) {
      part.replace(at, 3, 1, static_cast<char>(std::stoi(part.substr(at + 1, 2), nullptr, 16)));
    }
    return part;
  };
  std::map<std::string, std::string> fields;
  std::istringstream pairs(text);
  for (std::string pair; std::getline(pairs, pair, '&');) {
    fields[decoded(pair.substr(0, pair.find('=')))] = decoded(pair.substr(pair.find('=') + 1));
  }
  return fields;
}

std::string http_reply(int status, const std::string& body, const std::string& headers) {
  return fmt::format("HTTP/1.1 {} Mock\r\n{}Content-Length: {}\r\n\r\n{}", status, headers,
                     body.size(), body);
}

}  // namespace loadline::testing
