#include "net/curl_channel.hpp"

#include "http/syntax.hpp"

namespace loadline::video {

/// libcurl keeps the socket in the UserState, so that ending this closes it.
class CurlChannel::Connection final : http::UserState,
                                      public http::Transfer,
                                      public std::enable_shared_from_this<Connection> {
 public:
  explicit Connection(CurlChannel& owner)
      : Transfer(owner.loop_, *this, *owner.route_.origin, owner.tls_, owner.route_.socket),
        owner_(owner) {}

  void send(const Request& request) {
    const http::Origin& origin = *owner_.route_.origin;
    const RequestExtras plain;
    const RequestExtras& extras = request.fetch.extras != nullptr ? *request.fetch.extras : plain;
    std::string text = "https://" + origin.authority + origin.base_path;
    set(CURLOPT_URL, text.append(request.path).c_str());
    set(CURLOPT_HTTP_VERSION,
        long{extras.is_http_1_0 ? CURL_HTTP_VERSION_1_0 : CURL_HTTP_VERSION_1_1});
    set_method(extras.method, extras.body);
    text = "Accept:\r\nExpect:\r\n";
    append_headers(text, request, origin);
    headers_.clear();
    for (std::size_t start = 0, end = 0; start < text.size(); start = end + 2) {
      end = text.find("\r\n", start);
      headers_.add(text.substr(start, end - start));
    }
    set(CURLOPT_HTTPHEADER, headers_.get());
    head_ = {};
    has_head_ = has_told_head_ = is_paused_ = false;
    read_ = body_ = 0;
    allowance_ = kFirstAllowance;
    start();
  }

  void allow(std::uint64_t bytes) {
    allowance_ = bytes;
    if (bytes > 0 && std::exchange(is_paused_, false)) resume();
  }

 private:
  void on_header_line(std::string_view line) override {
    if (has_head_) return;  // a trailer
    read_ += line.size();
    if (const std::optional<http::Field> field = http::split_field(line)) {
      head_.take_field(field->name, field->value);
    }
    if (!http::trimmed(line).empty()) return;
    head_.status = static_cast<int>(status());
    has_head_ = head_.status >= 200;
    if (has_head_) post_news();
  }

  Flow on_body(std::string_view bytes) override {
    is_paused_ = allowance_ == 0;
    if (is_paused_) return Flow::kOfferAgain;
    if (allowance_ != LL_NO_LIMIT) allowance_ -= std::min<std::uint64_t>(allowance_, bytes.size());
    read_ += bytes.size();
    body_ += bytes.size();
    post_news();
    return Flow::kGoOn;
  }

  void on_news(const std::optional<std::string>& ended) override {
    const std::shared_ptr<Connection> self = shared_from_this();
    Listener& listener = owner_.listener_;
    if (has_head_ && !std::exchange(has_told_head_, true)) listener.on_head(head_);
    if (owner_.connection_ != self) return;
    if (ended && !ended->empty()) {
      listener.on_broken(ended->c_str(), false);  // libcurl has retried a stale one itself
    } else {
      listener.on_bytes(std::exchange(read_, 0), std::exchange(body_, 0), ended.has_value());
    }
  }

  CurlChannel& owner_;
  http::Lines headers_;
  ReplyHead head_;
  std::uint64_t allowance_ = 0;
  std::uint64_t read_ = 0;  ///< These two are since the last news.
  std::uint64_t body_ = 0;
  bool has_head_ = false;
  bool has_told_head_ = false;
  bool is_paused_ = false;
};

CurlChannel::CurlChannel(http::CurlLoop& loop, const ll_tls* tls, Listener& listener)
    : loop_(loop), tls_(tls), listener_(listener) {}

CurlChannel::~CurlChannel() = default;

void CurlChannel::take_route(const Route& route, bool /*connect_now*/) {
  close(false);
  route_ = route;
}

void CurlChannel::send(const Request& request, sdk::Operation operation) {
  if (!connection_) connection_ = std::make_shared<Connection>(*this);
  operation.mark_sent();
  connection_->send(request);
}

void CurlChannel::allow(std::uint64_t bytes) {
  if (connection_) connection_->allow(bytes);
}

void CurlChannel::close(bool /*broken*/) {
  if (connection_) std::exchange(connection_, nullptr)->stop();
}

std::uint32_t CurlChannel::take_connects() {
  return connection_ ? connection_->take_connects() : 0;
}

}  // namespace loadline::video
