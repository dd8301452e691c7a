#include "runner.hpp"

#include <fmt/core.h>

#include <set>

#include <ctime>

#include "http/syntax.hpp"
#include "trace.hpp"

namespace loadline::web {
namespace {

constexpr int kMostRedirects = 10;
/// What is kept of a body that no check reads, to show in an error.
constexpr std::uint64_t kBodyStart = 1024;

const Request::Branch* branch_for(const Request& request, int status) {
  const auto found = std::ranges::find_if(
      request.branches, [&](const Request::Branch& each) { return each.statuses.has(status); });
  return found != request.branches.end() ? &*found : nullptr;
}

template <class Job>
sdk::Task<> work_through(std::size_t* next, std::size_t count, Job* job) {
  while (*next < count) co_await (*job)((*next)++);
}

}  // namespace

sdk::Task<bool> Runner::perform(const Routine& routine, sdk::Activity activity, ll_ns due,
                                sdk::Task<>* first) {
  routine_ = &routine;
  failure_.cause.clear();
  has_timed_out_ = false;
  operation_ = session_.client.begin(routine.id, activity, due);
  if (routine.timeout) operation_.set_timeout(*routine.timeout);
  has_sent_ = first != nullptr;
  if (first != nullptr) {
    operation_.mark_sent();
    co_await *first;
  }
  co_await run(routine.script.steps);
  const sdk::Operation operation = std::exchange(operation_, {});
  if (session_.worker_state.sites.size() > 1)
    operation.part_done(session_.browser.site.origin().index, !has_failed());
  co_return failure_.conclude(operation).outcome == LL_SUCCEEDED;
}

void Runner::give_up() {
  has_timed_out_ = true;
  failure_ = {"timeout"};
  session_.browser.cancel_all_of(this);
}

sdk::Task<> Runner::run(const Steps& steps) {
  for (const Step& step : steps) {
    if (has_failed()) break;
    if (const auto* request = std::get_if<Request>(&step.action)) {
      co_await send(*request);
    } else if (const auto* parallel = std::get_if<Parallel>(&step.action)) {
      const auto job = [this, parallel](std::size_t index) {
        return send(parallel->requests[index]);
      };
      co_await side_by_side(parallel->requests.size(), job);
    } else if (const auto* assignment = std::get_if<Assignment>(&step.action)) {
      session_.scope.set(assignment->slot, assignment->value.render(session_.scope));
    } else if (const auto* pick = std::get_if<PickUser>(&step.action)) {
      session_.pick_user(*pick);
    } else {
      session_.browser.cookies.clear();
    }
  }
}

template <class Job>
sdk::Task<> Runner::side_by_side(std::size_t count, Job job) {
  std::size_t next = 0;
  std::vector<sdk::Task<>> lanes;
  while (next < count && lanes.size() < session_.browser.settings.connections) {
    lanes.push_back(work_through(&next, count, &job));
    lanes.back().start();
  }
  for (sdk::Task<>& lane : lanes) co_await lane.join();
}

sdk::Task<> Runner::send(const Request& request) {
  if (has_failed()) co_return;
  Browser::Loan exchange = session_.browser.lend(this);
  if (!find_target(request.url, exchange->request.target)) {
    fail(request.label, {"the link leads to another site", LL_ERROR_WRONG_REPLY}, nullptr);
    co_return;
  }
  compose(request, *exchange);
  const ll_ns began = request.row ? sdk::now() : 0;
  int redirects = 0;
  do {
    co_await exchange->send(begin_hop());
  } while (end_hop(request, *exchange, redirects++));
  const bool has_reply = !exchange->failure;
  const Request::Branch* branch = has_reply ? branch_for(request, exchange->reply.status) : nullptr;
  if (has_reply && branch == nullptr) examine(request, *exchange);
  record_row(request.row, began, *exchange);
  trace(request.label, *exchange);
  if (exchange->failure)
    fail(request.label, exchange->failure, has_reply ? &exchange->reply : nullptr);
  const bool has_assets = request.finds_assets || !request.assets.empty();
  if (has_failed() || (branch == nullptr && !has_assets)) co_return;

  const std::vector<std::string> assets =
      branch == nullptr ? assets_to_fetch(request, *exchange) : std::vector<std::string>();
  exchange.reset();
  if (branch != nullptr) co_await run(branch->steps);
  const auto job = [&](std::size_t index) { return load_asset(request, assets[index]); };
  if (!assets.empty()) co_await side_by_side(assets.size(), job);
}

sdk::Task<> Runner::load_asset(const Request& page, std::string target) {
  if (has_failed()) co_return;
  const Request& request = session_.worker_state.workload.asset_request;
  const Browser::Loan exchange = session_.browser.lend(this);
  exchange->request.target = target;
  compose(request, *exchange);
  const ll_ns began = sdk::now();
  int redirects = 0;
  do {
    co_await exchange->send(begin_hop());
  } while (end_hop(request, *exchange, redirects++));
  if (!exchange->failure) examine(request, *exchange);
  record_row(page.assets_row, began, *exchange);
  trace(request.label, *exchange);
  if (exchange->failure) {
    const std::string path = target.substr(0, target.find('?'));
    fail(page.label,
         {fmt::format("its asset {:.60}: {}", session_.scrub(path.substr(path.rfind('/') + 1)),
                      exchange->failure.cause),
          exchange->failure.kind},
         nullptr);
  } else if (session_.browser.settings.caches_assets) {
    session_.browser.cache.store(target, exchange->reply.head, sdk::now(), std::time(nullptr));
  }
}

sdk::Operation Runner::begin_hop() {
  // While another request is out, the operation is waiting for the server in any case.
  if (in_flight_++ > 0) return {nullptr, operation_.due};
  if (std::exchange(has_sent_, true)) operation_.mark_continued();
  return operation_;
}

bool Runner::end_hop(const Request& request, Exchange& exchange, int redirects) {
  --in_flight_;
  count(exchange);
  const int status = exchange.reply.status;
  const std::string_view link = exchange.location();
  if (link.empty() || exchange.failure || !request.follows_redirects ||
      request.expectation.names(status) || branch_for(request, status) != nullptr)
    return false;
  const Site& site = session_.browser.site;
  const std::string url = Site::resolve(site.url_of(exchange.request.target), std::string(link));
  if (!site.owns(url)) {
    exchange.failure = {
        fmt::format("a redirect to another site, {:.80}. Name that one, or expect the status",
                    Site::root_of(url)),
        LL_ERROR_WRONG_REPLY};
  } else if (redirects == kMostRedirects) {
    exchange.failure = {"over ten redirects", LL_ERROR_WRONG_REPLY};
  }
  if (exchange.failure || has_failed()) return false;
  trace(request.label, exchange);
  session_.worker_state.worker.count(session_.worker_state.workload.figures.redirects,
                                     operation_.due);
  exchange.redirect_to(Site::target_of(url));
  return true;
}

bool Runner::find_target(const Template& link, std::string& target) {
  const Site& site = session_.browser.site;
  if (link.head().starts_with('/')) {
    link.render(session_.scope, target = site.origin().base_path);
    return true;
  }
  const std::string url = Site::resolve(site.base_url() + "/", link.render(session_.scope));
  if (!site.owns(url)) return false;
  target = Site::target_of(url);
  return true;
}

/// The exchange has its target, but for the query.
void Runner::compose(const Request& request, Exchange& exchange) {
  Scope& scope = session_.scope;
  http::Request& out = exchange.request;
  out.method = request.method;
  out.is_chunked = request.is_chunked;
  if (!request.query.head().empty())
    request.query.render(scope,
                         out.target += out.target.find('?') == std::string::npos ? '?' : '&');
  out.headers.clear();
  if (!request.has_host) out.headers += session_.browser.site.host_line();
  for (const Template& line : request.headers) {
    const std::size_t start = out.headers.size();
    line.render(scope, out.headers);
    if (out.headers.ends_with(": \r\n") && out.headers.size() - out.headers.find(':', start) == 4)
      out.headers.resize(start);  // an empty value removes the header
  }
  exchange.has_own_host = request.has_host;
  exchange.own_cookie.clear();
  if (request.cookie) request.cookie->render(scope, exchange.own_cookie);
  out.body.reset();
  if (request.body && request.body->parts().empty()) {
    out.body = request.body->head();
  } else if (request.body) {
    exchange.body.clear();
    request.body->render(scope, exchange.body);
    out.body = exchange.body;
  }
  if (const auto& credentials = session_.worker_state.workload.basic_auth;
      credentials && !request.has_authorization) {
    std::string login = credentials->render(scope);
    if (login.find(':') == std::string::npos) login += ':';
    out.headers += "Authorization: Basic " + http::base64(login) + "\r\n";
  }
  exchange.body_to_keep =
      request.reads_body || session_.browser.is_traced ? UINT64_MAX : kBodyStart;
}

void Runner::count(const Exchange& exchange) {
  sdk::Worker& worker = session_.worker_state.worker;
  const Workload& workload = session_.worker_state.workload;
  const Figures& figures = workload.figures;
  const ll_ns due = operation_.due;
  const std::uint64_t received = exchange.reply.wire_size;
  const std::uint32_t times = 1 + exchange.resends;
  for (const sdk::CounterId counter : {figures.requests, routine_->requests})
    worker.count(counter, due, times);
  if (times > 1) worker.count(figures.resends, due, times - 1);
  for (const sdk::CounterId counter : {figures.bytes_received, routine_->bytes_received})
    worker.count(counter, due, received);
  if (const auto& body = exchange.request.body)
    worker.count(figures.body_bytes_sent, due, body->size());
  if (exchange.connects > 0) worker.count(figures.connections, due, exchange.connects);
  if (!exchange.failure)
    worker.observe(figures.small_replies, due,
                   exchange.reply.body_size <= workload.small_reply ? 1 : 0);
}

/// Sets the exchange's failure, or else the variables that the request extracts.
void Runner::examine(const Request& request, Exchange& exchange) {
  Reply reply(exchange.reply.status, exchange.reply.head, exchange.reply.body);
  if (http::Failure failure = request.expectation.failure_in(reply, session_.scope)) {
    exchange.failure = std::move(failure);
    return;
  }
  for (const Extraction& extraction : request.extractions) {
    std::string fault = extraction.apply(reply, session_.scope);
    if (fault.empty()) continue;
    exchange.failure = {std::move(fault), LL_ERROR_WRONG_REPLY,
                        "Compare the step's `extract` with the reply, which --trace shows."};
    return;
  }
}

void Runner::record_row(std::optional<sdk::SpanId> row, ll_ns began, const Exchange& exchange) {
  if (!row) return;
  sdk::Worker& worker = session_.worker_state.worker;
  // One that was cancelled for another's failure has no outcome of its own.
  const ll_outcome outcome = !exchange.failure ? LL_SUCCEEDED
                             : has_timed_out_  ? LL_TIMED_OUT
                             : has_failed()    ? LL_ABANDONED
                                               : LL_FAILED;
  worker.record(*row, operation_.due, worker.event_time() - began, outcome);
}

std::vector<std::string> Runner::assets_to_fetch(const Request& request, const Exchange& page) {
  const Site& site = session_.browser.site;
  std::vector<std::string> named;  // empty for one on another site
  for (const Template& link : request.assets) find_target(link, named.emplace_back());
  if (request.finds_assets) {
    const PageLinks links = find_assets(page.reply.body);
    const std::string base = Site::resolve(site.url_of(page.request.target), links.base);
    for (const std::string& link : links.assets) {
      const std::string url = Site::resolve(base, link);
      named.push_back(site.owns(url) ? Site::target_of(url) : "");
    }
  }
  const Figures& figures = session_.worker_state.workload.figures;
  std::vector<std::string> wanted;
  for (std::set<std::string_view> seen; const std::string& target : named) {
    if (target.empty()) {
      session_.worker_state.worker.count(figures.assets_elsewhere, operation_.due);
    } else if (session_.browser.cache.is_fresh(target, sdk::now())) {
      session_.worker_state.worker.count(figures.assets_cached, operation_.due);
    } else if (seen.insert(target).second) {
      wanted.push_back(target);
    }
  }
  return wanted;
}

void Runner::trace(std::string_view label, const Exchange& exchange) {
  if (session_.browser.is_traced)
    trace_exchange(session_, fmt::format("{}, {}", routine_->name, label), exchange);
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
