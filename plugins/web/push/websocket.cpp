#include "push/websocket.hpp"

#include <openssl/sha.h>
#include <wslay/wslay.h>

#include <array>
#include <cstring>

#include "http/syntax.hpp"

namespace loadline::web {
namespace {

// NOLINTBEGIN(*-reinterpret-cast): the libraries take bytes as unsigned
const std::uint8_t* as_unsigned(std::string_view bytes) {
  return reinterpret_cast<const std::uint8_t*>(bytes.data());
}

std::string_view as_characters(const std::uint8_t* bytes, std::size_t size) {
  return {reinterpret_cast<const char*>(bytes), size};
}
// NOLINTEND(*-reinterpret-cast)

}  // namespace

class WebSocket::Codec {
 public:
  Codec(std::uint64_t largest, sdk::Random& random) : random_(random) {
    static constexpr wslay_event_callbacks kCallbacks{
        &read, &write, &make_mask, &begin_frame, nullptr, &end_frame, &take_message};
    if (wslay_event_context_client_init(&context, &kCallbacks, this) != 0) throw std::bad_alloc();
    wslay_event_config_set_max_recv_msg_length(context, largest);
  }
  Codec(const Codec&) = delete;
  Codec& operator=(const Codec&) = delete;
  ~Codec() { wslay_event_context_free(context); }

  [[nodiscard]] bool is_between_messages() const { return bytes_held_ == 0 && !awaits_fragment_; }

  wslay_event_context_ptr context = nullptr;
  std::string_view input;  ///< These three are set for each call of wslay.
  std::vector<Push>* pushes = nullptr;
  std::string* output = nullptr;

 private:
  static Codec& self(void* user) { return *static_cast<Codec*>(user); }

  static ssize_t read(wslay_event_context_ptr context, std::uint8_t* buffer, std::size_t size,
                      int /*flags*/, void* user) {
    std::string_view& input = self(user).input;
    if (input.empty()) {
      wslay_event_set_error(context, WSLAY_ERR_WOULDBLOCK);
      return -1;
    }
    size = std::min(size, input.size());
    std::memcpy(buffer, input.data(), size);
    input.remove_prefix(size);
    self(user).bytes_held_ += size;
    return static_cast<ssize_t>(size);
  }
  static ssize_t write(wslay_event_context_ptr /*context*/, const std::uint8_t* bytes,
                       std::size_t size, int /*flags*/, void* user) {
    *self(user).output += as_characters(bytes, size);
    return static_cast<ssize_t>(size);
  }
  static int make_mask(wslay_event_context_ptr /*context*/, std::uint8_t* mask, std::size_t size,
                       void* user) {
    std::generate_n(mask, size,
                    [&] { return static_cast<std::uint8_t>(self(user).random_.bits()); });
    return 0;
  }
  /// wslay refuses a length that is not in its shortest form, so the header's size follows from it.
  static void begin_frame(wslay_event_context_ptr /*context*/,
                          const wslay_event_on_frame_recv_start_arg* frame, void* user) {
    const std::uint64_t size = frame->payload_length;
    self(user).frame_size_ = size + (size < 126 ? 2 : size < 65536 ? 4 : 10);
    if (frame->opcode < WSLAY_CONNECTION_CLOSE) self(user).awaits_fragment_ = frame->fin == 0;
  }
  static void end_frame(wslay_event_context_ptr /*context*/, void* user) {
    self(user).bytes_held_ -= self(user).frame_size_;
  }
  static void take_message(wslay_event_context_ptr /*context*/,
                           const wslay_event_on_msg_recv_arg* message, void* user) {
    std::vector<Push>& pushes = *self(user).pushes;
    const std::string_view data = as_characters(message->msg, message->msg_length);
    if (message->opcode == WSLAY_CONNECTION_CLOSE) {
      pushes.push_back(
          {Push::Kind::kClose, data.empty() ? "" : std::to_string(message->status_code)});
    } else if (message->opcode == WSLAY_PONG) {
      pushes.push_back({Push::Kind::kPong, std::string(data)});
    } else if (message->opcode != WSLAY_PING) {
      pushes.push_back({Push::Kind::kMessage, std::string(data), "message"});
    }
  }

  sdk::Random& random_;
  std::uint64_t bytes_held_ = 0;  ///< Read by wslay, and not part of a whole frame yet.
  std::uint64_t frame_size_ = 0;
  bool awaits_fragment_ = false;
};

std::string websocket_accept_for(std::string_view key) {
  const std::string text = std::string(key) + "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
  std::array<std::uint8_t, SHA_DIGEST_LENGTH> digest{};
  SHA1(as_unsigned(text), text.size(), digest.data());
  return http::base64(as_characters(digest.data(), digest.size()));
}

WebSocket::WebSocket(std::uint64_t largest, std::uint64_t seed) : largest_(largest), random_(seed) {
  std::string bytes(16, '\0');
  for (char& byte : bytes) byte = static_cast<char>(random_.bits());
  key_ = http::base64(bytes);
}

WebSocket::~WebSocket() = default;

void WebSocket::ask_for_upgrade(std::string& headers) const {
  http::erase_fields(headers,
                     {"Connection", "Upgrade", "Sec-WebSocket-Version", "Sec-WebSocket-Key"});
  headers +=
      "Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n"
      "Sec-WebSocket-Key: " +
      key_ + "\r\n";
}

http::Failure WebSocket::failure_in(std::string_view head, std::string_view headers) const {
  if (!http::equals_ignoring_case(http::field_value(head, "Upgrade"), "websocket"))
    return {"the server switched to another protocol than WebSocket", LL_ERROR_WRONG_REPLY};
  if (!http::lists_token(head, "Connection", "upgrade"))
    return {"the server's switch to WebSocket lacks Connection: Upgrade", LL_ERROR_WRONG_REPLY};
  const std::string_view protocol = http::field_value(head, "Sec-WebSocket-Protocol");
  if (!protocol.empty() && !http::lists_token(headers, "Sec-WebSocket-Protocol", protocol))
    return {"the server chose a Sec-WebSocket-Protocol that was not offered", LL_ERROR_WRONG_REPLY};
  if (http::field_value(head, "Sec-WebSocket-Accept") != websocket_accept_for(key_))
    return {"the server's Sec-WebSocket-Accept is wrong", LL_ERROR_WRONG_REPLY};
  if (!http::field_value(head, "Sec-WebSocket-Extensions").empty()) {
    return {"the server uses a WebSocket extension", LL_ERROR_WRONG_REPLY,
            "None is supported, so send no Sec-WebSocket-Extensions header."};
  }
  return {};
}

http::Failure WebSocket::take(std::string_view bytes, std::vector<Push>& pushes,
                              std::string& wire) {
  if (!codec_) codec_ = std::make_unique<Codec>(largest_, random_);
  Codec& own = *codec_;
  own.input = bytes;
  own.pushes = &pushes;
  std::string answers;
  own.output = &answers;
  const bool is_sound =
      wslay_event_recv(own.context) == 0 && (wslay_event_get_read_enabled(own.context) != 0 ||
                                             wslay_event_get_close_received(own.context) != 0);
  wslay_event_send(own.context);
  if (!has_sent_close_) wire += answers;
  has_sent_close_ = has_sent_close_ || wslay_event_get_close_sent(own.context) != 0;
  if (is_sound) {
    if (own.is_between_messages()) codec_.reset();
    return {};
  }
  if (wslay_event_get_status_code_sent(own.context) == WSLAY_CODE_MESSAGE_TOO_BIG)
    return {"a message is larger than workload.max_body", LL_ERROR_WRONG_REPLY, "Raise that key."};
  return {"the server broke the rules of WebSocket", LL_ERROR_WRONG_REPLY};
}

void WebSocket::send(Frame frame, std::string_view data, std::string& wire) {
  if (std::exchange(has_sent_close_, has_sent_close_ || frame == Frame::kClose)) return;
  Codec writer(largest_, random_);
  writer.output = &wire;
  const wslay_event_msg message{static_cast<std::uint8_t>(frame), as_unsigned(data), data.size()};
  if (frame == Frame::kClose) {
    wslay_event_queue_close(writer.context, WSLAY_CODE_NORMAL_CLOSURE, nullptr, 0);
  } else {
    wslay_event_queue_msg(writer.context, &message);
  }
  wslay_event_send(writer.context);
}

}  // namespace loadline::web
