// What becomes of a request when an HTTP/2 server ends its stream or its connection.

#include <gmock/gmock.h>

#include <atomic>
#include <utility>

#include "tests/support/mock_server.hpp"
#include "tests/support/real_nginx.hpp"
#include "tests/support/web_spec.hpp"

namespace loadline::testing {
namespace {

enum class FrameType : std::uint8_t {
  kData = 0,
  kHeaders = 1,
  kReset = 3,
  kSettings = 4,
  kGoAway = 7
};

std::string four_bytes(std::uint32_t number) {
  std::string bytes;
  for (const unsigned shift : {24U, 16U, 8U, 0U}) bytes += static_cast<char>(number >> shift);
  return bytes;
}

std::uint32_t number_of_bytes(std::string_view bytes) {
  std::uint32_t number = 0;
  for (const char byte : bytes) number = (number << 8U) | static_cast<unsigned char>(byte);
  return number;
}

std::string http2_frame(FrameType type, char flags, std::uint32_t stream,
                        const std::string& payload) {
  return four_bytes(static_cast<std::uint32_t>(payload.size())).substr(1) +
         static_cast<char>(type) + flags + four_bytes(stream) + payload;
}

/// Gives whether the connection goes on. The letters of `fate` stand for: a reply of 200, Part of
/// one, Refusing the stream, an Internal error, a reset with No error, a GOAWAY After the stream or
/// Before it, a Close, a TCP reset.
bool meet_fate(Peer& peer, std::uint32_t stream, std::string_view fate) {
  const std::map<char, std::string> frames{
      {'2', http2_frame(FrameType::kHeaders, 5, stream, "\x88")},
      {'P', http2_frame(FrameType::kHeaders, 4, stream, "\x88") +
                http2_frame(FrameType::kData, 0, stream, "part")},
      {'N', http2_frame(FrameType::kReset, 0, stream, four_bytes(0))},
      {'R', http2_frame(FrameType::kReset, 0, stream, four_bytes(7))},
      {'I', http2_frame(FrameType::kReset, 0, stream, four_bytes(2))},
      {'A', http2_frame(FrameType::kGoAway, 0, 0, four_bytes(stream) + four_bytes(0))},
      {'B', http2_frame(FrameType::kGoAway, 0, 0,
                        four_bytes(std::max(stream, 2U) - 2) + four_bytes(0))}};
  std::string bytes;
  for (const char letter : fate) bytes += frames.contains(letter) ? frames.at(letter) : "";
  peer.write(bytes);
  if (fate.ends_with('T')) peer.reset();
  return !fate.ends_with('T') && !fate.ends_with('C');
}

struct FatedRun {
  Finished run;
  std::size_t requests = 0;  ///< That the server has read.
};

/// The requests meet the fates in turn, and any further ones succeed.
FatedRun run_with_fates(const std::string& steps, const std::vector<std::string>& fates) {
  std::atomic<std::size_t> seen = 0;
  const MockServer server([&](Peer& peer) {
    if (peer.read(24).size() < 24) return;
    peer.write(http2_frame(FrameType::kSettings, 0, 0, "") +
               http2_frame(FrameType::kSettings, 1, 0, ""));
    // It acts only once the client has nothing left to write.
    bool has_agreed = false;
    std::uint32_t whole_request = 0;
    for (std::string head; (head = peer.read(9)).size() == 9;) {
      peer.read(number_of_bytes(head.substr(0, 3)));
      const auto type = static_cast<FrameType>(head[3]);
      const bool ends_or_agrees = head[4] % 2 == 1;
      has_agreed = has_agreed || (type == FrameType::kSettings && ends_or_agrees);
      if (type <= FrameType::kHeaders && ends_or_agrees)
        whole_request = number_of_bytes(head.substr(5));
      if (!has_agreed || whole_request == 0) continue;
      const std::size_t index = seen++;
      if (!meet_fate(peer, std::exchange(whole_request, 0),
                     index < fates.size() ? fates[index] : "2"))
        return;
    }
  });
  Finished run =
      run_program("run", steps_spec(steps), with(server.address(), {"workload.http_version=2"}));
  return {std::move(run), seen};
}

TEST(WebHttp2, OnlyWhatTheServerDidNotTakeOrIsSafeToRepeatGoesAgain) {
  struct Case {
    const char* method;
    const char* fate;
    bool goes_again;
  };
  for (const auto& [method, fate, goes_again] : std::vector<Case>{{"post", "C", false},
                                                                  {"post", "T", false},
                                                                  {"post", "AC", false},
                                                                  {"post", "AT", false},
                                                                  {"post", "AIC", false},
                                                                  {"post", "I", false},
                                                                  {"post", "BC", true},
                                                                  {"get", "C", true},
                                                                  {"get", "T", true},
                                                                  {"get", "R", true}}) {
    // The sixth stream's number has two digits.
    const auto [run, requests] = run_with_fates(
        std::string("[{repeat: {times: 5, steps: [{get: /}]}}, {") + method + ": /}]",
        {"2", "2", "2", "2", "2", fate});
    SCOPED_TRACE(std::string(method) + " " + fate + "\n" + run.out);
    EXPECT_EQ(requests, goes_again ? 7 : 6);
    EXPECT_EQ(run.at("/total/ok"), goes_again ? 1 : 0);
    EXPECT_EQ(run.at("/counters/resends"), goes_again ? 1 : 0);
  }
}

TEST(WebHttp2, OneRequestsRefusalIsNotTakenForAnothers) {
  const auto [run, requests] =
      run_with_fates("[{get: /}, {get: /}, {post: /}]", {"2", "R", "A2C", "T"});
  EXPECT_EQ(requests, 4);
  EXPECT_EQ(run.at("/total/errors"), 1) << run.out;
}

TEST(WebHttp2, ABodyThatIsCutIsNotWhole) {
  for (const std::string fate : {"PI", "PIC", "PC", "PT", "PAC", "PAIC", "PN"}) {
    if (is_on_curl() && (fate == "PIC" || fate == "PN")) continue;  // libcurl 7.88 may not tell
    EXPECT_EQ(run_with_fates("[{get: /}]", {fate}).run.at("/total/errors"), 1) << fate;
  }
}

TEST(WebHttp2, AServerThatTakesNothingIsGivenUpOn) {
  const auto [run, requests] = run_with_fates("[{post: /}]", std::vector<std::string>(20, "BC"));
  EXPECT_EQ(requests, 6);
  EXPECT_THAT(first_cause(run), ::testing::HasSubstr("kept refusing"));
}

TEST(WebHttp2, APageSurvivesAnyNumberOfRetiredConnections) {
  const RealNginx server("keepalive_requests 2; location / { return 200 ok; }");
  std::string assets;
  for (int index = 0; index < 23; ++index) assets += "/" + std::to_string(index) + ", ";
  const Finished run = run_program(
      "run", steps_spec("[{get: /, headers: {TE: gzip}, assets: [" + assets + "/last]}]"),
      with(server.url("https"), {"workload.tls={verify: false}", "workload.connections=24"}));
  ASSERT_EQ(run.at("/total/ok"), 1) << run.out << run.err;
  EXPECT_EQ(run.at("/counters/requests"), 25);
  EXPECT_EQ(run.at("/counters/resends"), run.trial()["counters"].value("refused_streams", 0));
  server.wait_for_requests(25);
  EXPECT_EQ(server.requests().size(), 25);
}

}  // namespace
}  // namespace loadline::testing
