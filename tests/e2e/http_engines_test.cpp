// The native engine, with libcurl as its judge.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <thread>

#include "tests/e2e/generated_exchange.hpp"
#include "tests/support/mock_http.hpp"
#include "tests/support/program.hpp"

namespace loadline::testing {
namespace {

using Exchanges = std::vector<GeneratedExchange>;

/// One user takes the exchanges in turn. Each comes on a kept connection, and what was extracted
/// from its reply goes back to the server.
std::string spec_for(const Exchanges& exchanges) {
  Json operations;
  for (std::size_t index = 0; index < exchanges.size(); ++index) {
    const std::string& method = exchanges[index].method;
    const std::string path = "/" + std::to_string(index);
    Json step{
        {"method", method}, {"url", "/case" + path}, {"expect", {{"status", {"2xx", "304"}}}}};
    step["extract"]["mark"] = {{"header", "X-Mark"}, {"default", "none"}};
    if (method == "POST" || method == "PUT") step["body"] = "sent";
    Json echo{{"post", "/echo" + path + "?{{mark}}"}};
    if (method != "HEAD" && index % 3 != 0) {  // the others' bodies go unread
      step["extract"]["all"] = {{"regex", "(?s).*"}};
      echo["body"] = "{{all}}";
    }
    operations["n" + std::to_string(index)] = {
        {"steps", {{{"get", "/before" + path}}, step, echo}},
        {"next", {{"n" + std::to_string((index + 1) % exchanges.size()), 1}}}};
  }
  return Json{{"plugin", "web"},
              {"load",
               {{"clients", 1},
                {"rate", exchanges.size()},
                {"arrivals", "uniform"},
                {"warmup", "0s"},
                {"duration", "1s"},
                {"timeout", "100s"},
                {"spin", false}}},
              {"workload",
               {{"first", "n0"},
                {"on_failure", "continue"},
                {"max_body", 200'000},
                {"headers", {{"Host", "site.test"}}},
                {"operations", operations}}}}
      .dump();
}

struct Played {
  Finished run;
  std::map<std::size_t, std::vector<HttpRequest>> requests;  ///< By exchange.
};

Played play(const Exchanges& exchanges, const std::string& engine) {
  Played played;
  std::mutex mutex;
  const MockServer server(answer_http([&](const HttpRequest& request, Peer& peer) {
    const std::size_t index = std::stoul(request.target.substr(request.target.find('/', 1) + 1));
    {
      const std::scoped_lock lock(mutex);
      played.requests[index].push_back(request);
    }
    if (!request.target.starts_with("/case")) {
      peer.write(http_reply(200, ""));
      return true;
    }
    for (const std::string& piece : exchanges[index].pieces) {
      peer.write(piece);
      std::this_thread::sleep_for(std::chrono::microseconds(300));
    }
    if (exchanges[index].ending == GeneratedExchange::Ending::kResets) peer.reset();
    return exchanges[index].ending == GeneratedExchange::Ending::kStaysOpen;
  }));
  played.run = run_program("run", spec_for(exchanges),
                           with(server.address(), {"workload.engine=" + engine}));
  return played;
}

/// All that the user and the server can tell of one exchange.
Json outcome_of(Played& played, std::size_t index) {
  const Json& row = played.run.trial()["operations"]["n" + std::to_string(index)];
  Json outcome{{"ok", row["ok"]},
               {"causes", row["error_causes"]},
               {"requests", row["counters"]["requests"]}};
  if (row["ok"] == 1) outcome["bytes"] = row["counters"]["bytes_received"];
  for (const HttpRequest& request : played.requests[index])
    outcome["seen"].push_back(
        {request.method, request.target, request.headers, std::hash<std::string>()(request.body)});
  return outcome;
}

TEST(HttpEngines, AgreeOnGeneratedExchangesAndGiveTheKnownAnswer) {
  const char* seed = std::getenv("LOADLINE_TEST_SEED");
  sdk::Random random(seed != nullptr ? std::stoull(seed) : 1);
  Exchanges exchanges(
      std::getenv("LOADLINE_TESTED_BUILD") != nullptr ? 40 : 250);  // sanitizers are slow
  for (GeneratedExchange& each : exchanges) each = generate_exchange(random);
  Played native = play(exchanges, "native");
  Played curl = play(exchanges, "curl");
  ASSERT_FALSE(native.run.report.is_null()) << native.run.err;
  ASSERT_EQ(native.run.at("/total/scheduled"), exchanges.size()) << native.run.err;
  for (std::size_t index = 0; index < exchanges.size(); ++index) {
    const GeneratedExchange& exchange = exchanges[index];
    std::string reply;
    for (const std::string& piece : exchange.pieces) reply += piece.substr(0, 300) + "|";
    SCOPED_TRACE(fmt::format("{}: {} {}", index, exchange.method, ::testing::PrintToString(reply)));
    const Json outcome = outcome_of(native, index);
    EXPECT_EQ(Json::diff(outcome, outcome_of(curl, index)), Json::array())
        << outcome["causes"] << outcome["bytes"];
    EXPECT_EQ(outcome["ok"], exchange.fault.empty() ? 1 : 0) << outcome["causes"];
    EXPECT_THAT(outcome["causes"].dump(), ::testing::HasSubstr(exchange.fault));
    const HttpRequest& last = native.requests[index].back();
    if (!exchange.fault.empty()) continue;
    EXPECT_TRUE(last.body == (index % 3 != 0 ? exchange.body : ""));
    EXPECT_THAT(last.target, ::testing::ContainsRegex("(none|one|two)$"));
  }
}

}  // namespace
}  // namespace loadline::testing
