#pragma once

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <string>
#include <vector>

namespace loadline::testing {

/// A request and its reply. Headers are lines of "Name: value".
struct Recorded {
  std::string request;  ///< As in "GET /path", which is on http://127.0.0.1:1, or with a whole URL.
  std::string headers{};
  std::string body{};
  int status = 200;
  std::string reply_headers{};
  std::string reply{};  ///< HTML if it starts with <, JSON if with { or [, and otherwise text.
  double at = -1;       ///< In seconds, below an hour. The default is the end of the one before.
  double takes = 0.01;
};

inline nlohmann::json har_headers(const std::string& lines) {
  nlohmann::json all = nlohmann::json::array();
  for (std::size_t at = 0; at < lines.size();) {
    const std::size_t colon = lines.find(": ", at);
    const std::size_t end = std::min(lines.find('\n', at), lines.size());
    all.push_back({{"name", lines.substr(at, colon - at)},
                   {"value", lines.substr(colon + 2, end - colon - 2)}});
    at = end + 1;
  }
  return all;
}

inline nlohmann::json har_of(const std::vector<Recorded>& all) {
  nlohmann::json entries = nlohmann::json::array();
  double now = 0;
  for (const Recorded& each : all) {
    if (each.at >= 0) now = each.at;
    const std::string target = each.request.substr(each.request.find(' ') + 1);
    const char first = each.reply.empty() ? ' ' : each.reply.front();
    const char* type = first == '<'                   ? "text/html"
                       : first == '{' || first == '[' ? "application/json"
                                                      : "text/plain";
    nlohmann::json entry;
    const int minutes = static_cast<int>(now / 60);
    entry["startedDateTime"] =
        fmt::format("2024-05-01T10:{:02}:{:06.3f}Z", minutes, now - 60 * minutes);
    entry["time"] = 1000 * each.takes;
    entry["request"] = {{"method", each.request.substr(0, each.request.find(' '))},
                        {"url", (target.starts_with('/') ? "http://127.0.0.1:1" : "") + target},
                        {"headers", har_headers(each.headers)}};
    if (!each.body.empty()) {
      entry["request"]["postData"] = {
          {"text", each.body},
          {"mimeType",
           each.body.starts_with('{') ? "application/json" : "application/x-www-form-urlencoded"}};
    }
    entry["response"] = {
        {"status", each.status},
        {"headers", har_headers(each.reply_headers)},
        {"content", {{"mimeType", type}, {"size", each.reply.size()}, {"text", each.reply}}}};
    entries.push_back(entry);
    now += each.takes;
  }
  return {{"log", {{"version", "1.2"}, {"entries", entries}}}};
}

}  // namespace loadline::testing
