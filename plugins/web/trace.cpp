#include "trace.hpp"

#include <fmt/core.h>
#include <re2/re2.h>

#include "http/syntax.hpp"
#include "loadline/sdk/characters.hpp"
#include "loadline/sdk/text.hpp"

namespace loadline::web {
namespace {

/// It masks more than it shows, so that the cut leaves no part of a secret.
std::string masked_start(Session& session, std::string_view text, std::size_t length) {
  return std::string(sdk::start_of(session.scrub(text.substr(0, length + 4096)), length));
}

std::string quoted_lines(std::string_view mark, std::string_view text) {
  std::string lines;
  for (text = http::trimmed(text); !text.empty();)
    lines += fmt::format("{} {}\n", mark, sdk::take_field(text, '\n'));
  return lines;
}

std::string shown_text(Session& session, std::string_view mark, std::string_view text) {
  constexpr std::size_t kShown = 2000;
  return quoted_lines(mark, masked_start(session, text, kShown)) +
         (text.size() > kShown ? fmt::format("{} [{} bytes in all]\n", mark, text.size()) : "");
}

std::string shown_body(Session& session, std::string_view mark, std::string_view body) {
  return body.empty() ? "" : fmt::format("{}\n{}", mark, shown_text(session, mark, body));
}

std::string text_of_body(const http::Reply& reply) {
  std::string_view body = reply.body;
  // UTF-8 that is cut within a character would be taken for another encoding.
  for (std::size_t cut = 1; cut <= 3 && cut < body.size() && reply.body_size > body.size(); ++cut) {
    if (!is_utf8(body.substr(0, body.size() - cut))) continue;
    body.remove_suffix(cut);
    break;
  }
  return std::string(Reply(0, reply.head, body).text());
}

/// With a note in place of each streamed file.
std::string body_text(const http::Request& request) {
  std::string text(request.body.value_or(""));
  for (std::size_t index = request.files.size(); index-- > 0;) {
    const auto [at, file] = request.files[index];
    text.insert(at, fmt::format("[{} bytes of a file]", file->size()));
  }
  return text;
}

}  // namespace

std::string reply_start(Session& session, const http::Reply& reply) {
  static const RE2 blanks(R"(\s+)", RE2::Latin1);
  const std::vector<std::string_view> places = http::field_values(reply.head, "Location");
  std::string start = places.empty() ? masked_start(session, text_of_body(reply), 400)
                                     : "to " + masked_start(session, places.front(), 400);
  RE2::GlobalReplace(&start, blanks, " ");
  return fmt::format("{} {}", reply.status,
                     start.empty() ? "with no body" : sdk::start_of(start, 140));
}

void trace_exchange(Session& session, const std::string& step, const Exchange& exchange) {
  std::string head;
  exchange.request.append_head(head);
  if (exchange.reply.version == http::Version::kHttp2) head.replace(head.find("1.1\r"), 3, "2");
  const std::string& fault = exchange.failure.cause;
  session.worker_state.worker.trace(
      fmt::format("== {}\n{}{}{}{}{}\n", step, quoted_lines(">", session.scrub(head)),
                  shown_body(session, ">", body_text(exchange.request)),
                  quoted_lines("<", session.scrub(exchange.reply.head)),
                  shown_body(session, "<", text_of_body(exchange.reply)),
                  fault.empty() ? "" : "== Failed: " + fault + "\n"));
}

void trace_channel(Session& session, std::string_view title, std::string_view mark,
                   std::string_view bytes) {
  session.worker_state.worker.trace(
      fmt::format("== {}\n{}\n", title, shown_text(session, mark, bytes)));
}

}  // namespace loadline::web
