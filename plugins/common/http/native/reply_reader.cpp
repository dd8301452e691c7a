#include "http/reply_reader.hpp"

#include <boost/beast/http/basic_parser.hpp>
#include <boost/version.hpp>

#include <array>
#include "http/syntax.hpp"
#include "loadline/sdk/text.hpp"

namespace loadline::http {

namespace beast = boost::beast;

class ReplyReader::Parser final : public beast::http::basic_parser<false> {
 public:
  Parser(Reply* reply, bool has_no_body) : reply_(reply) {
    header_limit(kLongestHead);
    body_limit(UINT64_MAX);
    skip(has_no_body);
  }

  std::size_t feed(std::string_view bytes) {
    return put(boost::asio::const_buffer(bytes.data(), bytes.size()), error);
  }

  beast::error_code error;
  Fault body_fault = Fault::kNone;
  int status = 0;
  bool is_http_1_0 = false;
  bool sets_cookies = false;
  bool is_encoded = false;

 private:
  using Text = beast::string_view;
  using Error = beast::error_code;

  // NOLINTBEGIN(readability-named-parameter)
  void on_response_impl(int code, Text, int version, Error&) override {
    status = code;
    is_http_1_0 = version == 10;
  }
  void on_field_impl(beast::http::field name, Text, Text, Error&) override {
    sets_cookies = sets_cookies || name == beast::http::field::set_cookie;
    is_encoded = is_encoded || name == beast::http::field::content_encoding;
  }
  std::size_t on_chunk_body_impl(std::uint64_t, Text bytes, Error&) override {
    body_fault = reply_->add_body({bytes.data(), bytes.size()});
    return bytes.size();
  }

  std::size_t on_body_impl(Text, Error&) override { return 0; }
  void on_request_impl(beast::http::verb, Text, Text, int, Error&) override {}
  void on_header_impl(Error&) override {}
  void on_body_init_impl(const boost::optional<std::uint64_t>&, Error&) override {}
  void on_chunk_header_impl(std::uint64_t, Text, Error&) override {}
  void on_finish_impl(Error&) override {}
#if BOOST_VERSION >= 109000
  void on_trailer_field_impl(beast::http::field, Text, Text, Error&) override {}
#endif
  // NOLINTEND(readability-named-parameter)

  Reply* reply_;
};

/// What a head says.
struct ReplyReader::Head {
  int status = 0;
  Version version = Version::kHttp11;
  bool sets_cookies = false;
  bool is_encoded = false;
  bool keeps_alive = false;
  State body = State::kEnded;
  std::optional<std::uint64_t> content_length;
};

namespace {

bool has_bare_line_feed(std::string_view text) {
  for (std::size_t at = text.find('\n'); at != std::string_view::npos; at = text.find('\n', at + 1))
    if (at == 0 || text[at - 1] != '\r') return true;
  return false;
}

/// The lines of `head` that frame the body, in the one spelling that Beast takes.
std::string framing_lines(std::string_view head) {
  std::string lines;
  const bool is_chunked = lists_token(head, "Transfer-Encoding", "chunked");
  if (is_chunked) lines += "Transfer-Encoding: chunked\r\n";
  for (const std::string_view length : field_values(head, "Content-Length")) {
    // Chunks overrule a length, and the connection is then not to be trusted (RFC 9112, 6.3).
    lines +=
        is_chunked ? "Connection: close\r\n" : "Content-Length: " + std::string(length) + "\r\n";
  }
  for (const std::string token : {"close", "keep-alive"})
    if (lists_token(head, "Connection", token)) lines += "Connection: " + token + "\r\n";
  return lines;
}

}  // namespace

ReplyReader::ReplyReader() : parser_(std::make_unique<Parser>(nullptr, false)) {}
ReplyReader::~ReplyReader() = default;

void ReplyReader::begin(Reply& reply, bool has_no_body) {
  reply_ = &reply;
  has_no_body_ = has_no_body;
  state_ = State::kHead;
  fault_ = Fault::kNone;
  body_left_ = searched_ = 0;
}

std::size_t ReplyReader::take(std::string_view bytes) {
  std::size_t used = 0;
  while (used < bytes.size() && is_reading()) {
    const std::string_view rest = bytes.substr(used);
    const std::size_t step = state_ == State::kHead     ? take_head(rest)
                             : state_ == State::kChunks ? take_chunks(rest)
                                                        : take_body(rest);
    if (step == 0) break;
    used += step;
  }
  return used;
}

/// Takes a whole head, or nothing. Within a second, a server's heads for one resource are often the
/// same to the byte, so the thread remembers what its last few said.
std::size_t ReplyReader::take_head(std::string_view bytes) {
  constexpr std::size_t kLongestRemembered = 1024;
  static thread_local std::array<std::pair<std::string, Head>, 4> known;
  static thread_local std::size_t turn = 0;
  const bool is_plain = !has_no_body_ && reply_->wire_size == 0;
  for (const auto& [text, head] : known) {
    if (!is_plain || text.empty() || !bytes.starts_with(text)) continue;
    reply_->wire_size = text.size();
    begin_body(text, head);
    return text.size();
  }
  const std::size_t size = take_new_head(bytes);
  // Chunks need the parser that has read their head.
  if (is_plain && reply_->has_head() && state_ != State::kChunks && !reply_->sets_cookies &&
      size <= kLongestRemembered) {
    auto& [text, head] = known[turn++ % known.size()];
    text = reply_->head;
    head = parsed_head();
  }
  return size;
}

std::size_t ReplyReader::take_new_head(std::string_view bytes) {
  // Nearly every head comes in one piece and in good form.
  std::size_t size = searched_ == 0 ? parse_head(bytes) : 0;
  if (size == 0) {
    size = find_end_of_head(bytes);
    if (size > 0 && parse_head(bytes.substr(0, size)) != size)
      end_if(false, parse_odd_head(bytes.substr(0, size)));
  }
  if (is_reading() && reply_->wire_size + (size > 0 ? size : bytes.size()) > kLongestHead)
    end_if(false, Fault::kLongHead);
  if (size == 0 || !is_reading()) return 0;
  searched_ = 0;
  reply_->wire_size += size;
  if (parser_->status >= 200) {
    begin_body(bytes.substr(0, size), parsed_head());
    reply_->unfold_head();
  } else if (parser_->status == 101 || parser_->status < 100) {
    end_if(false, parser_->status == 101 ? Fault::kSwitched : Fault::kNotHttp);
  }
  return size;
}

/// Gives the head's size, or zero if it is not whole or not in good form.
std::size_t ReplyReader::parse_head(std::string_view bytes) {
  std::destroy_at(parser_.get());  // Beast's parsers can be neither reset nor assigned
  std::construct_at(parser_.get(), reply_, has_no_body_);
  const std::size_t size = parser_->feed(bytes);
  return !parser_->error && parser_->is_header_done() ? size : 0;
}

std::size_t ReplyReader::find_end_of_head(std::string_view bytes) {
  if (!std::string_view("HTTP/1.").starts_with(bytes.substr(0, 7))) {
    end_if(false, Fault::kNotHttp);
    return 0;
  }
  const std::size_t from = std::max<std::size_t>(std::exchange(searched_, bytes.size()), 2) - 2;
  bytes = bytes.substr(0, kLongestHead);
  for (std::size_t at = bytes.find('\n', from); at != std::string_view::npos;
       at = bytes.find('\n', at + 1)) {
    if (bytes.substr(at).starts_with("\n\n")) return at + 2;
    if (bytes.substr(at).starts_with("\n\r\n")) return at + 3;
  }
  return 0;
}

/// Browsers take more than Beast does: bare line feeds, no reason after the status, and odd bytes
/// in headers. So it is shown only what frames the body.
Fault ReplyReader::parse_odd_head(std::string_view head) {
  std::string_view rest = head;
  std::vector<std::string_view> words;
  sdk::split_words(sdk::take_line(rest), words);
  if (words.size() < 2 || words[1].size() != 3 || !parse_count(words[1]) ||
      (words[0] != "HTTP/1.0" && words[0] != "HTTP/1.1"))
    return Fault::kNotHttp;
  if (head.find('\0') != std::string_view::npos) return Fault::kBadHeader;
  for (std::string_view line; !(line = sdk::take_line(rest)).empty();) {
    const bool is_folded = line.front() == ' ' || line.front() == '\t';
    if (!is_folded && line.find(':') == std::string_view::npos) return Fault::kBadHeader;
  }
  const std::string plain =
      std::string(words[0]) + ' ' + std::string(words[1]) + " \r\n" + framing_lines(head) + "\r\n";
  if (parse_head(plain) != plain.size()) return Fault::kBadLength;
  parser_->sets_cookies = !field_value(head, "Set-Cookie").empty();
  parser_->is_encoded = !field_value(head, "Content-Encoding").empty();
  return Fault::kNone;
}

ReplyReader::Head ReplyReader::parsed_head() const {
  const Parser& parser = *parser_;
  const auto length = parser.content_length();
  return {parser.status,
          parser.is_http_1_0 ? Version::kHttp10 : Version::kHttp11,
          parser.sets_cookies,
          parser.is_encoded,
          parser.keep_alive(),
          parser.is_done()   ? State::kEnded
          : length           ? State::kBody
          : parser.chunked() ? State::kChunks
                             : State::kBodyUntilClose,
          length ? std::optional(*length) : std::nullopt};
}

void ReplyReader::begin_body(std::string_view text, const Head& head) {
  Reply& reply = *reply_;
  reply.head = text;
  reply.status = head.status;
  reply.version = head.version;
  reply.sets_cookies = head.sets_cookies;
  reply.is_encoded = head.is_encoded;
  reply.content_length = head.content_length;
  keeps_alive_ = head.keeps_alive;
  state_ = head.body;
  body_left_ = state_ == State::kBody ? head.content_length.value_or(0) : 0;
}

std::size_t ReplyReader::take_body(std::string_view bytes) {
  if (state_ == State::kBody) {
    bytes = bytes.substr(0, body_left_);
    body_left_ -= bytes.size();
  }
  end_if(state_ == State::kBody && body_left_ == 0, reply_->add_body(bytes));
  return bytes.size();
}

std::size_t ReplyReader::take_chunks(std::string_view bytes) {
  const std::size_t used = parser_->feed(bytes);
  Fault fault = parser_->body_fault;
  if (parser_->error == beast::http::error::need_more) {
    // Beast would wait for ever for a line that has ended in a bare line feed.
    if (has_bare_line_feed(bytes.substr(used))) fault = Fault::kBadChunks;
    if (bytes.size() - used > kLongestHead) fault = Fault::kLongHead;
  } else if (parser_->error) {
    fault = Fault::kBadChunks;
  }
  end_if(parser_->is_done(), fault);
  return used;
}

void ReplyReader::take_unseen(std::uint64_t size) {
  body_left_ -= size;
  end_if(body_left_ == 0, reply_->count_body(size));
}

void ReplyReader::take_close(bool is_orderly) {
  // After a reset, nobody knows whether all of the body has come (RFC 9112, 8).
  end_if(true, awaits_close() && is_orderly ? Fault::kNone
               : reply_->has_head()         ? Fault::kCutShort
                                            : Fault::kClosed);
}

void ReplyReader::end_if(bool is_whole, Fault fault) {
  if (!is_whole && fault == Fault::kNone) return;
  state_ = State::kEnded;
  fault_ = fault;
  body_left_ = 0;
}

}  // namespace loadline::http
