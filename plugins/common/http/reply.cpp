#include "http/reply.hpp"

#include "decoder.hpp"
#include "http/syntax.hpp"

namespace loadline::http {

Reply::Reply() = default;
Reply::~Reply() = default;

void Reply::begin(const Reading& reading) {
  reading_ = reading;
  status = 0;
  sets_cookies = is_encoded = false;
  content_length.reset();
  head.clear();
  body.clear();
  body_size = wire_size = 0;
  decoder_.reset();
}

void Reply::shrink() {
  constexpr std::size_t kIdleBuffer = 2048;
  for (std::string* buffer : {&head, &body}) {
    if (buffer->capacity() > kIdleBuffer) std::string().swap(*buffer);
  }
  decoder_.reset();
}

void Reply::unfold_head() {
  for (std::size_t at = head.find('\n'); at < head.size() - 1; at = head.find('\n', at + 1)) {
    if (head[at + 1] != ' ' && head[at + 1] != '\t') continue;
    head[at] = ' ';
    if (head[at - 1] == '\r') head[at - 1] = ' ';
  }
}

std::string_view Reply::location() const {
  const bool is_redirect = (status >= 301 && status <= 303) || status == 307 || status == 308;
  return is_redirect ? field_value(head, "Location") : "";
}

void Reply::read_fields() {
  unfold_head();
  sets_cookies = !field_value(head, "Set-Cookie").empty();
  is_encoded = !field_value(head, "Content-Encoding").empty();
  content_length = parse_count(field_value(head, "Content-Length"));
}

Fault Reply::add_body(std::string_view bytes) {
  wire_size += bytes.size();
  if (!is_to_decode() || bytes.empty()) return add_decoded(bytes);
  if (!decoder_) decoder_ = std::make_unique<Decoder>(field_values(head, "Content-Encoding"));
  return decoder_->decode(bytes, [this](std::string_view plain) { return add_decoded(plain); });
}

Fault Reply::add_decoded(std::string_view bytes) {
  body += bytes.substr(0, reading_.body_to_keep - body.size());
  body_size += bytes.size();
  return body_size > reading_.max_body ? Fault::kTooLarge : Fault::kNone;
}

Fault Reply::fault_at_end() const {
  // A range is one of the encoded bytes (RFC 9110, 14.1.2).
  return decoder_ && status != 206 && !decoder_->has_ended() ? Fault::kCutEncoding : Fault::kNone;
}

Fault Reply::count_body(std::uint64_t size) {
  wire_size += size;
  body_size += size;
  return body_size > reading_.max_body ? Fault::kTooLarge : Fault::kNone;
}

}  // namespace loadline::http
