#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "tests/support/mock_server.hpp"

namespace loadline::testing {

struct HttpRequest {
  std::string method;
  std::string target;
  std::map<std::string, std::string> headers;  ///< By lower-case name; a line for each repeat.
  std::string body;
  int number = 0;  ///< On its connection, from 0.

  [[nodiscard]] std::string header(const std::string& name) const {
    return headers.contains(name) ? headers.at(name) : "";
  }
};

/// Serves by answering each request, and hangs up when `answer` gives false.
std::function<void(Peer&)> answer_http(std::function<bool(const HttpRequest&, Peer&)> answer);

/// A server that answers one request at a time, and keeps them all.
class MockSite {
 public:
  /// `answer` gives the whole reply; for an empty one the server stays silent.
  explicit MockSite(std::function<std::string(const HttpRequest&)> answer);

  [[nodiscard]] std::string url() const { return "http://" + server_.address(); }
  [[nodiscard]] std::vector<HttpRequest> requests() const;
  /// Those whose target starts so.
  [[nodiscard]] std::vector<HttpRequest> requests_for(const std::string& start) const;

 private:
  mutable std::mutex mutex_;
  std::vector<HttpRequest> requests_;
  MockServer server_;
};

/// The fields of a form or a query, decoded.
std::map<std::string, std::string> form_fields(const std::string& text);

/// With its Content-Length. `headers` has a line end after each.
std::string http_reply(int status, const std::string& body, const std::string& headers = "");

}  // namespace loadline::testing
