#include "net/browser.hpp"

#include <ctime>
#include "http/syntax.hpp"
#include "loadline/sdk/text.hpp"
#include "script/escape.hpp"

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

/// A request may have only one Cookie header (RFC 6265, 5.4).
void Exchange::start(sdk::Operation operation) {
  std::string& headers = request.headers;
  cookie_at_ = headers.size();
  if (!own_cookie.empty() || !browser_.cookies.empty()) {
    browser_.cookies.append_to(cookies_ = own_cookie, browser_.place_of(request, has_own_host),
                               std::time(nullptr));
    if (!cookies_.empty()) headers.append("Cookie: ").append(cookies_).append("\r\n");
  }
  browser_.client_->send(*this, operation);
}

void Exchange::on_news() {
  if (reply.sets_cookies)
    browser_.take_cookies(reply.head, browser_.place_of(request, has_own_host));
  std::exchange(waiter_, nullptr).resume();
}

void Exchange::cancel() {
  if (!waiter_) return;
  browser_.client_->cancel(*this);
  failure = {"cancelled"};
  std::exchange(waiter_, nullptr).resume();
}

std::string_view Exchange::location() const {
  const int code = reply.status;
  if (code != 301 && code != 302 && code != 303 && code != 307 && code != 308) return "";
  return http::field_value(reply.head, "Location");
}

/// As browsers do, only 307 and 308 send a POST again. A GET that follows has no header about the
/// content (RFC 9110, 15.4).
void Exchange::redirect_to(std::string target) {
  request.target = std::move(target);
  request.headers.resize(cookie_at_);
  const bool turns_to_get =
      reply.status == 303 ? !request.is_head() : reply.status < 303 && request.method == "POST";
  if (!turns_to_get) return;
  request.method = "GET";
  request.body.reset();
  request.files.clear();
  request.is_chunked = false;
  const std::string before = std::exchange(request.headers, {});
  for (std::string_view rest = before; !rest.empty();) {
    const std::string_view line = sdk::take_line(rest);
    const std::string name = lower_case(line.substr(0, line.find(':')));
    if (!name.starts_with("content-") && name != "digest" && name != "last-modified" &&
        name != "transfer-encoding" && name != "expect")
      request.headers.append(line).append("\r\n");
  }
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

void Browser::take_cookies(std::string_view head, http::CookieJar::Place place) {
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
