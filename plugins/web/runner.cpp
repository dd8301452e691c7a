#include "runner.hpp"

#include <fmt/core.h>

#include "trace.hpp"

namespace loadline::web {

sdk::Task<bool> Runner::perform(const Routine& routine, sdk::Activity activity, ll_ns due,
                                sdk::Task<>* first) {
  routine_ = &routine;
  failure_.cause.clear();
  has_timed_out_ = false;
  rounds_without_waiting_ = 0;
  operation_ = session_.client.begin(routine.id, activity, due);
  if (routine.timeout) operation_.set_timeout(*routine.timeout);
  has_sent_ = first != nullptr;
  if (first != nullptr) {
    operation_.mark_sent();
    co_await *first;
  }
  if (routine.script.effects.submits) extras_ = std::make_unique<Extras>();
  if (session_.channels) begin_listening();
  co_await run(routine.script.steps);
  if (extras_ && extras_->inbox) co_await end_listening();
  extras_.reset();
  if (session_.worker_state.sites.size() > 1)
    operation_.part_done(session_.browser.site.origin().index, !has_failed());
  closing_think_time_ = 0;
  for (const Think& think : routine.closing_thinks)
    closing_think_time_ += draw_think_time(think.time);
  // The host learns of it, but the operation does not wait for it.
  if (closing_think_time_ > 0) operation_.think(closing_think_time_);
  co_return failure_.conclude(std::exchange(operation_, {})).outcome == LL_SUCCEEDED;
}

void Runner::give_up() {
  has_timed_out_ = true;
  failure_ = {"timeout"};
  if (in_flight_ > 0) {
    session_.browser.cancel_all_of(this);
  } else if (extras_ && extras_->inbox) {
    extras_->inbox->wake();
  }
}

sdk::Task<> Runner::run(const Steps& steps) {
  for (const Step& step : steps) {
    if (has_failed()) break;
    if (const auto* request = std::get_if<Request>(&step.action)) {
      co_await send(*request);
    } else if (const auto* assignment = std::get_if<Assignment>(&step.action)) {
      assignment->apply(session_.scope);
    } else if (const auto* pick = std::get_if<PickUser>(&step.action)) {
      session_.pick_user(*pick);
    } else if (const auto* row = std::get_if<Feed>(&step.action)) {
      feed(*row);
    } else if (const auto* message = std::get_if<SendMessage>(&step.action)) {
      send(*message);
    } else if (std::holds_alternative<NewSession>(step.action)) {
      session_.begin_anew();
    } else {
      co_await run_rare(step);
    }
  }
}

/// Apart from `run`, whose frame would grow with each thing that it awaits.
sdk::Task<> Runner::run_rare(const Step& step) {
  const auto& action = step.action;
  if (const auto* parallel = std::get_if<Parallel>(&action)) return send_all(*parallel);
  if (const auto* pause = std::get_if<Think>(&action)) return think(*pause);
  if (const auto* loop = std::get_if<Repeat>(&action)) return repeat(*loop);
  if (const auto* choice = std::get_if<If>(&action))
    return run(holds(choice->condition, choice->label) ? choice->then : choice->otherwise);
  if (const auto* opening = std::get_if<OpenChannel>(&action)) return open(*opening);
  if (const auto* message = std::get_if<ReceiveMessage>(&action)) return receive(*message);
  return close(std::get<CloseChannel>(action));
}

sdk::Operation Runner::go_on() {
  if (std::exchange(has_sent_, true)) operation_.mark_continued();
  return operation_;
}

http::Failure Runner::examine(const Expectation& expectation,
                              const std::vector<Extraction>& extractions, Reply& reply) {
  if (http::Failure failure = expectation.failure_in(reply, session_.scope)) return failure;
  for (const Extraction& extraction : extractions) {
    std::string fault = extraction.apply(reply, session_.scope);
    if (fault.empty()) continue;
    return {std::move(fault), LL_ERROR_WRONG_REPLY,
            "Compare the step's `extract` with the reply, which --trace shows."};
  }
  return {};
}

void Runner::record_row(std::optional<sdk::SpanId> row, ll_ns began, bool has_own_failure) {
  if (!row) return;
  sdk::Worker& worker = session_.worker_state.worker;
  // One that was cancelled for another's failure has no outcome of its own.
  const ll_outcome outcome = !has_own_failure ? LL_SUCCEEDED
                             : has_timed_out_ ? LL_TIMED_OUT
                             : has_failed()   ? LL_ABANDONED
                                              : LL_FAILED;
  worker.record(*row, operation_.due, std::max<ll_ns>(worker.event_time() - began, 0), outcome);
}

void Runner::fail(const std::string& label, const http::Failure& failure,
                  const http::Reply* reply) {
  if (has_failed()) return;
  failure_ = failure;
  failure_.cause = fmt::format("{}, {}: {}", routine_->name, label, failure.cause);
  if (reply != nullptr) {
    failure_.cause = session_.worker_state.workload.error_samples.with_sample(
        failure_.cause, [&] { return reply_start(session_, *reply); });
  }
  // Waiting for the others could turn this error into a timeout.
  session_.browser.cancel_all_of(this);
}

}  // namespace loadline::web
