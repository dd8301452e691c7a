#include <fmt/core.h>

#include <ctime>
#include <set>

#include "http/syntax.hpp"
#include "runner.hpp"
#include "script/submission.hpp"
#include "select/link_base.hpp"
#include "trace.hpp"

namespace loadline::web {
namespace {

/// What is kept of a body that no check reads, to show in an error.
constexpr std::uint64_t kBodyStart = 1024;
/// A browser stops loading a video once it could begin to play.
constexpr std::string_view kMediaStart = "Range: bytes=0-1048575\r\n";

const Request::Branch* branch_for(const Request& request, int status) {
  const auto found = std::ranges::find_if(
      request.branches, [&](const Request::Branch& each) { return each.statuses.has(status); });
  return found != request.branches.end() ? &*found : nullptr;
}

void append_authorization(const Credentials& credentials, Scope& scope, std::string& headers) {
  std::string text = credentials.text.render(scope);
  if (credentials.is_basic) {
    if (text.find(':') == std::string::npos) text += ':';
    headers += "Authorization: Basic " + http::base64(text) + "\r\n";
  } else if (!text.empty()) {
    headers += "Authorization: Bearer " + text + "\r\n";
  }
}

template <class Job>
sdk::Task<> work_through(std::size_t* next, std::size_t count, Job* job) {
  while (*next < count) co_await (*job)((*next)++);
}

}  // namespace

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
  if (!prepare(request, *exchange)) co_return;
  const ll_ns began = request.row ? sdk::now() : 0;
  int redirects = 0;
  do {
    co_await exchange->send(begin_hop());
  } while (end_hop(request, *exchange, redirects++));
  const bool has_reply = !exchange->failure;
  const Request::Branch* branch = has_reply ? branch_for(request, exchange->reply.status) : nullptr;
  const std::vector<Asset> assets =
      has_reply ? examine(request, *exchange, branch == nullptr) : std::vector<Asset>();
  record_row(request.row, began, static_cast<bool>(exchange->failure));
  trace(request.label, *exchange);
  if (exchange->failure)
    fail(request.label, exchange->failure, has_reply ? &exchange->reply : nullptr);
  if (has_failed() || (branch == nullptr && assets.empty())) co_return;

  exchange.reset();
  if (branch != nullptr) co_await run(branch->steps);
  const auto job = [&](std::size_t index) { return load_asset(request, assets[index]); };
  if (!assets.empty()) co_await side_by_side(assets.size(), job);
}

sdk::Task<> Runner::send_all(const Parallel& parallel) {
  return side_by_side(parallel.requests.size(), [this, &parallel](std::size_t index) {
    return send(parallel.requests[index]);
  });
}

sdk::Task<> Runner::load_asset(const Request& page, const Asset& asset) {
  if (has_failed()) co_return;
  const std::string& target = asset.link;
  const Request& request = session_.worker_state.workload.asset_request;
  const Browser::Loan exchange = session_.browser.lend(this);
  exchange->request.target = target;
  compose(request, *exchange);
  if (asset.is_media) exchange->request.headers += kMediaStart;
  const ll_ns began = sdk::now();
  AssetCache& cache = session_.browser.cache;
  bool is_at_lasting_place = true;  // a redirect that is not permanent is asked for each time
  for (int redirects = 0;; ++redirects) {
    co_await exchange->send(begin_hop());
    if (!end_hop(request, *exchange, redirects)) break;
    const int status = exchange->reply.status;
    is_at_lasting_place = is_at_lasting_place && (status == 301 || status == 308);
    if (!cache.is_fresh(exchange->request.target, sdk::now())) continue;
    session_.worker_state.worker.count(session_.worker_state.workload.figures.assets_cached,
                                       operation_.due);
    record_row(page.assets_row, began, false);
    co_return;
  }
  if (!exchange->failure) examine(request, *exchange);
  record_row(page.assets_row, began, static_cast<bool>(exchange->failure));
  trace(request.label, *exchange);
  if (exchange->failure) {
    const std::string path = target.substr(0, target.find('?'));
    fail(page.label,
         {fmt::format("its asset {:.60}: {}", session_.scrub(path.substr(path.rfind('/') + 1)),
                      exchange->failure.cause),
          exchange->failure.kind});
  } else if (session_.browser.settings.caches_assets) {
    cache.store(is_at_lasting_place ? target : exchange->request.target, exchange->reply.head,
                sdk::now(), std::time(nullptr));
  }
}

sdk::Operation Runner::begin_hop() {
  // While another request is out, the operation is waiting for the server in any case.
  if (in_flight_++ > 0) return {nullptr, operation_.due};
  rounds_without_waiting_ = 0;
  return go_on();
}

bool Runner::end_hop(const Request& request, Exchange& exchange, int redirects) {
  --in_flight_;
  count(exchange);
  const int status = exchange.reply.status;
  const std::string_view link = exchange.reply.location();
  if (link.empty() || exchange.failure || !request.follows_redirects ||
      request.expectation.names(status) || branch_for(request, status) != nullptr)
    return false;
  const Site& site = session_.browser.site;
  const std::string url = http::resolve_url(site.url_of(exchange.request.target), link);
  exchange.failure = site.refusal_of_redirect(url, redirects);
  if (exchange.failure || has_failed()) return false;
  trace(request.label, exchange);
  session_.worker_state.worker.count(session_.worker_state.workload.figures.redirects,
                                     operation_.due);
  exchange.redirect_to(http::target_of(url));
  return true;
}

bool Runner::prepare(const Request& request, Exchange& exchange) {
  if (request.submission) return prepare_submission(request, exchange);
  if (!find_target(request.url, exchange.request.target)) {
    fail(request.label, {"the link leads to another site", LL_ERROR_WRONG_REPLY});
    return false;
  }
  compose(request, exchange);
  return true;
}

bool Runner::prepare_submission(const Request& request, Exchange& exchange) {
  const Site& site = session_.browser.site;
  KeptPage* page = extras_->page.get();
  FormSubmission form{"the operation has loaded no HTML page"};
  std::string url;
  if (page != nullptr) {
    form = fill_in(*request.submission, page->reply, session_.scope);
    url = form.action.empty()
              ? page->url
              : LinkBase(page->url, form.base, page->reply.charset().charset).url_of(form.action);
  }
  if (form.fault.empty() && !site.owns(url)) form.fault = "the form leads to another site";
  if (page == nullptr || !form.fault.empty()) {
    fail(request.label, {form.fault, LL_ERROR_WRONG_REPLY,
                         "Compare the selector with the page, which --trace shows."});
    return false;
  }
  http::Request& out = exchange.request;
  out.target = http::target_of(url);
  compose(request, exchange);
  out.method = form.method;
  if (http::field_value(out.headers, "Referer").empty())
    out.headers += "Referer: " + page->url + "\r\n";
  if (form.method == "GET") {
    out.target = out.target.substr(0, out.target.find('?')) + "?" + url_encoded(form);
    return true;
  }
  if (http::field_value(out.headers, "Origin").empty())
    out.headers += "Origin: " + site.url_of("") + "\r\n";
  if (form.enctype == FormSubmission::Encoding::kMultipart) {
    exchange.body.clear();
    MultipartWriter writer({exchange.body, out.files}, session_.scope.random(), form.charset);
    write_multipart(form.fields, *request.submission, session_.scope, writer);
    writer.finish(out.headers);
    out.body = exchange.body;
    return true;
  }
  const bool is_plain = form.enctype == FormSubmission::Encoding::kPlainText;
  out.headers += is_plain ? "Content-Type: text/plain\r\n"
                          : "Content-Type: application/x-www-form-urlencoded\r\n";
  out.body = exchange.body = is_plain ? as_plain_text(form) : url_encoded(form);
  return true;
}

bool Runner::find_target(const Template& link, std::string& target) {
  const Site& site = session_.browser.site;
  if (link.head().starts_with('/')) {
    link.render(session_.scope, target = site.origin().base_path);
    return true;
  }
  std::string text = link.render(session_.scope);
  if (text.starts_with("ws://") || text.starts_with("wss://")) text.replace(0, 2, "http");
  const std::string url = http::resolve_url(site.base_url() + "/", text);
  if (!site.owns(url)) return false;
  target = http::target_of(url);
  return true;
}

/// The exchange has its target, but for the query.
void Runner::compose(const Request& request, Exchange& exchange) {
  Scope& scope = session_.scope;
  http::Request& out = exchange.request;
  out.method = request.method;
  out.is_chunked = request.is_chunked;
  out.closes_connection = request.closes_connection;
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
  exchange.own.has_host = request.has_host;
  exchange.own.is_cookie_of_step = request.is_cookie_of_step;
  exchange.own.cookie.clear();
  if (request.cookie) request.cookie->render(scope, exchange.own.cookie);
  out.body.reset();
  out.files.clear();
  if (request.upload) request.upload->write(scope, exchange.body, out);
  if (request.body && request.body->is_constant()) {
    out.body = request.body->head();
  } else if (request.body) {
    exchange.body.clear();
    request.body->render(scope, exchange.body);
    out.body = exchange.body;
  }
  if (request.credentials) append_authorization(*request.credentials, scope, out.headers);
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
  if (routine_->script.effects.think && worker.event_time() > worker.load_end())
    worker.count(figures.requests_after_load, due, times);
  if (const std::uint32_t again = exchange.resends + exchange.refusals; again > 0)
    worker.count(figures.resends, due, again);
  for (const sdk::CounterId counter : {figures.bytes_received, routine_->bytes_received})
    worker.count(counter, due, received);
  if (exchange.request.body) worker.count(figures.body_bytes_sent, due, exchange.body_bytes_sent());
  if (exchange.connects > 0) worker.count(figures.connections, due, exchange.connects);
  if (!exchange.failure)
    worker.observe(figures.small_replies, due,
                   exchange.reply.body_size <= workload.small_reply ? 1 : 0);
}

/// Sets the exchange's failure, or else the variables that the request extracts.
std::vector<Asset> Runner::examine(const Request& request, Exchange& exchange, bool is_checked) {
  Reply passing(exchange.reply.status, exchange.reply.head, exchange.reply.body);
  Reply* kept = request.keeps_page ? keep_page(exchange) : nullptr;
  Reply& reply = kept != nullptr ? *kept : passing;
  std::vector<Asset> assets;
  if (!is_checked) return assets;
  if (http::Failure failure = examine(request.expectation, request.extractions, reply)) {
    exchange.failure = std::move(failure);
  } else if ((request.finds_assets || !request.assets.empty()) && !has_failed()) {
    assets = assets_to_fetch(request, exchange, reply);
  }
  if (const Charset* charset = reply.unconverted()) {
    exchange.failure = {
        fmt::format("the reply is in {}, which iconv cannot read here", charset->name),
        LL_ERROR_WRONG_REPLY, "Install the C library's gconv modules."};
  }
  return assets;
}

/// Null if it is no page.
Reply* Runner::keep_page(const Exchange& exchange) {
  const http::Reply& reply = exchange.reply;
  const std::string_view type = http::field_value(reply.head, "Content-Type");
  if (reply.body.empty() || (!type.empty() && !type_has(type, "html"))) return nullptr;
  extras_->page =
      std::make_unique<KeptPage>(session_.browser.site.url_of(exchange.request.target), reply);
  return &extras_->page->reply;
}

std::vector<Asset> Runner::assets_to_fetch(const Request& request, Exchange& exchange,
                                           Reply& page) {
  const Site& site = session_.browser.site;
  WorkerState& shared = session_.worker_state;
  const Figures& figures = shared.workload.figures;
  std::vector<Asset> wanted;
  std::set<std::string> seen;
  const auto add = [&](const std::string& place, bool is_own, bool is_media) {
    if (!place.empty() && !seen.insert(place).second) return;
    if (!is_own) {
      shared.worker.count(figures.assets_elsewhere, operation_.due);
    } else if (session_.browser.cache.is_fresh(place, sdk::now())) {
      shared.worker.count(figures.assets_cached, operation_.due);
    } else {
      wanted.push_back({place, is_media});
    }
  };
  for (const Template& link : request.assets) {
    std::string target;
    const bool is_own = find_target(link, target);
    add(target, is_own, false);
  }
  if (!request.finds_assets || type_has(http::field_value(page.head, "Content-Type"), "json"))
    return wanted;
  const PageAssets* found = shared.known_pages.assets_of(page);
  if (found == nullptr) {
    exchange.failure = {"cannot find its assets: " + std::string(page.page().fault()),
                        LL_ERROR_WRONG_REPLY, "List their paths in the step's `assets`."};
    return {};
  }
  const LinkBase base(site.url_of(exchange.request.target), found->base, page.charset().charset);
  for (const Asset& asset : found->assets) {
    const std::string url = base.url_of(asset.link);
    const bool is_own = site.owns(url);
    if (!url.empty()) add(is_own ? http::target_of(url) : url, is_own, asset.is_media);
  }
  return wanted;
}

void Runner::trace(std::string_view label, const Exchange& exchange) {
  if (session_.browser.is_traced)
    trace_exchange(session_, fmt::format("{}, {}", routine_->name, label), exchange);
}

}  // namespace loadline::web
