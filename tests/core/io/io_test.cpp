#include <deque>
#include <map>

#include "core/io/address.hpp"
#include "core/io/back_off.hpp"
#include "core/io/loop_time.hpp"
#include "core/io/timer_queue.hpp"
#include "tests/support/property.hpp"

namespace loadline::testing {
namespace {

TEST(LoopTime, AWaitForACoreIsNeverIdleAndALongOneIsAStall) {
  LoopTime time(0);
  time.advance_after_wait(8 * kMillisecond, 10 * kMillisecond, 3 * kMillisecond);
  EXPECT_EQ(time.idle(), 5 * kMillisecond);
  EXPECT_EQ(time.stalled(), 0);
  time.advance_after_wait(time.now() + 15 * kMillisecond, 10 * kMillisecond, 14 * kMillisecond);
  EXPECT_EQ(time.idle(), 6 * kMillisecond);
  EXPECT_EQ(time.stalled(), 14 * kMillisecond);
}

TEST(ServerName, TakesAUrlAsABrowserWouldSendIt) {
  for (const auto& [text, parsed] : std::map<std::string, std::string>{
           {"http://localhost", "localhost 80 "},
           {"http://localhost/", "localhost 80 "},
           {"http://[::1]:8080/a/b/", "::1 8080 /a/b"},
           {"http://user:word@localhost", "-"},
           {"http://domain\\user:a/word@localhost", "-"},
           {"http://user:12#word@localhost", "-"},
           {"http://user:?word@localhost", "-"},
           {"http://localhost/a?b/c@d", "localhost 80 /a"},
           {"http://LocalHost:?b", "localhost 80 "},
           {"http://[::FFFF:7F00:1]#a/b", "::ffff:7f00:1 80 "},
           {"http://BÜCHER.test:81/Café/%C3%A9", "xn--bcher-kva.test 81 /Caf%C3%A9/%C3%A9"},
           {"http://\xFF.test/", "-"},
           {"http://localhost\\a/../../b/./c/%2E%2e/{d}", "localhost 80 /b/%7Bd%7D"},
           {"http://localhost/a#b?c", "localhost 80 /a"},
           {"http://localhost/a b", "localhost 80 /a%20b"},
           {"http:///a", "-"}}) {
    const std::optional<ServerName> name = parse_server_url(text, 80);
    EXPECT_EQ(name ? name->host + " " + std::to_string(name->port) + " " + name->path : "-", parsed)
        << text;
  }
}

TEST(ServerName, TakesBothFamiliesAndNames) {
  for (const auto& [text, parsed] :
       std::map<std::string, std::string>{{"127.0.0.1:80", "127.0.0.1:80"},
                                          {"[::1]:80", "[::1]:80"},
                                          {"[::1]", "[::1]:9"},
                                          {"localhost", "localhost:9"},
                                          {"::1", "-"},
                                          {"11211", "-"},
                                          {"127.1:80", "-"},
                                          {"sep=", "-"},
                                          {"[::1", "-"},
                                          {"localhost:65536", "-"},
                                          {"localhost:0", "-"},
                                          {"localhost:", "-"},
                                          {":80", "-"},
                                          {"localhost:80x", "-"}}) {
    const std::optional<ServerName> name = parse_server_name(text, 9);
    EXPECT_EQ(name ? name->text() : "-", parsed) << text;
  }
  EXPECT_FALSE(parse_server_name("localhost", 0));
}

TEST(BackOff, DoublesUpToALimitAndForgivesASoundConnection) {
  BackOff back_off;
  Nanos now = 100 * kSecond;
  for (const Nanos delay_ms : {10, 20, 40, 80, 160, 320, 320}) {
    back_off.on_attempt(now);
    back_off.on_failure();
    EXPECT_EQ(back_off.next_attempt() - now, delay_ms * kMillisecond);
    now = back_off.next_attempt();
  }
  back_off.on_attempt(now);
  back_off.forget();
  EXPECT_EQ(back_off.next_attempt(), now);
}

// A time of zero stands for a cancellation.
RC_GTEST_PROP(TimerQueue, FiresWhatIsSetInOrder,
              (const std::vector<std::pair<std::uint8_t, std::uint16_t>>& changes)) {
  struct Slot {
    Nanos time = 0;
    std::vector<Nanos>* fired = nullptr;
  };
  constexpr std::size_t kTimers = 24;
  TimerQueue queue;
  std::vector<Nanos> fired;
  std::vector<Slot> slots(kTimers, {0, &fired});
  std::deque<Timer> timers;
  const auto note = [](void* user) {
    static_cast<Slot*>(user)->fired->push_back(static_cast<Slot*>(user)->time);
  };
  for (Slot& slot : slots) timers.emplace_back(queue, note, &slot);
  for (const auto& [which, time] : changes) {
    Timer& timer = timers[which % kTimers];
    slots[which % kTimers].time = time % 3 == 0 ? 0 : time;
    time % 3 == 0 ? timer.cancel() : timer.set(time);
  }
  while (queue.size() > 0) queue.fire_next();

  std::vector<Nanos> expected;
  for (const Slot& slot : slots) {
    if (slot.time != 0) expected.push_back(slot.time);
  }
  std::ranges::sort(expected);
  RC_ASSERT(fired == expected);
}

}  // namespace
}  // namespace loadline::testing
