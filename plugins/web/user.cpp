#include "user.hpp"

namespace loadline::web {
namespace {

/// So that users with no think time do not hammer a server that refuses them.
constexpr ll_ns kPauseAfterFailure = 10'000'000;

}  // namespace

User::User(WorkerState& worker_state, sdk::Client& client)
    : workload_(worker_state.workload),
      worker_(worker_state.worker),
      client_(client),
      session_(worker_state, client) {
  client.on_timeout([this](const ll_operation* operation) {
    const auto poller = std::ranges::find(poll_runners_, operation, &Runner::operation);
    Runner& runner = poller != poll_runners_.end() ? *poller : runner_;
    if (runner.operation() == operation) runner.give_up();
  });
}

auto User::polls_ended() {
  struct Waiting : std::suspend_always {
    void await_suspend(std::coroutine_handle<> waiter) { user.awaiting_polls_ = waiter; }
    User& user;
  };
  return Waiting{{}, *this};
}

sdk::Task<> User::run(sdk::Activity activity) {
  if (worker_.info().preparing) {
    co_await create(activity);
    co_return;
  }
  ll_ns due = activity.due;
  bool starts_over = std::exchange(must_start_over_, false);
  if (starts_over) begin_session(due);
  if (starts_over && workload_.on_start.script.effects.sends) {
    const bool has_started = co_await perform(workload_.on_start, activity, due, true);
    if (runner_.closing_think_time() > 0) co_await client_.sleep_for(runner_.closing_think_time());
    due = now_or(due);
    if (!has_started || due >= worker_.load_end()) co_return;
    starts_over = false;
  }
  const Move& move = workload_.mix.next(node_, client_.random());
  const bool is_done =
      co_await perform(workload_.operations[move.operation], activity, due, starts_over);
  if (is_done || !workload_.mix.changes_state(move.operation)) node_ = move.to;
  if (runner_.closing_think_time() > 0) co_await client_.sleep_for(runner_.closing_think_time());
}

sdk::Task<bool> User::perform(const Routine& routine, sdk::Activity activity, ll_ns due,
                              bool starts_over) {
  holds_polls_ = starts_over || routine.disturbs_polls;
  std::optional<sdk::Task<>> first;
  if (starts_over || (holds_polls_ && polls_running_ > 0)) first.emplace(make_way(starts_over));
  const bool is_done = co_await runner_.perform(routine, activity, due, first ? &*first : nullptr);
  holds_polls_ = false;
  if (is_done) co_return true;
  note_failure(routine, due);
  co_await client_.sleep_for(kPauseAfterFailure);
  co_return false;
}

sdk::Task<> User::make_way(bool starts_over) {
  if (polls_running_ > 0) co_await polls_ended();
  if (!starts_over) co_return;
  must_start_over_ = false;  // whatever became of those polls
  session_.reset(client_.info().index);
  const Script& opening = workload_.on_start.script;
  if (!opening.effects.sends) co_await runner_.run(opening.steps);
}

sdk::Task<> User::create(sdk::Activity activity) {
  session_.reset(activity.step);
  const bool is_created = co_await runner_.perform(workload_.create, activity, activity.due);
  if (is_created) workload_.user_list.keep(activity.step, session_.scope);
}

void User::begin_session(ll_ns due) {
  node_ = 0;
  if (std::exchange(has_begun_, true)) return;
  worker_.count(workload_.figures.users_started, due);
  start_polls();
}

void User::note_failure(const Routine& routine, ll_ns due) {
  if (!routine.restarts_on_failure || std::exchange(must_start_over_, true)) return;
  worker_.count(workload_.figures.restarts, due);
}

void User::start_polls() {
  for (std::uint32_t index = 0; index < workload_.operations.size(); ++index) {
    if (workload_.operations[index].every)
      client_.spawn(poll(index, &poll_runners_.emplace_back(session_)));
  }
}

sdk::Task<> User::poll(std::uint32_t operation, Runner* runner) {
  const Routine& routine = workload_.operations[operation];
  const auto interval = [&](double part) {
    const double nanos = routine.every.value_or(sdk::Distribution()).draw(client_.random());
    return static_cast<ll_ns>(std::clamp(nanos * part, 1.0, 1e17));
  };
  for (ll_ns due = worker_.event_time() + interval(client_.random().share());;
       due = now_or(due + interval(1))) {
    co_await client_.sleep_until(due);
    if (due >= worker_.load_end()) co_return;
    if (must_start_over_ || holds_polls_ || !workload_.mix.allows(operation, node_)) continue;
    ++polls_running_;
    const bool is_well = co_await runner->perform(routine, {}, due);
    if (!is_well) note_failure(routine, due);
    if (--polls_running_ == 0 && awaiting_polls_) std::exchange(awaiting_polls_, nullptr).resume();
  }
}

}  // namespace loadline::web
