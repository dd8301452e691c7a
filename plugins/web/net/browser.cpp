#include "net/browser.hpp"

#include <ctime>
#include "http/syntax.hpp"

namespace loadline::web {
namespace {

std::string read_authority(const sdk::Option& headers) {
  for (const sdk::Option& header : headers.entries()) {
    if (!http::equals_ignoring_case(header.key(), "Host") ||
        header.text().find("{{") != std::string::npos)
      continue;
    if (header.text().find_first_of("/@?#") != std::string::npos ||
        http::root_of("http://" + header.text()).empty()) {
      header.reject("this is no host. Write a name, with a port if the site uses one.");
    }
    return header.text();
  }
  return "";
}

}  // namespace

BrowserSettings::BrowserSettings(sdk::Setup& setup)
    : Settings(setup),
      caches_assets(setup.options()["cache_assets"].flag()),
      connections(static_cast<std::uint32_t>(setup.options()["connections"].integer(1, 100))),
      authority(read_authority(setup.options()["headers"])),
      sources(http::read_sources(setup.options()["source"])) {
  const sdk::Option& options = setup.options();
  http2 = static_cast<Http2>(options["http_version"].choice({"auto", "1.1", "2"}));
  keeps_alive = options["keep_alive"].flag();
  decodes = options["compression"].flag();
  max_body = static_cast<std::uint64_t>(
      std::min(options["max_body"].positive_quantity(LL_UNIT_SIZE), 1e18));
}

Exchange::Exchange(Browser& browser) : http::Exchange(browser.engine_), browser_(browser) {}

void Exchange::start(sdk::Operation operation) {
  cookie_at_ = request.headers.size();
  browser_.add_cookies(request, own);
  browser_.client_->send(*this, operation);
}

void Exchange::on_news() {
  if (reply.sets_cookies) browser_.take_cookies(reply.head, request, own);
  std::exchange(waiter_, nullptr).resume();
}

void Exchange::cancel() {
  if (!waiter_) return;
  browser_.client_->cancel(*this);
  failure = {"cancelled"};
  std::exchange(waiter_, nullptr).resume();
}

void Exchange::redirect_to(std::string target) {
  request.headers.resize(cookie_at_);
  request.redirect(reply.status, std::move(target));
}

Browser::Browser(http::Engine& engine, const Site& own_site, const BrowserSettings& shared,
                 const ll_client_info& info)
    : site(own_site),
      settings(shared),
      is_traced(info.traced),
      cookies(site.origin().is_tls),
      engine_(engine),
      client_(engine.make_client()),
      source_(shared.sources.empty() ? nullptr
                                     : shared.sources[info.index % shared.sources.size()].c_str()) {
  client_->take_route({&site.origin(), source_});
}

ll_connection_options Browser::channel_options() const {
  return http::Route{&site.origin(), source_}.connection(settings, client_.get());
}

http::CookieJar::Place Browser::place_of(const http::Request& request, bool has_own_host) const {
  const std::string_view host = has_own_host ? http::field_value(request.headers, "Host") : "";
  if (host.empty()) return {site.origin().host, request.target};
  return {
      host.starts_with('[') ? host.substr(1, host.find(']') - 1) : host.substr(0, host.find(':')),
      request.target};
}

/// A request may have only one Cookie header (RFC 6265, 5.4).
void Browser::add_cookies(http::Request& request, const OwnHeaders& own) const {
  if (own.cookie.empty() && cookies.empty()) return;
  std::string& value = engine_.scratch;
  cookies.append_to(value, place_of(request, own.has_host), std::time(nullptr));
  if (!own.cookie.empty()) value = http::joined_cookies(own.cookie, value, own.is_cookie_of_step);
  if (!value.empty()) request.headers.append("Cookie: ").append(value).append("\r\n");
  value.clear();
}

void Browser::take_cookies(std::string_view head, const http::Request& request,
                           const OwnHeaders& own) {
  const http::CookieJar::Place place = place_of(request, own.has_host);
  for (const std::string_view line : http::field_values(head, "Set-Cookie"))
    cookies.take(line, place, std::time(nullptr));
}

void Browser::GiveBack::operator()(Exchange* lent) const {
  constexpr std::size_t kIdleBody = 1024;
  lent->borrower = nullptr;
  lent->reply.shrink();
  if (lent->body.capacity() > kIdleBody) std::string().swap(lent->body);
}

Browser::Loan Browser::lend(const void* borrower) {
  const auto idle =
      std::ranges::find(exchanges_, nullptr, [](auto& each) { return each->borrower; });
  Exchange& exchange = idle != exchanges_.end()
                           ? **idle
                           : *exchanges_.emplace_back(std::make_unique<Exchange>(*this));
  exchange.borrower = borrower;
  return Loan(&exchange);
}

void Browser::cancel_all_of(const void* borrower) {
  // A borrower that wakes may borrow again, for its next operation.
  std::vector<Exchange*> held;
  for (const auto& exchange : exchanges_) {
    if (exchange->borrower == borrower && exchange->is_running) held.push_back(exchange.get());
  }
  for (Exchange* exchange : held) exchange->cancel();
}

}  // namespace loadline::web
