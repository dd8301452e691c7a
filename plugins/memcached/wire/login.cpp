#include "wire/login.hpp"

#include "wire/binary_header.hpp"

namespace loadline::memcached {
namespace {

bool is_binary_reply(std::string_view reply) {
  return reply.starts_with(static_cast<char>(BinaryHeader::kResponse));
}

}  // namespace

std::string login_request(Dialect dialect, std::string_view user, std::string_view password) {
  if (dialect != Dialect::kBinary) {
    // It expires at once, so that a server that wants no login does not keep the password.
    const std::string size = std::to_string(user.size() + 1 + password.size());
    return ("set auth 0 -1 " + size + "\r\n").append(user).append(" ").append(password) + "\r\n";
  }
  constexpr std::uint8_t kSaslAuth = 0x21;
  constexpr std::string_view kMechanism = "PLAIN";
  const std::string body =
      std::string(kMechanism).append(1, '\0').append(user).append(1, '\0').append(password);
  std::string request;
  BinaryHeader{.opcode = kSaslAuth,
               .key_size = kMechanism.size(),
               .body_size = static_cast<std::uint32_t>(body.size())}
      .append_to(request);
  return request + body;
}

Login take_login_reply(std::string_view& input) {
  constexpr std::size_t kLongestReply = 1024;
  std::size_t size = std::min(input.find('\n'), kLongestReply) + 1;
  bool is_accepted = input.starts_with("STORED\r\n");
  if (is_binary_reply(input)) {
    if (input.size() < BinaryHeader::kSize) return Login::kIncomplete;
    const BinaryHeader header = BinaryHeader::read(input);
    size = BinaryHeader::kSize + header.body_size;
    is_accepted = header.status == 0;
  }
  if (size > input.size())
    return input.size() < kLongestReply ? Login::kIncomplete : Login::kRefused;
  input.remove_prefix(size);
  return is_accepted ? Login::kAccepted : Login::kRefused;
}

bool demands_login(std::string_view reply) {
  constexpr std::uint16_t kAuthError = 0x20;
  return is_binary_reply(reply)
             ? reply.size() >= BinaryHeader::kSize && BinaryHeader::read(reply).status == kAuthError
             : reply.starts_with("CLIENT_ERROR unauthenticated");
}

}  // namespace loadline::memcached
