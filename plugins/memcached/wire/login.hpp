#pragma once

#include <string>
#include <string_view>

#include "wire/protocol.hpp"

// What opens a connection to a memcached that asks for a password: SASL PLAIN in the binary
// protocol, and a set that holds the user and password in the others.
namespace loadline::memcached {

std::string login_request(Dialect dialect, std::string_view user, std::string_view password);

enum class Login : std::uint8_t { kIncomplete, kAccepted, kRefused };

/// Takes the reply, of either dialect, off the front of `input` once it is whole.
Login take_login_reply(std::string_view& input);

/// Whether this reply to another command says that a login must come first.
bool demands_login(std::string_view reply);

}  // namespace loadline::memcached
