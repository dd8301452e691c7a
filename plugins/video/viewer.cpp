#include "viewer.hpp"

#include "net/stream_reply.hpp"
#include "net/survey.hpp"

namespace loadline::video {
namespace {

/// So that a fixed population does not hammer a server that refuses it.
constexpr ll_ns kRestAfterFailure = 20'000'000;

}  // namespace

Viewer::Viewer(WorkerState& worker_state, sdk::Client& client)
    : worker_state_(worker_state),
      client_(client),
      timer_(worker_state.worker,
             [this] { viewing_ ? proceed(worker_state_.worker.event_time()) : recover(); }),
      access_{{},
              Link(worker_state.workload.viewers.links.front()),
              {worker_state.workload.time_scale}},
      recorder_(worker_state.worker, worker_state.workload.figures) {
  client.on_timeout([this](const ll_operation* operation) { on_timeout(operation); });
  if (!client.info().under_way) return;
  take_viewing_under_way();
  if (viewing_->will_fetch()) download_on(0).connect();
  const StreamMedia* media = viewing_->facts().stream_media;
  if (media != nullptr && !media->has_ended(Media::kSound)) download_on(kSoundLane).connect();
}

void Viewer::take_viewing_under_way() {
  SteadyState::UnderWay found = worker_state_.workload.steady_state.draw(client_.random());
  take_viewing(std::move(found.viewing));
  access_.link = found.link;
  access_.clock.own_mark = found.age;
}

void Viewer::take_viewing(std::unique_ptr<Viewing> viewing) {
  viewing_ = std::move(viewing);
  access_.route = worker_state_.route_for(viewing_->facts());
  access_.link = Link(worker_state_.workload.viewers.links[viewing_->facts().link]);
  access_.clock.own_mark = 0;
  access_.route.user = client_.random().bits() >> 11U;  // exact in any program that reads logs
  behind_at_start_ = behind_at_end_ = 0;
}

void Viewer::start(const sdk::Activity& activity) {
  activity_ = activity;
  if (!viewing_) {
    take_viewing(worker_state_.next_viewing());
    worker_state_.worker.count(worker_state_.workload.figures.viewings_started, activity.due);
  }
  play_from(activity.due);
}

void Viewer::play_from(ll_ns now) {
  access_.clock.real_mark = now;
  if (StreamMedia* media = viewing_->facts().stream_media)
    media->meet_server(date_of(now) - access_.clock.own_mark);
  proceed(now);
}

Download& Viewer::download_on(std::uint32_t lane) {
  std::unique_ptr<Download>& download = lanes_[lane].download;
  if (!download) {
    download = std::make_unique<Download>(
        worker_state_, access_,
        [this](Download& done, const http::Failure& error) { on_done(done, error); });
  }
  return *download;
}

void Viewer::proceed(ll_ns now) {
  for (Seconds time = 0; (time = viewing_->next_time()) != kNever;) {
    const ll_ns due = access_.clock.real_time(time);
    if (due > now) {
      timer_.set(due);
      return;
    }
    const bool has_waited = time > viewing_->playout().now();
    const Viewing::Step step = viewing_->take_step();
    if (step.kind == Viewing::Step::Kind::kFetch) {
      begin_fetch(step.fetch, due, has_waited);
    } else if (step.kind == Viewing::Step::Kind::kCloseStreams) {
      for (const Lane& lane : lanes_) {
        if (lane.download) lane.download->close_stream();
      }
    } else if (step.kind != Viewing::Step::Kind::kNothing) {
      recorder_.complete();
      hang_up();
    }
    if (step.kind == Viewing::Step::Kind::kEnd) {
      finish();
      return;
    }
  }
  timer_.cancel();
}

void Viewer::begin_fetch(const Fetch& fetch, ll_ns due, bool has_waited) {
  const Figures& figures = worker_state_.workload.figures;
  // A paced fetch follows the start of the last one, and any other its end.
  if (!has_waited) behind_at_start_ = behind_at_end_;
  lanes_[fetch.lane].behind = behind_at_start_;
  const sdk::Operation operation = client_.begin(figures.operation_for(fetch), activity_, due);
  operation.set_timeout(access_.clock.real_span(fetch.timeout));
  download_on(fetch.lane).start(fetch, operation);
}

void Viewer::on_done(Download& download, const http::Failure& error) {
  const ll_ns now = std::max(worker_state_.worker.event_time(), download.operation().due);
  StreamMedia* media = viewing_ && !error ? viewing_->facts().stream_media : nullptr;
  const bool has_succeeded =
      media != nullptr ? record(download, take_stream_reply(worker_state_, download, *media,
                                                            access_.clock.own_time(now)))
                       : record(download, error);
  has_succeeded ? proceed(now) : give_up();
}

void Viewer::on_timeout(const ll_operation* operation) {
  for (const Lane& lane : lanes_) {
    if (!lane.download || lane.download->operation().handle != operation) continue;
    lane.download->operation() = lane.download->hang_up(true);
    on_done(*lane.download, {"timeout"});
  }
}

bool Viewer::record(Download& download, const http::Failure& error) {
  const Fetch& fetch = download.fetch();
  const sdk::Operation operation = std::exchange(download.operation(), {});
  const ll_operation_result result = error.conclude(operation);
  const bool has_succeeded = result.outcome == LL_SUCCEEDED;
  if (!viewing_) return false;
  has_failed_unseen_ = !has_succeeded && !result.counted;
  const Seconds now =
      access_.clock.own_time(std::max(worker_state_.worker.event_time(), operation.due));
  has_succeeded ? viewing_->take_arrival(fetch.lane, now) : viewing_->playout().advance(now);
  const Seconds own_delay = access_.clock.own_span(result.own_delay);
  behind_at_end_ = lanes_[fetch.lane].behind + own_delay;
  recorder_.add(*viewing_, {operation.due, result, download.bytes_received(), fetch.timeout,
                            behind_at_end_, !has_succeeded, own_delay});
  if (fetch.url != nullptr) download.shrink();
  return has_succeeded;
}

void Viewer::hang_up() {
  for (const Lane& lane : lanes_) {
    if (lane.download) lane.download->hang_up(false);
  }
}

// What is on its way on the other connections runs to its own end, so that each request is recorded
// for what the server did with it.
void Viewer::give_up() {
  viewing_.reset();
  timer_.cancel();
  const auto is_busy = [](const Lane& lane) {
    return lane.download && lane.download->operation().handle != nullptr;
  };
  if (std::ranges::any_of(lanes_, is_busy)) return;
  hang_up();
  timer_.set(worker_state_.worker.event_time() + kRestAfterFailure);
}

// A server that shed its viewers during the warm-up would meet a lighter load in the window, and
// could pass there.
void Viewer::recover() {
  const ll_ns now = worker_state_.worker.event_time();
  if (!has_failed_unseen_ || !worker_state_.workload.starts_steady ||
      now >= worker_state_.worker.load_end()) {
    finish();
    return;
  }
  recorder_.close();
  take_viewing_under_way();
  play_from(now);
}

void Viewer::finish() {
  timer_.cancel();
  viewing_.reset();
  recorder_.close();
  activity_.finish();
}

}  // namespace loadline::video
