#include "net/reply_parser.hpp"

#include <boost/beast/http/basic_parser.hpp>

namespace loadline::video {
namespace {

namespace beast = boost::beast;

class CountingParser final : public beast::http::basic_parser<false> {
 public:
  explicit CountingParser(bool has_no_body) {
    constexpr std::uint32_t kLongestHead = 64 * 1024;
    header_limit(kLongestHead);
    body_limit(UINT64_MAX);
    skip(has_no_body);
  }

  ReplyHead head;
  std::uint64_t body = 0;

 private:
  using Text = beast::string_view;
  using Error = beast::error_code;

  void on_response_impl(int status, Text /*reason*/, int /*version*/, Error& /*error*/) override {
    head.status = status;
  }
  void on_field_impl(beast::http::field /*known*/, Text name, Text value,
                     Error& /*error*/) override {
    head.take_field({name.data(), name.size()}, {value.data(), value.size()});
  }
  std::size_t on_body_impl(Text bytes, Error& /*error*/) override {
    body += bytes.size();
    return bytes.size();
  }
  std::size_t on_chunk_body_impl(std::uint64_t /*left*/, Text bytes, Error& error) override {
    return on_body_impl(bytes, error);
  }

  // NOLINTBEGIN(readability-named-parameter)
  void on_request_impl(beast::http::verb, Text, Text, int, Error&) override {}
  void on_header_impl(Error&) override {}
  void on_body_init_impl(const boost::optional<std::uint64_t>&, Error&) override {}
  void on_chunk_header_impl(std::uint64_t, Text, Error&) override {}
  void on_finish_impl(Error&) override {}
  // NOLINTEND(readability-named-parameter)
};

}  // namespace

struct ReplyParser::State {
  explicit State(bool is_bodiless) : has_no_body(is_bodiless), parser(is_bodiless) {}

  bool has_no_body;
  CountingParser parser;
};

ReplyParser::ReplyParser() : state_(std::make_unique<State>(false)) {}
ReplyParser::~ReplyParser() = default;

void ReplyParser::restart(bool has_no_body) {
  std::destroy_at(state_.get());  // Beast's parsers can be neither reset nor assigned
  std::construct_at(state_.get(), has_no_body);
}

ReplyParser::Progress ReplyParser::take(std::string_view bytes) {
  Progress progress;
  for (const bool had_head = has_head();
       progress.used < bytes.size() && !is_done() && has_head() == had_head;) {
    beast::error_code error;
    const std::string_view rest = bytes.substr(progress.used);
    progress.used += state_->parser.put(boost::asio::const_buffer(rest.data(), rest.size()), error);
    progress.is_malformed = error && error != beast::http::error::need_more;
    if (error) break;
    const bool is_interim = has_head() && head().status / 100 == 1 && head().status != 101;
    if (is_interim) restart(state_->has_no_body);
  }
  progress.body = std::exchange(state_->parser.body, 0);
  return progress;
}

bool ReplyParser::has_head() const { return state_->parser.is_header_done(); }
bool ReplyParser::is_done() const { return state_->parser.is_done(); }
const ReplyHead& ReplyParser::head() const { return state_->parser.head; }
bool ReplyParser::keeps_alive() const { return state_->parser.keep_alive(); }
bool ReplyParser::ends_with_close() const { return state_->parser.need_eof(); }

std::optional<std::uint64_t> ReplyParser::plain_body_size() const {
  if (is_done()) return 0;
  const boost::optional<std::uint64_t> size = state_->parser.content_length();
  return size ? std::optional(*size) : std::nullopt;
}

}  // namespace loadline::video
