#include "tests/e2e/recording_browser.hpp"

#include <fcntl.h>
#include <fmt/chrono.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cmath>

namespace loadline::testing {
namespace {

/// Open at both ends, so that neither side waits for the other.
int named_pipe(const std::string& path) {
  if (mkfifo(path.c_str(), 0600) != 0) throw std::runtime_error("cannot make " + path);
  return open(path.c_str(), O_RDWR | O_CLOEXEC);
}

Json as_pairs(const Json& headers) {
  Json pairs = Json::array();
  for (const auto& [name, value] : headers.items())
    pairs.push_back({{"name", name}, {"value", value}});
  return pairs;
}

Json as_har_response(const Json& response) {
  return {{"status", response["status"]},
          {"headers", as_pairs(response["headers"])},
          {"content", {{"mimeType", response["mimeType"]}}}};
}

}  // namespace

RecordingBrowser::RecordingBrowser()
    : commands_(named_pipe(folder_.path("commands"))),
      replies_(named_pipe(folder_.path("replies"))),
      process_({"bash", "-c", R"(exec chromium "$@" 3<"$0/commands" 4>"$0/replies")",
                folder_.path(), "--headless", "--no-sandbox", "--disable-gpu",
                "--disable-background-networking", "--disable-component-update", "--no-first-run",
                "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                "--remote-debugging-pipe", "--user-data-dir=" + folder_.path("profile"),
                "about:blank"}) {
  const Json target = call("Target.createTarget", {{"url", "about:blank"}})["targetId"];
  session_ = call("Target.attachToTarget", {{"targetId", target}, {"flatten", true}})["sessionId"];
  call("Network.enable");
  call("Network.setCacheDisabled", {{"cacheDisabled", true}});
  call("Page.enable");
  call("Runtime.evaluate", {{"expression", "0"}});
}

void RecordingBrowser::send(const std::string& method, const Json& parameters) {
  Json message{{"id", ++last_id_}, {"method", method}, {"params", parameters}};
  if (!session_.empty()) message["sessionId"] = session_;
  const std::string text = message.dump() + '\0';
  if (write(commands_.get(), text.data(), text.size()) != std::ssize(text))
    throw std::runtime_error("cannot write to Chromium");
}

Json RecordingBrowser::call(const std::string& method, const Json& parameters) {
  send(method, parameters);
  for (;;) {
    const Json message = receive();
    if (message.value("id", 0) == last_id_) return message.value("result", Json::object());
  }
}

Json RecordingBrowser::receive() {
  constexpr int kHangMs = 120'000;
  while (unread_.find('\0') == std::string::npos) {
    pollfd wait{replies_.get(), POLLIN, 0};
    std::array<char, 65536> piece{};
    const ssize_t size =
        poll(&wait, 1, kHangMs) == 1 ? read(wait.fd, piece.data(), piece.size()) : 0;
    if (size <= 0) throw std::runtime_error("Chromium is silent: " + process_.err());
    unread_.append(piece.data(), static_cast<std::size_t>(size));
  }
  Json message = Json::parse(unread_.c_str());
  unread_.erase(0, unread_.find('\0') + 1);
  if (message.contains("method")) take_event(message["method"], message["params"]);
  return message;
}

void RecordingBrowser::take_event(const std::string& name, const Json& event) {
  if (name == "Page.frameNavigated" && !event["frame"].contains("parentId")) ++loads_;
  if (!event.contains("requestId")) return;
  Fetch& fetch = fetches_[event["requestId"]];
  if (name == "Network.requestWillBeSent") begin_hop(fetch, event);
  if (name == "Network.requestWillBeSentExtraInfo") fetch.sent_headers.push_back(event["headers"]);
  if (name == "Network.responseReceivedExtraInfo")
    fetch.received_headers.push_back(event["headers"]);
  if (fetch.hops.empty()) return;
  Json& entry = entries_[fetch.hops.back()];
  if (name == "Network.responseReceived") entry["response"] = as_har_response(event["response"]);
  if (name == "Network.loadingFinished") finished_.push_back(event["requestId"]);
  if (name == "Network.loadingFinished" || name == "Network.loadingFailed") end_hop(fetch, event);
}

void RecordingBrowser::begin_hop(Fetch& fetch, const Json& event) {
  if (event.contains("redirectResponse")) {
    entries_[fetch.hops.back()]["response"] = as_har_response(event["redirectResponse"]);
    end_hop(fetch, event);
  }
  const Json& request = event["request"];
  const double now = event["wallTime"];
  std::string type = event.value("type", "other");
  for (char& letter : type) letter = static_cast<char>(std::tolower(letter));
  Json entry{
      {"startedDateTime", fmt::format("{:%FT%T}.{:03}Z", fmt::gmtime(static_cast<std::time_t>(now)),
                                      static_cast<int>(1000 * std::fmod(now, 1)))},
      {"_monotonicTime", event["timestamp"]},
      {"_resourceType", type},
      {"request",
       {{"method", request["method"]},
        {"url", request["url"]},
        {"headers", as_pairs(request["headers"])}}},
      {"response", {{"status", 0}}}};
  if (request.contains("postData")) entry["request"]["postData"]["text"] = request["postData"];
  fetch.hops.push_back(entries_.size());
  entries_.push_back(entry);
  ++in_flight_;
}

void RecordingBrowser::end_hop(const Fetch& fetch, const Json& event) {
  Json& entry = entries_[fetch.hops.back()];
  entry["time"] = 1000 * (event["timestamp"].get<double>() - entry["_monotonicTime"].get<double>());
  --in_flight_;
}

/// The browser forgets the bodies when it leaves the page.
void RecordingBrowser::settle() {
  while (in_flight_ > 0 || !finished_.empty()) {
    if (finished_.empty()) receive();
    for (const std::string& id : std::exchange(finished_, {})) {
      const Json body = call("Network.getResponseBody", {{"requestId", id}});
      Json& content = entries_[fetches_[id].hops.back()]["response"]["content"];
      content["text"] = body.value("body", "");
      if (body.value("base64Encoded", false)) content["encoding"] = "base64";
    }
  }
}

void RecordingBrowser::navigate_by(const std::string& script) {
  const int before = loads_;
  call("Runtime.evaluate", {{"expression", script}});
  while (loads_ == before) receive();
  evaluate(
      "new Promise((done) => document.readyState == 'complete' ? done() : addEventListener('load', "
      "() => done()))");
}

Json RecordingBrowser::evaluate(const std::string& script) {
  const Json result =
      call("Runtime.evaluate",
           {{"expression", script}, {"awaitPromise", true}, {"returnByValue", true}});
  if (!result.contains("result") || result.contains("exceptionDetails"))
    throw std::runtime_error(result.dump());
  settle();
  return result["result"].value("value", Json());
}

Json RecordingBrowser::finish() {
  session_.clear();
  send("Browser.close", Json::object());
  process_.wait();
  for (const auto& [id, fetch] : fetches_) {
    for (std::size_t hop = 0; hop < fetch.hops.size(); ++hop) {
      Json& entry = entries_[fetch.hops[hop]];
      if (hop < fetch.sent_headers.size())
        entry["request"]["headers"] = as_pairs(fetch.sent_headers[hop]);
      if (hop < fetch.received_headers.size())
        entry["response"]["headers"] = as_pairs(fetch.received_headers[hop]);
    }
  }
  return {{"log", {{"version", "1.2"}, {"entries", entries_}}}};
}

}  // namespace loadline::testing
