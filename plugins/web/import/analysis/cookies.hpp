#pragma once

#include "http/syntax.hpp"
#include "import/recording.hpp"
#include "loadline/sdk/text.hpp"

namespace loadline::web::importing {

/// "NAME=VALUE"
inline Header cookie_in(std::string_view pair) {
  const std::string_view name = sdk::take_field(pair, '=');
  return {std::string(http::trimmed(name)), std::string(http::trimmed(pair))};
}

inline std::vector<Header> cookies_sent_by(const Entry& entry) {
  std::vector<Header> all;
  for (const Header& header : entry.headers) {
    if (!http::equals_ignoring_case(header.name, "Cookie")) continue;
    for (std::string_view rest = header.value; !rest.empty();)
      all.push_back(cookie_in(sdk::take_field(rest, ';')));
  }
  return all;
}

inline std::vector<Header> cookies_set_by(const Entry& entry) {
  std::vector<Header> all;
  for (std::string_view line : http::field_values(entry.reply_head, "Set-Cookie"))
    all.push_back(cookie_in(sdk::take_field(line, ';')));
  return all;
}

}  // namespace loadline::web::importing
