#pragma once

#include <map>

#include "core/base/descriptor.hpp"
#include "tests/support/program.hpp"

namespace loadline::testing {

/// A headless Chromium that can reach only 127.0.0.1, and whose traffic is kept as a HAR file.
/// It is driven by the DevTools protocol, over pipes.
class RecordingBrowser {
 public:
  RecordingBrowser();

  /// Runs a script that leads to another page, and waits until that has loaded.
  void navigate_by(const std::string& script);
  /// Gives the script's value, once that has settled and no request is out.
  Json evaluate(const std::string& script);
  /// Closes the browser.
  Json finish();

 private:
  /// A request of the page's. Each redirect is one more hop.
  struct Fetch {
    std::vector<std::size_t> hops;   ///< In entries_.
    std::vector<Json> sent_headers;  ///< As they were on the wire, with the cookies.
    std::vector<Json> received_headers;
  };

  void send(const std::string& method, const Json& parameters);
  Json call(const std::string& method, const Json& parameters = Json::object());
  Json receive();
  void take_event(const std::string& name, const Json& event);
  void begin_hop(Fetch& fetch, const Json& event);
  void end_hop(const Fetch& fetch, const Json& event);
  void settle();

  Scratch folder_;
  Descriptor commands_;
  Descriptor replies_;
  Child process_;
  std::string unread_;
  std::string session_;
  int last_id_ = 0;
  int loads_ = 0;
  int in_flight_ = 0;
  Json entries_ = Json::array();
  std::map<std::string, Fetch> fetches_;
  std::vector<std::string> finished_;  ///< Those whose bodies have not been asked for.
};

}  // namespace loadline::testing
