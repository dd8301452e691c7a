#include "runner.hpp"

#include <fmt/core.h>

#include <set>

#include <ctime>

#include "http/syntax.hpp"
#include "trace.hpp"

namespace loadline::web {
namespace {

constexpr int kMostRedirects = 10;

const Request::Branch* branch_for(const Request& request, int status) {
  const auto found = std::ranges::find_if(
      request.branches, [&](const Request::Branch& each) { return each.statuses.has(status); });
  return found != request.branches.end() ? &*found : nullptr;
}

/// As browsers do, only 307 and 308 send a POST again.
void redirect(Message& message, int status) {
  const bool turns_to_get =
      status == 303 ? message.method != "HEAD" : status < 303 && message.method == "POST";
  if (!turns_to_get) return;
  message.method = "GET";
  message.body.reset();
  std::erase_if(message.headers, [](const std::string& line) {
    return lower_case(line).starts_with("content-type:");
  });
}

std::string with_query(std::string url, const std::string& query) {
  if (!url.empty() && !query.empty())
    (url += url.find('?') == std::string::npos ? '?' : '&') += query;
  return url;
}

template <class Job>
sdk::Task<> work_through(std::size_t* next, std::size_t count, Job* job) {
  while (*next < count) co_await (*job)((*next)++);
}

}  // namespace

sdk::Task<bool> Runner::perform(const Routine& routine, sdk::Activity activity, ll_ns due,
                                sdk::Task<>* first) {
  routine_ = &routine;
  fault_.clear();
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
  co_return operation.conclude(has_failed() ? fault_.c_str() : nullptr).outcome == LL_SUCCEEDED;
}

void Runner::give_up() {
  fault_ = "timeout";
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
      session_.browser.forget_cookies();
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
  Message message =
      compose(request, with_query(url_of(request.url), request.query.render(session_.scope)));
  if (message.url.empty()) {
    fail(request.label, "the link leads to another site", nullptr);
    co_return;
  }
  Browser::Loan exchange = session_.browser.lend(this);
  co_await fetch(request, message, *exchange);
  const bool has_reply = exchange->fault.empty();
  const Request::Branch* branch = has_reply ? branch_for(request, exchange->reply.status) : nullptr;
  const std::string fault =
      has_reply && branch == nullptr ? examine(request, exchange->reply) : exchange->fault;
  trace(request.label, message, *exchange, fault);
  if (!fault.empty()) fail(request.label, fault, has_reply ? &exchange->reply : nullptr);
  if (has_failed()) co_return;

  const std::vector<std::string> assets =
      branch == nullptr ? assets_to_fetch(request, message.url, exchange->reply)
                        : std::vector<std::string>();
  exchange.reset();
  if (branch != nullptr) co_await run(branch->steps);
  const auto job = [&](std::size_t index) { return load_asset(request, assets[index]); };
  if (!assets.empty()) co_await side_by_side(assets.size(), job);
}

sdk::Task<> Runner::load_asset(const Request& page, std::string url) {
  if (has_failed()) co_return;
  const Request& request = session_.worker_state.workload.asset_request;
  Message message = compose(request, url);
  const Browser::Loan exchange = session_.browser.lend(this);
  co_await fetch(request, message, *exchange);
  const std::string fault =
      exchange->fault.empty() ? examine(request, exchange->reply) : exchange->fault;
  trace(request.label, message, *exchange, fault);
  if (!fault.empty()) {
    const std::string path = url.substr(0, url.find('?'));
    fail(page.label,
         fmt::format("its asset {:.60}: {}", session_.scrub(path.substr(path.rfind('/') + 1)),
                     fault),
         nullptr);
  } else if (session_.browser.settings.caches_assets) {
    session_.browser.cache.store(url, exchange->reply, sdk::now(), std::time(nullptr));
  }
}

sdk::Task<> Runner::fetch(const Request& request, Message& message, Exchange& exchange) {
  for (int redirects = 0;; ++redirects) {
    // While another request is out, the operation is waiting for the server in any case.
    if (!std::exchange(has_sent_, true)) {
      operation_.mark_sent();
    } else if (in_flight_ == 0) {
      operation_.mark_continued();
    }
    ++in_flight_;
    co_await exchange.send(message);
    --in_flight_;
    count(message, exchange);
    const int status = exchange.reply.status;
    const std::string link = exchange.location();
    if (link.empty() || !exchange.fault.empty() || !request.follows_redirects ||
        request.expectation.names(status) || branch_for(request, status) != nullptr) {
      co_return;
    }
    const std::string url = Site::resolve(message.url, link);
    if (!session_.browser.site.owns(url)) {
      exchange.fault =
          fmt::format("a redirect to another site, {:.80}. Name that one, or expect the status",
                      Site::root_of(url));
    } else if (redirects == kMostRedirects) {
      exchange.fault = "over ten redirects";
    }
    if (!exchange.fault.empty() || has_failed()) co_return;
    trace(request.label, message, exchange, "");
    session_.worker_state.worker.count(session_.worker_state.workload.figures.redirects,
                                       operation_.due);
    message.url = url;
    redirect(message, status);
  }
}

std::string Runner::url_of(const Template& link) {
  const Site& site = session_.browser.site;
  if (link.head().starts_with('/')) {
    std::string url = site.base_url();
    link.render(session_.scope, url);
    return url;
  }
  std::string url = Site::resolve(site.base_url() + "/", link.render(session_.scope));
  return site.owns(url) ? url : "";
}

Message Runner::compose(const Request& request, std::string url) {
  Scope& scope = session_.scope;
  Message message{
      .method = request.method, .url = std::move(url), .keeps_body = request.reads_body};
  for (const Template& line : request.headers) message.headers.push_back(line.render(scope));
  if (request.body) message.body = request.body->render(scope);
  if (const auto& credentials = session_.worker_state.workload.basic_auth)
    message.credentials = credentials->render(scope);
  return message;
}

void Runner::count(const Message& message, Exchange& exchange) {
  sdk::Worker& worker = session_.worker_state.worker;
  const Workload& workload = session_.worker_state.workload;
  const Figures& figures = workload.figures;
  const ll_ns due = operation_.due;
  const std::uint64_t received = exchange.bytes_received();
  const std::uint32_t times = std::max(1U, exchange.times_sent());
  for (const sdk::CounterId counter : {figures.requests, routine_->requests})
    worker.count(counter, due, times);
  if (times > 1) worker.count(figures.resends, due, times - 1);
  for (const sdk::CounterId counter : {figures.bytes_received, routine_->bytes_received})
    worker.count(counter, due, received);
  if (message.body) worker.count(figures.body_bytes_sent, due, message.body->size());
  if (const std::uint32_t connects = exchange.take_connects(); connects > 0)
    worker.count(figures.connections, due, connects);
  if (exchange.fault.empty())
    worker.observe(figures.small_replies, due, exchange.body_size <= workload.small_reply ? 1 : 0);
}

/// Gives the reply's first fault, or "" once its values are extracted.
std::string Runner::examine(const Request& request, Reply& reply) {
  std::string fault = request.expectation.fault_in(reply, session_.scope);
  for (const Extraction& extraction : request.extractions) {
    if (fault.empty()) fault = extraction.apply(reply, session_.scope);
  }
  return fault;
}

std::vector<std::string> Runner::assets_to_fetch(const Request& request, const std::string& page,
                                                 const Reply& reply) {
  std::vector<std::string> named;
  named.reserve(request.assets.size());
  for (const Template& link : request.assets) named.push_back(url_of(link));
  if (request.finds_assets) {
    const PageLinks links = find_assets(reply.body);
    const std::string base = Site::resolve(page, links.base);
    for (const std::string& link : links.assets) named.push_back(Site::resolve(base, link));
  }
  const Figures& figures = session_.worker_state.workload.figures;
  std::vector<std::string> wanted;
  for (std::set<std::string_view> seen; const std::string& url : named) {
    if (session_.browser.cache.is_fresh(url, sdk::now())) {
      session_.worker_state.worker.count(figures.assets_cached, operation_.due);
    } else if (!session_.browser.site.owns(url)) {
      session_.worker_state.worker.count(figures.assets_elsewhere, operation_.due);
    } else if (seen.insert(url).second) {
      wanted.push_back(url);
    }
  }
  return wanted;
}

void Runner::trace(std::string_view label, const Message& message, const Exchange& exchange,
                   const std::string& fault) {
  if (!session_.browser.is_traced) return;
  trace_exchange(session_, fmt::format("{}, {}", routine_->name, label), message, exchange, fault);
}

void Runner::fail(const std::string& label, const std::string& fault, const Reply* reply) {
  if (has_failed()) return;
  fault_ = fmt::format("{}, {}: {}", routine_->name, label, fault);
  if (reply != nullptr) {
    fault_ = session_.worker_state.workload.error_samples.with_sample(
        fault_, [&] { return reply_start(session_, *reply); });
  }
  // Waiting for the others could turn this error into a timeout.
  session_.browser.cancel_all_of(this);
}

}  // namespace loadline::web
