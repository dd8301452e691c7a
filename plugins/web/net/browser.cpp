#include "net/browser.hpp"

#include "http/syntax.hpp"

namespace loadline::web {
namespace {

/// What is kept of a body that no check reads, to show in an error.
constexpr std::size_t kBodyStart = 1024;
constexpr std::size_t kLongestHead = std::size_t{256} * 1024;
/// A thinking user holds no larger buffer than this.
constexpr std::size_t kIdleBuffer = 4096;

std::string read_authority(const sdk::Option& headers) {
  for (const sdk::Option& header : headers.entries()) {
    if (!http::equals_ignoring_case(header.key(), "Host") ||
        header.text().find("{{") != std::string::npos)
      continue;
    if (header.text().find_first_of("/@?#") != std::string::npos ||
        Site::root_of("http://" + header.text()).empty()) {
      header.reject("this is no host. Write a name, with a port if the site uses one.");
    }
    return header.text();
  }
  return "";
}

}  // namespace

BrowserSettings::BrowserSettings(const sdk::Option& options)
    : tls(options["tls"].tls()),
      version(static_cast<Version>(options["http_version"].choice({"auto", "1.1", "2"}))),
      compresses(options["compression"].flag()),
      keeps_alive(options["keep_alive"].flag()),
      caches_assets(options["cache_assets"].flag()),
      connections(static_cast<std::uint32_t>(options["connections"].integer(1, 100))),
      max_body(static_cast<std::uint64_t>(
          std::min(options["max_body"].positive_quantity(LL_UNIT_SIZE), 1e18))),
      authority(read_authority(options["headers"])),
      sources(http::read_sources(options["source"])) {}

Exchange::Exchange(Browser& browser)
    : Transfer(browser.loop, browser.state, browser.site.origin(), browser.settings.tls,
               {.source = browser.source}),
      browser_(browser) {
  const BrowserSettings& settings = browser.settings;
  const bool is_tls = browser.site.origin().is_tls;
  set(CURLOPT_COOKIEFILE, "");  // turns cookies on
  set(CURLOPT_USERAGENT, "Loadline");
  set(CURLOPT_HTTP_VERSION,
      long{settings.version == BrowserSettings::Version::kOne ? CURL_HTTP_VERSION_1_1
                                                              : CURL_HTTP_VERSION_2TLS});
  // Requests side by side share one connection if it turns out to speak HTTP/2.
  if (is_tls || settings.version == BrowserSettings::Version::kTwo) set(CURLOPT_PIPEWAIT, 1L);
  if (settings.compresses) set(CURLOPT_ACCEPT_ENCODING, "");
  if (!settings.keeps_alive) set(CURLOPT_FORBID_REUSE, 1L);
  if (!browser.is_traced) return;
  set(CURLOPT_VERBOSE, 1L);
  set(CURLOPT_DEBUGDATA, this);
  set(
      CURLOPT_DEBUGFUNCTION,
      +[](CURL*, curl_infotype kind, char* text, std::size_t size, void* self) {
        if (kind == CURLINFO_HEADER_OUT) static_cast<Exchange*>(self)->sent_head.append(text, size);
        return 0;
      });
}

void Exchange::begin(const Message& message) {
  set(CURLOPT_URL, message.url.c_str());
  const bool is_plain_get = !message.body && message.method == "GET";
  if (!std::exchange(is_plain_get_, is_plain_get) || !is_plain_get)
    set_method(message.method, message.body);
  if (message.headers != header_lines_) {
    header_lines_ = message.headers;
    headers_.clear();
    for (const std::string& line : header_lines_) headers_.add(line);
    set(CURLOPT_HTTPHEADER, headers_.get());
  }
  if (message.credentials) set(CURLOPT_USERPWD, message.credentials->c_str());
  // The server may have acted on what it dropped. HTTP/2 sends again only what it is told was not.
  allow_resending(browser_.speaks_http2 || (message.method != "POST" && message.method != "PATCH"));
  keeps_body_ = message.keeps_body || browser_.is_traced;
  reply.clear();
  fault.clear();
  sent_head.clear();
  body_size = head_size_ = 0;
  if (browser_.settings.version == BrowserSettings::Version::kTwo &&
      !browser_.site.origin().is_tls) {
    open_plain_http2(false);
  }
  start();
}

// libcurl 7.88 breaks a connection if a second request on it also claims prior knowledge of HTTP/2.
// So a request claims it only once it has found no connection to use.
void Exchange::open_plain_http2(bool opens) {
  allow_connecting(opens);
  set(CURLOPT_HTTP_VERSION,
      long{opens ? CURL_HTTP_VERSION_2_PRIOR_KNOWLEDGE : CURL_HTTP_VERSION_2TLS});
  set(CURLOPT_FRESH_CONNECT, opens ? 1L : 0L);
}

void Exchange::on_header_line(std::string_view line) {
  head_size_ += line.size();
  if (line.starts_with("HTTP/")) reply.head.clear();  // what came before was an interim reply
  if (reply.head.size() < kLongestHead) reply.head += line;
}

Exchange::Flow Exchange::on_body(std::string_view bytes) {
  body_size += bytes.size();
  if (body_size > browser_.settings.max_body) return Flow::kGiveUp;
  reply.body += keeps_body_ ? bytes : bytes.substr(0, kBodyStart - reply.body.size());
  return Flow::kGoOn;
}

void Exchange::on_news(const std::optional<std::string>& ended) {
  if (!ended) return;
  if (*ended == kNeedsConnection) {
    open_plain_http2(true);
    start();
    return;
  }
  fault = *ended;
  reply.status = static_cast<int>(status());
  if (fault.empty()) browser_.speaks_http2 = reply.head.starts_with("HTTP/2");
  if (body_size > browser_.settings.max_body) {
    fault = "the reply is larger than workload.max_body";
  } else if (fault.empty() && browser_.settings.version == BrowserSettings::Version::kTwo &&
             !reply.head.starts_with("HTTP/2")) {
    fault = "the server does not speak HTTP/2";
  }
  std::exchange(waiter_, nullptr).resume();
}

void Exchange::cancel() {
  if (!waiter_) return;
  stop();
  fault = "cancelled";
  std::exchange(waiter_, nullptr).resume();
}

std::string Exchange::location() const {
  const int code = reply.status;
  if (code != 301 && code != 302 && code != 303 && code != 307 && code != 308) return "";
  const std::vector<std::string_view> places = reply.headers("Location");
  return places.empty() ? "" : std::string(places.front());
}

std::uint64_t Exchange::bytes_received() const {
  curl_off_t body = 0;
  curl_easy_getinfo(easy(), CURLINFO_SIZE_DOWNLOAD_T, &body);
  return head_size_ + static_cast<std::uint64_t>(body);
}

Browser::Browser(http::CurlLoop& curl, const Site& own_site, const BrowserSettings& shared,
                 const ll_client_info& client)
    : loop(curl),
      site(own_site),
      settings(shared),
      is_traced(client.traced),
      source(shared.sources.empty()
                 ? nullptr
                 : shared.sources[client.index % shared.sources.size()].c_str()) {
  exchanges_.push_back(std::make_unique<Exchange>(*this));
}

Browser::Loan Browser::lend(const void* borrower) {
  const auto idle =
      std::ranges::find(exchanges_, nullptr, [](auto& each) { return each->borrower; });
  Exchange& exchange = idle != exchanges_.end()
                           ? **idle
                           : *exchanges_.emplace_back(std::make_unique<Exchange>(*this));
  exchange.borrower = borrower;
  return {&exchange, [](Exchange* lent) {
            lent->borrower = nullptr;
            lent->reply.clear();
            if (lent->reply.body.capacity() > kIdleBuffer) lent->reply.body.shrink_to_fit();
          }};
}

void Browser::cancel_all_of(const void* borrower) {
  // A borrower that wakes may borrow again, for its next operation.
  std::vector<Exchange*> held;
  for (const auto& exchange : exchanges_) {
    if (exchange->borrower == borrower && exchange->is_running()) held.push_back(exchange.get());
  }
  for (Exchange* exchange : held) exchange->cancel();
}

void Browser::forget_cookies() { exchanges_.front()->set(CURLOPT_COOKIELIST, "ALL"); }

std::vector<std::string> Browser::cookie_values() {
  curl_slist* first = nullptr;
  curl_easy_getinfo(exchanges_.front()->easy(), CURLINFO_COOKIELIST, &first);
  const std::unique_ptr<curl_slist, void (*)(curl_slist*)> owned(first, curl_slist_free_all);
  std::vector<std::string> values;
  for (const curl_slist* each = first; each != nullptr; each = each->next) {
    const std::string_view line = each->data;
    values.emplace_back(line.substr(line.rfind('\t') + 1));
  }
  return values;
}

}  // namespace loadline::web
