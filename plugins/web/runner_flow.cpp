#include <fmt/core.h>

#include <cmath>

#include "http/syntax.hpp"
#include "runner.hpp"

namespace loadline::web {

void Runner::feed(const Feed& step) {
  const Feeder& feeder = session_.worker_state.workload.feeders[step.feeder];
  const sdk::Worker& worker = session_.worker_state.worker;
  if (feeder.feed(session_.scope, worker.info())) return;
  // What is due after the load counts for nothing, and needs no row.
  if (operation_.due < worker.load_end())
    sdk::host().abort_trial(worker.handle(), feeder.shortage().c_str());
  fail(step.label, {"the feeder has run dry", LL_ERROR_WRONG_REPLY});
}

ll_ns Runner::draw_think_time(const sdk::Distribution& time) {
  constexpr double kLongest = 86'400e9;
  return static_cast<ll_ns>(std::min(time.draw(session_.client.random()), kLongest));
}

sdk::Task<> Runner::think(const Think& step) {
  const ll_ns time = draw_think_time(step.time);
  if (time == 0) co_return;
  rounds_without_waiting_ = 0;
  operation_.think(time);
  co_await session_.client.sleep_for(time);
  operation_.mark_continued();
}

sdk::Task<> Runner::repeat(const Repeat& step) {
  // Rounds that never wait would hold up all of the worker's other users.
  constexpr std::uint32_t kMostWithoutWaiting = 10'000;
  std::vector<std::string> items;
  const std::uint64_t rounds = plan_rounds(step, items);
  const Charset* charset = step.value.charset(session_.scope);
  for (std::uint64_t round = 0; round < rounds && !has_failed(); ++round) {
    const bool is_until = step.kind == Repeat::Kind::kUntil;
    if (step.condition && (round > 0 || !is_until) &&
        holds(*step.condition, step.label) == is_until)
      break;
    if (round == step.at_most) {
      if (!step.fails_at_limit) break;
      fail(step.label, {fmt::format("it is not done after {} rounds", round), LL_ERROR_OUTAGE,
                        "Raise at_most, or add `on_limit: continue` if that is no failure."});
    } else if (++rounds_without_waiting_ > kMostWithoutWaiting) {
      fail(step.label, {"10,000 rounds in a row have not waited for anything", LL_ERROR_WRONG_REPLY,
                        "Add a request, a `receive` or a `think` to the loop."});
    }
    if (!items.empty()) session_.scope.set(step.item, items[round], charset);
    if (step.counter) session_.scope.set(*step.counter, std::to_string(round + 1));
    co_await run(step.steps);
  }
}

std::uint64_t Runner::plan_rounds(const Repeat& step, std::vector<std::string>& items) {
  if (step.condition) return UINT64_MAX;
  if (step.times)
    return static_cast<std::uint64_t>(
        std::round(std::min(step.times->draw(session_.client.random()), 1e18)));
  const std::string value = step.value.render(session_.scope);
  if (step.kind == Repeat::Kind::kTimes) {
    const std::optional<std::uint64_t> times = http::parse_count(http::trimmed(value));
    if (!times) fail(step.label, {"`times` is no whole number", LL_ERROR_WRONG_REPLY});
    return times.value_or(0);
  }
  const std::optional<JsonDocument> list = JsonDocument::parse(value);
  if (!list || list->kind(0) != JsonDocument::Kind::kArray) {
    fail(step.label, {"`for_each` has no list", LL_ERROR_WRONG_REPLY,
                      "Extract it with `pick: all`, or extract a JSON array."});
    return 0;
  }
  for (const JsonDocument::Id item : list->children(0))
    items.push_back(list->text(item, JsonDocument::Style::kAsWritten));
  return items.size();
}

bool Runner::holds(const Condition& condition, const std::string& label) {
  const std::optional<bool> answer = condition.holds(session_.scope);
  if (!answer) {
    fail(label,
         {"a value in " + condition.text() + " is no number", LL_ERROR_WRONG_REPLY,
          "Only numbers have an order. Extract the digits alone, with a point for decimals."});
  }
  return answer.value_or(false);
}

}  // namespace loadline::web
