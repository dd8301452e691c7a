#include "net/access.hpp"

#include <algorithm>
#include <array>

namespace loadline::redis {
namespace {

template <std::size_t kCount>
bool has_replies(const char* bytes, std::size_t size) {
  const std::optional<std::vector<Reply>> replies = parse_replies({bytes, size});
  // A server may hang up after an error.
  return !replies || replies->size() >= kCount || (!replies->empty() && replies->back().error);
}

}  // namespace

Access::Access(const sdk::Option& options)
    : tls(options["tls"].tls()), database(options["database"].integer(0, INT32_MAX)) {
  const auto add = [&](const std::vector<std::string_view>& words) {
    handshake += command_of(words);
    ++handshake_replies;
  };
  const sdk::Option auth = options["auth"];
  const bool logs_in = auth["user"] || auth["password"];
  if (logs_in) password_ = auth.require("password").bytes().value;
  const std::string user = auth["user"] ? auth["user"].text() : "default";
  if (options["protocol"].choice({"resp2", "resp3"}) == 1) {
    logs_in ? add({"HELLO", "3", "AUTH", user, password_}) : add({"HELLO", "3"});
  } else if (logs_in) {
    auth["user"] ? add({"AUTH", user, password_}) : add({"AUTH", password_});
  }
  if (database != 0) add({"SELECT", Digits(database).text()});
}

std::string_view Access::without_password(std::string_view error) const {
  error = error.substr(0, error.find(", with args"));
  const bool quotes_it = !password_.empty() && error.find(password_) != std::string_view::npos;
  return quotes_it ? error.substr(0, error.find(' ')) : error;
}

Access::Answer Access::ask(sdk::Inspection& inspection, std::uint32_t server,
                           std::string_view command) const {
  using enum Answer::Kind;
  constexpr ll_ns kSecond = 1'000'000'000;
  constexpr std::array kTests{has_replies<1>, has_replies<2>, has_replies<3>};
  const auto [kind, text] = inspection.ask({.server = server,
                                            .tls = tls,
                                            .is_complete = kTests.at(handshake_replies),
                                            .timeout = (tls != nullptr ? 5 : 2) * kSecond},
                                           handshake + std::string(command));
  if (kind != LL_ANSWERED) return {kind == LL_UNREACHABLE ? kUnreachable : kUnanswered, {text}};
  const std::optional<std::vector<Reply>> replies = parse_replies(text);
  if (!replies) return {kUnanswered, {"its reply is not RESP"}};
  for (std::size_t index = 0; index < handshake_replies; ++index) {
    if (const std::optional<std::string>& error = replies->at(index).error)
      return {kLoginRefused, {std::string(without_password(*error))}};
  }
  return {kAnswered, replies->at(handshake_replies)};
}

}  // namespace loadline::redis
