// Think times inside an operation, on a fake clock.

#include <gmock/gmock.h>

#include "core/load/operations.hpp"

namespace loadline::testing {
namespace {

/// One operation with a timeout of 20 ms, in a window of one second.
class Thinking : public ::testing::Test {
 protected:
  Thinking() { recorder_.set_window(0, kSecond); }

  void pass(Nanos time) {
    time_.advance_after_wait(time_.now() + time, time);
    time_.set_event_time(time_.now());
    operations_.expire(time_.now(), [](Operation& /*expired*/) {});
  }
  void request(Nanos takes) {
    operation_->stamp.mark_attempted(time_);
    pass(takes);
  }
  void think(Nanos time) {
    operations_.think(*operation_, time);
    pass(time);
    operations_.splitter().continue_operation(*operation_);
  }
  void begin() { operation_ = &operations_.begin(0, nullptr, 0, time_.now()); }
  [[nodiscard]] const Measurements& measured() const { return recorder_.measurements(); }
  [[nodiscard]] double latency_ms() const { return measured().total().latency.values.sum() / 1e6; }

  const Figures figures_{{{"journey"}}, {}, {}};
  LoopTime time_{0};
  Recorder recorder_{figures_, {}, kSecond, 20 * kMillisecond, 1};
  Operations operations_{time_, recorder_, 20 * kMillisecond, nullptr};
  Operation* operation_ = nullptr;
};

TEST_F(Thinking, IsNeitherLatencyNorPartOfTheTimeout) {
  begin();
  think(kSecond);
  request(3 * kMillisecond);
  think(60 * kSecond);
  request(4 * kMillisecond);
  operations_.think(*operation_, 5 * kSecond);  // it ends before this one has passed
  operations_.finish(*operation_, nullptr);
  EXPECT_EQ(operation_->outcome, LL_SUCCEEDED);
  EXPECT_EQ(operation_->own_delay, 0);
  EXPECT_NEAR(latency_ms(), 7, 0.01);
  EXPECT_NEAR(measured().total().service_time.sum() / 1e6, 7, 0.01);
  EXPECT_EQ(measured().send_lag.sum(), 0);
  EXPECT_EQ(recorder_.usage().thought, 66e9);
}

TEST_F(Thinking, LeavesTheRequestsOneTimeoutBetweenThem) {
  begin();
  request(15 * kMillisecond);
  think(kSecond);
  request(4 * kMillisecond);
  EXPECT_EQ(operation_->state, Operation::State::kOpen);
  pass(kMillisecond);
  EXPECT_EQ(operation_->outcome, LL_TIMED_OUT);
  EXPECT_FALSE(operation_->excused);
}

TEST_F(Thinking, AStallDuringItIsTheGeneratorsOnlyAsFarAsItOutlastsIt) {
  begin();
  request(3 * kMillisecond);
  operations_.think(*operation_, 100 * kMillisecond);
  time_.advance(time_.now() + 102 * kMillisecond);
  time_.set_event_time(time_.now() - 2 * kMillisecond);
  operations_.splitter().continue_operation(*operation_);
  request(4 * kMillisecond);
  operations_.finish(*operation_, nullptr);
  EXPECT_NEAR(latency_ms(), 9, 0.01);
  EXPECT_EQ(operation_->own_delay, 2 * kMillisecond);
}

TEST_F(Thinking, TheTrialsEndCutsOffOneThatCountsAndIgnoresOneThatDoesNot) {
  for (const bool counts : {true, false}) {
    begin();
    request(3 * kMillisecond);
    operations_.think(*operation_, 60 * kSecond);
    pass(2 * kSecond);
    EXPECT_EQ(operations_.any_open_due_before(kNever), counts);
    EXPECT_EQ(operations_.any_counted_has_thought(), counts);
    operations_.abandon_all([](Operation& /*expired*/) {});
    EXPECT_EQ(operation_->outcome, LL_ABANDONED);
  }
  EXPECT_EQ(measured().cut_off, 1);
  EXPECT_EQ(measured().unanswered, 1);
  EXPECT_NEAR(latency_ms(), 3, 0.01);
}

}  // namespace
}  // namespace loadline::testing
