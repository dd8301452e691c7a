#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "loadline/sdk/inspection.hpp"
#include "wire/resp.hpp"

namespace loadline::redis {

/// How a connection is opened: TLS, and the commands that come before any other.
class Access {
 public:
  /// Reads `tls`, `protocol`, `auth` and `database`.
  explicit Access(const sdk::Option& options);

  struct Answer {
    enum class Kind : std::uint8_t { kAnswered, kUnreachable, kUnanswered, kLoginRefused };
    Kind kind = Kind::kUnanswered;
    Reply reply;  ///< If there is none, its error says why.
  };
  /// Opens a connection of its own for one command, and waits for the reply.
  Answer ask(sdk::Inspection& inspection, std::uint32_t server, std::string_view command) const;
  /// What a server's refusal of the handshake may show: not the password, however short it is.
  [[nodiscard]] std::string_view without_password(std::string_view error) const;

  const ll_tls* tls;
  std::uint64_t database;
  std::string handshake;
  std::uint32_t handshake_replies = 0;

 private:
  std::string password_;
};

}  // namespace loadline::redis
