#include "native/http2_session.hpp"

#include <algorithm>
#include <array>

#include "http/syntax.hpp"
#include "loadline/sdk/text.hpp"

namespace loadline::http {
namespace {

/// Large enough that flow control never holds a server back.
constexpr std::int32_t kWindow = 32 * 1024 * 1024;

/// nghttp2 copies both, and puts the name in lower case.
nghttp2_nv field_of(std::string_view name, std::string_view value) {
  const auto bytes = [](std::string_view text) {
    return reinterpret_cast<std::uint8_t*>(const_cast<char*>(text.data()));
  };
  return {bytes(name), bytes(value), name.size(), value.size(), NGHTTP2_NV_FLAG_NONE};
}

std::string_view text_of(const std::uint8_t* bytes, std::size_t size) {
  return {reinterpret_cast<const char*>(bytes), size};
}

Fault fault_of_reset(std::uint32_t error) {
  if (error == NGHTTP2_REFUSED_STREAM) return Fault::kStreamRefused;
  return error == NGHTTP2_PROTOCOL_ERROR ? Fault::kBadFrames : Fault::kStreamReset;
}

/// RFC 9113, 8.2.2.
bool is_about_connection(std::string_view name, std::string_view value) {
  if (equals_ignoring_case(name, "TE")) return value != "trailers";
  return std::ranges::any_of(
      std::to_array<std::string_view>(
          {"Connection", "Keep-Alive", "Proxy-Connection", "Transfer-Encoding", "Upgrade"}),
      [&](std::string_view each) { return equals_ignoring_case(name, each); });
}

}  // namespace

Http2Session::Http2Session(bool is_tls) : is_tls_(is_tls) {
  nghttp2_session* session = nullptr;
  nghttp2_option* options = nullptr;
  if (nghttp2_option_new(&options) != 0) throw std::bad_alloc();
  // Browsers take a header's value with a space at its end.
  nghttp2_option_set_no_rfc9113_leading_and_trailing_ws_validation(options, 1);
  nghttp2_session_client_new2(&session, callbacks(), this, options);
  nghttp2_option_del(options);
  if (session == nullptr) throw std::bad_alloc();
  session_.reset(session);
  constexpr auto kSettings = std::to_array<nghttp2_settings_entry>(
      {{NGHTTP2_SETTINGS_ENABLE_PUSH, 0}, {NGHTTP2_SETTINGS_INITIAL_WINDOW_SIZE, kWindow}});
  nghttp2_submit_settings(session, NGHTTP2_FLAG_NONE, kSettings.data(), kSettings.size());
  nghttp2_session_set_local_window_size(session, NGHTTP2_FLAG_NONE, 0, kWindow);
}

const nghttp2_session_callbacks* Http2Session::callbacks() {
  static const auto all = [] {
    nghttp2_session_callbacks* made = nullptr;
    if (nghttp2_session_callbacks_new(&made) != 0) throw std::bad_alloc();
    nghttp2_session_callbacks_set_on_header_callback(
        made, [](nghttp2_session*, const nghttp2_frame* frame, const std::uint8_t* name,
                 std::size_t name_size, const std::uint8_t* value, std::size_t value_size,
                 std::uint8_t, void* self) {
          if (Stream* stream = running(self, frame->hd.stream_id))
            static_cast<Http2Session*>(self)->on_header(*stream, text_of(name, name_size),
                                                        text_of(value, value_size));
          return 0;
        });
    nghttp2_session_callbacks_set_on_data_chunk_recv_callback(
        made, [](nghttp2_session*, std::uint8_t, std::int32_t id, const std::uint8_t* data,
                 std::size_t size, void* self) {
          if (Stream* stream = running(self, id))
            static_cast<Http2Session*>(self)->fail(
                *stream, stream->exchange->reply.add_body(text_of(data, size)));
          return 0;
        });
    nghttp2_session_callbacks_set_on_frame_recv_callback(
        made, [](nghttp2_session*, const nghttp2_frame* frame, void* self) {
          static_cast<Http2Session*>(self)->on_frame(*frame);
          return 0;
        });
    nghttp2_session_callbacks_set_on_frame_send_callback(
        made, [](nghttp2_session*, const nghttp2_frame* frame, void* self) {
          Stream* stream = running(self, frame->hd.stream_id);
          if (stream != nullptr && (frame->hd.flags & NGHTTP2_FLAG_END_STREAM) != 0)
            stream->sent_at = 0;
          return 0;
        });
    nghttp2_session_callbacks_set_on_stream_close_callback(
        made, [](nghttp2_session*, std::int32_t id, std::uint32_t error, void* self) {
          if (Stream* stream = running(self, id))
            stream->end = stream->has_reply ? Fault::kNone : fault_of_reset(error);
          return 0;
        });
    return std::unique_ptr<nghttp2_session_callbacks, void (*)(nghttp2_session_callbacks*)>(
        made, nghttp2_session_callbacks_del);
  }();
  return all.get();
}

Http2Session::Stream* Http2Session::running(void* self, std::int32_t id) {
  std::vector<Stream>& streams = static_cast<Http2Session*>(self)->streams_;
  const auto found = std::ranges::find(streams, id, &Stream::id);
  return found != streams.end() && !found->end ? &*found : nullptr;
}

bool Http2Session::takes_streams() const {
  return !is_broken() && nghttp2_session_check_request_allowed(session_.get()) != 0;
}

void Http2Session::submit(Exchange& exchange, ll_ns last_write) {
  note_write(last_write);
  exchange.rewind_body();
  const Request& request = exchange.request;
  fields_ = {field_of(":method", request.method), field_of(":scheme", is_tls_ ? "https" : "http"),
             field_of(":path", request.target)};
  for (std::string_view rest = request.headers; !rest.empty();) {
    std::string_view value = sdk::take_line(rest);
    const std::string_view name = sdk::take_field(value, ':');
    if (equals_ignoring_case(name, "Host")) {
      fields_.insert(fields_.begin() + 2, field_of(":authority", trimmed(value)));
    } else if (!is_about_connection(name, trimmed(value))) {
      fields_.push_back(field_of(name, trimmed(value)));
    }
  }
  const std::string length = request.body ? std::to_string(request.body_size()) : "";
  if (request.body) fields_.push_back(field_of("content-length", length));
  const nghttp2_data_provider body{
      {},
      [](nghttp2_session*, std::int32_t id, std::uint8_t* out, std::size_t room,
         std::uint32_t* flags, nghttp2_data_source*, void* self) -> ssize_t {
        Stream* stream = running(self, id);
        if (stream == nullptr) return NGHTTP2_ERR_TEMPORAL_CALLBACK_FAILURE;
        return static_cast<Http2Session*>(self)->give_body(
            *stream, {reinterpret_cast<char*>(out), room}, *flags);
      }};
  const std::int32_t id =
      nghttp2_submit_request(session_.get(), nullptr, fields_.data(), fields_.size(),
                             request.body ? &body : nullptr, nullptr);
  if (id < 0) throw std::runtime_error(std::string("nghttp2: ") + nghttp2_strerror(id));
  streams_.push_back({id, &exchange});
}

ssize_t Http2Session::give_body(Stream& stream, std::span<char> out, std::uint32_t& flags) {
  Exchange& exchange = *stream.exchange;
  if (!exchange.request.is_streamed()) {
    const std::string_view all = exchange.request.body.value_or("");
    const std::size_t size = all.copy(out.data(), out.size(), stream.body_sent);
    stream.body_sent += size;
    if (stream.body_sent == all.size()) flags |= NGHTTP2_DATA_FLAG_EOF;
    return static_cast<ssize_t>(size);
  }
  if (room_ == 0) return NGHTTP2_ERR_PAUSE;
  const std::optional<std::size_t> size = exchange.take_body(out);
  if (!size) return NGHTTP2_ERR_DEFERRED;
  room_ -= std::min(room_, *size);
  if (!exchange.has_body_left()) flags |= NGHTTP2_DATA_FLAG_EOF;
  return static_cast<ssize_t>(*size);
}

bool Http2Session::cancel(const Exchange& exchange) {
  const auto found = std::ranges::find(streams_, &exchange, &Stream::exchange);
  if (found == streams_.end()) return false;
  nghttp2_submit_rst_stream(session_.get(), NGHTTP2_FLAG_NONE, found->id, NGHTTP2_CANCEL);
  streams_.erase(found);
  return true;
}

void Http2Session::note_write(ll_ns last_write) {
  if (std::exchange(last_write_, last_write) == last_write) return;
  for (Stream& stream : streams_)
    if (stream.sent_at == 0) stream.sent_at = last_write;
}

void Http2Session::take(std::string_view bytes, ll_ns last_write) {
  note_write(last_write);
  const ssize_t used = nghttp2_session_mem_recv(
      session_.get(), reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size());
  if (used < 0) give_up();
}

void Http2Session::append_output(std::string& out) {
  const std::uint8_t* data = nullptr;
  for (ssize_t size = 0; (size = nghttp2_session_mem_send(session_.get(), &data)) > 0;)
    out += text_of(data, static_cast<std::size_t>(size));
  // nghttp2 has just told the server of its fault, if any stream is left.
  if (nghttp2_session_want_read(session_.get()) == 0) give_up();
}

/// The head is kept in the form of HTTP/1, and trailers are not kept.
void Http2Session::on_header(Stream& stream, std::string_view name, std::string_view value) {
  Exchange& exchange = *stream.exchange;
  Reply& reply = exchange.reply;
  if (exchange.bytes_read == 0) exchange.note_first_byte(stream.sent_at);
  exchange.bytes_read += name.size() + value.size() + 4;
  if (exchange.bytes_read > kLongestHead) fail(stream, Fault::kLongHead);
  if (reply.has_head()) return;
  if (name == ":status") {
    stream.status = static_cast<int>(parse_count(value).value_or(0));
    reply.head.assign("HTTP/2 ").append(value).append(" \r\n");
    return;
  }
  reply.head.append(name).append(": ").append(value).append("\r\n");
  if (name == "content-length") reply.content_length = parse_count(value);
  reply.sets_cookies = reply.sets_cookies || name == "set-cookie";
  reply.is_encoded = reply.is_encoded || name == "content-encoding";
}

void Http2Session::on_frame(const nghttp2_frame& frame) {
  has_heard_server_ = true;
  if (frame.hd.type == NGHTTP2_GOAWAY) has_served_its_share_ = frame.goaway.last_stream_id > 0;
  Stream* stream = running(this, frame.hd.stream_id);
  if (stream == nullptr || (frame.hd.type != NGHTTP2_HEADERS && frame.hd.type != NGHTTP2_DATA))
    return;
  Reply& reply = stream->exchange->reply;
  if (!reply.has_head()) {
    reply.wire_size += (reply.head += "\r\n").size();
    if (stream->status < 200) return;
    reply.status = stream->status;
    reply.version = Version::kHttp2;
    stream->exchange->note_head();
  }
  if ((frame.hd.flags & NGHTTP2_FLAG_END_STREAM) == 0) return;
  stream->has_reply = true;
  if (stream->exchange->is_to_finish_body()) return;
  stream->end = Fault::kNone;
  if (stream->exchange->has_body_left())
    nghttp2_submit_rst_stream(session_.get(), NGHTTP2_FLAG_NONE, stream->id, NGHTTP2_CANCEL);
}

void Http2Session::fail(Stream& stream, Fault fault) {
  if (fault == Fault::kNone) return;
  stream.end = fault;
  nghttp2_submit_rst_stream(session_.get(), NGHTTP2_FLAG_NONE, stream.id, NGHTTP2_CANCEL);
}

void Http2Session::end_all(Fault fault) {
  for (Stream& stream : streams_) {
    if (stream.has_reply && !stream.end) stream.end = Fault::kNone;
    if (stream.end) continue;
    end_ = fault;
    stream.end =
        fault == Fault::kClosed && stream.exchange->reply.has_head() ? Fault::kCutShort : fault;
  }
  if (fault == Fault::kClosed) end_ = fault;
}

std::optional<Http2Session::Ended> Http2Session::take_ended() {
  const auto found =
      std::ranges::find_if(streams_, [](const Stream& each) { return each.end.has_value(); });
  if (found == streams_.end()) return std::nullopt;
  const Ended ended{found->exchange, found->end.value_or(Fault::kNone)};
  streams_.erase(found);
  return ended;
}

}  // namespace loadline::http
