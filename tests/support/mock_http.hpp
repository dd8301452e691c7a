#pragma once

#include <functional>
#include <map>
#include <string>

#include "tests/support/mock_server.hpp"

namespace loadline::testing {

struct HttpRequest {
  std::string method;
  std::string target;
  std::map<std::string, std::string> headers;  ///< By lower-case name.
  std::string body;
  int number = 0;  ///< On its connection, from 0.

  [[nodiscard]] std::string header(const std::string& name) const {
    return headers.contains(name) ? headers.at(name) : "";
  }
};

/// Serves by answering each request, and hangs up when `answer` gives false.
std::function<void(Peer&)> answer_http(std::function<bool(const HttpRequest&, Peer&)> answer);

/// With its Content-Length. `headers` has a line end after each.
std::string http_reply(int status, const std::string& body, const std::string& headers = "");

}  // namespace loadline::testing
