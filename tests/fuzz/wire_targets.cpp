// Parsers of what comes over a network.

#include <fmt/core.h>

#include "examples/servers/origin/http.hpp"
#include "examples/servers/proxy/reply.hpp"
#include "http/cookie_jar.hpp"
#include "http/reply_reader.hpp"
#include "http/syntax.hpp"
#include "loadline/sdk/text.hpp"
#include "plugins/memcached/wire/protocol.hpp"
#include "plugins/memcached/wire/stats.hpp"
#include "plugins/memcached/wire/udp_frame.hpp"
#include "plugins/redis/cluster/nodes.hpp"
#include "plugins/redis/cluster/slot.hpp"
#include "plugins/redis/wire/errors.hpp"
#include "plugins/redis/wire/info.hpp"
#include "plugins/redis/wire/verbs.hpp"
#include "plugins/video/net/reply_check.hpp"
#include "plugins/web/net/asset_cache.hpp"
#include "plugins/web/push/event_stream.hpp"
#include "plugins/web/push/push_stamps.hpp"
#include "plugins/web/push/websocket.hpp"
#include "plugins/web/script/escape.hpp"
#include "plugins/web/script/known_pages.hpp"
#include "plugins/web/script/reply.hpp"
#include "plugins/web/select/html_form.hpp"
#include "plugins/web/select/link_base.hpp"
#include "tests/fuzz/targets.hpp"

namespace loadline::fuzz {
namespace {

std::uint8_t take_byte(std::string_view& bytes) {
  if (bytes.empty()) return 0;
  return static_cast<std::uint8_t>(std::exchange(bytes, bytes.substr(1)).front());
}

/// Offers `parse` the unused bytes after each piece, until it gives false.
template <class Parse>
void stream(std::string_view bytes, std::size_t piece, Parse parse) {
  std::string unused;
  for (std::size_t at = 0; at < bytes.size(); at += piece) {
    if (!parse(unused.append(bytes.substr(at, piece)))) return;
  }
}

/// `transcript(bytes, piece)` tells what was understood, which is something if they are accepted.
template <class Transcript>
bool same_in_any_pieces(std::string_view bytes, Transcript transcript) {
  const std::string whole = transcript(bytes, bytes.size());
  for (const std::size_t piece : {1U, 7U})
    require(transcript(bytes, piece) == whole, "it matters where the stream is cut");
  return !whole.empty();
}

/// The first byte is the verb that every request had.
template <memcached::Dialect kDialect>
bool memcached_replies(std::string_view input) {
  memcached::parse_stats(input);
  const std::uint8_t choice = take_byte(input);
  const auto verb = static_cast<memcached::Verb>(choice % memcached::kVerbNames.size());
  return same_in_any_pieces(input, [&](std::string_view bytes, std::size_t piece) {
    const auto protocol = memcached::make_protocol(kDialect);
    memcached::Exchange exchange;
    const auto ask = [&] {
      exchange.reset(verb);
      exchange.verifies = choice >= 128;
      exchange.add({}, "a");
      if (is_read(verb)) exchange.add({}, "b");
    };
    ask();
    std::string seen;
    stream(bytes, piece, [&](std::string& unused) {
      std::string_view rest = unused;
      auto progress = memcached::Progress::kComplete;
      while (!rest.empty() &&
             (progress = protocol->parse(rest, exchange)) == memcached::Progress::kComplete) {
        seen += fmt::format("{} {} {};", exchange.error, static_cast<int>(exchange.result),
                            exchange.items.back().found);
        ask();
      }
      unused = std::string(rest);
      return progress != memcached::Progress::kOutOfStep;
    });
    return seen;
  });
}

/// The first byte is the verb that every request had, with how many keys and replies.
bool redis_replies(std::string_view input) {
  using Progress = redis::ReplyReader::Progress;
  const std::uint8_t choice = take_byte(input);
  const auto verb = static_cast<kv::Verb>(choice % 16 % (kv::kVerbNames.size() + 1));
  redis::parse_replies(input);
  return same_in_any_pieces(input, [&](std::string_view bytes, std::size_t piece) {
    redis::ReplyReader reader;
    kv::Exchange exchange;
    const auto ask = [&] {
      exchange.reset(verb);
      exchange.verifies = choice >= 128;
      exchange.add({.value_size = 2}, "a");
      if (is_read(verb) && (choice & 16U) != 0) exchange.add({}, "b");
    };
    ask();
    std::string seen;
    stream(bytes, piece, [&](std::string& unused) {
      std::string_view rest = unused;
      auto progress = Progress::kComplete;
      while ((progress = reader.read(rest, exchange, (choice & 32U) != 0 ? 2 : 1)) ==
             Progress::kComplete) {
        seen += fmt::format("{} {} {};", exchange.error, static_cast<int>(exchange.result),
                            exchange.items.back().found);
        ask();
      }
      unused = std::string(rest);
      require(progress == Progress::kOutOfStep || unused.size() < 200'000, "it holds too much");
      return progress != Progress::kOutOfStep;
    });
    return seen;
  });
}

/// What Redis says inside a reply: an error, a list of nodes, or its statistics.
bool redis_texts(std::string_view input) {
  require(!redis::name_error(input).cause.empty(), "an error has no name");
  const std::optional<redis::Redirection> redirection = redis::parse_redirection(input);
  require(!redirection || redirection->slot < redis::kSlots, "there is no such slot");
  const std::vector<redis::Node> nodes = redis::parse_nodes(input);
  for (const redis::Node& node : nodes) {
    for (const auto& [first, last] : node.slots)
      require(first <= last && last < redis::kSlots, "there are no such slots");
  }
  return !redis::Info(input).fields.empty() || redirection || !nodes.empty();
}

/// Each datagram has its size before it.
bool udp_frames(std::string_view input) {
  memcached::Reassembly reassembly;
  std::size_t added = 0;
  while (!input.empty()) {
    const std::size_t size = take_byte(input);
    const std::string_view datagram = input.substr(0, size);
    input.remove_prefix(datagram.size());
    const auto frame = memcached::UdpFrame::read(datagram);
    if (!frame) continue;
    using Step = memcached::Reassembly::Step;
    const Step step = reassembly.add(*frame);
    if (step == Step::kDuplicate || step == Step::kInconsistent) continue;
    added += frame->payload.size();
    if (step == Step::kIncomplete) continue;
    std::string scratch;
    require(reassembly.message(*frame, scratch).size() == added, "a message is not its parts");
    return true;
  }
  return false;
}

/// The first byte chooses the request. The outcome must not depend on how the bytes are cut.
bool http_reply(std::string_view input) {
  const unsigned choice = take_byte(input);
  std::optional<std::string> outcome;
  bool is_whole = false;
  for (const std::size_t piece : {input.size(), std::size_t{1}, std::size_t{7}}) {
    http::Reply reply;
    reply.begin({100, 100'000, choice % 7 != 1});
    http::ReplyReader reader;
    reader.begin(reply, choice % 11 == 10);
    stream(input, piece, [&](std::string& unused) {
      const std::size_t used = reader.take(unused);
      require(used <= unused.size() && reply.body.size() <= 100, "it read too much");
      unused.erase(0, used);
      return reader.is_reading();
    });
    if (reader.is_reading()) reader.take_close(true);
    is_whole = reader.fault() == http::Fault::kNone;
    if (reply.has_head())
      video::check_reply({.form = static_cast<video::Fetch::Form>(choice % 5),
                          .first = 2,
                          .size = 3,
                          .file_size = 10},
                         reply);
    const std::string seen =
        is_whole ? reply.head + reply.body + std::to_string(reply.body_size) : "";
    require(outcome.value_or(seen) == seen, "the pieces change the reply");
    outcome = seen;
  }
  return is_whole;
}

/// The headers' meaning, the page's links and the escapes.
bool web_reply(std::string_view input) {
  const std::string_view head = input.substr(0, input.find("\r\n\r\n"));
  web::Reply reply(200, head, input.substr(head.size()));
  web::AssetCache().store("/", head, 1, 1'800'000'000);
  const http::CookieJar::Place place{"www.example.com", "/a/b"};
  http::CookieJar jar(true);
  for (const std::string_view line : http::field_values(head, "Set-Cookie"))
    jar.take(line, place, 1);
  std::string cookies;
  jar.append_to(cookies, place, 1);
  require(http::is_field_value(cookies), "a cookie breaks out of its header");
  reply.find(web::JsonQuery("/a/0"));
  for (const auto context : {web::Context::kUrl, web::Context::kJson, web::Context::kHtml})
    web::unescaped(reply.body, context);
  require(web::unescaped(escaped(input, web::Context::kUrl), web::Context::kUrl) == input,
          "an escape changes the text");
  web::KnownPages known;
  const web::PageAssets* found = known.assets_of(reply);
  if (found == nullptr) return false;
  const web::LinkBase base("http://www.example.com/a/b", found->base, reply.charset().charset);
  for (const web::Asset& asset : found->assets)
    require(http::is_field_value(base.url_of(asset.link)), "a link breaks out of its line");
  return !found->assets.empty();
}

template <class Query>
std::optional<Query> take_query(std::string_view& input) {
  try {
    return Query(sdk::take_line(input));
  } catch (const std::invalid_argument&) {
    return std::nullopt;
  }
}

/// The first line is the query, and the rest the document.
bool json_query(std::string_view input) {
  const auto query = take_query<web::JsonQuery>(input);
  const auto document = web::JsonDocument::parse(input);
  if (!query || !document) return false;
  const auto ids = query->find(*document).value_or(std::vector<web::JsonDocument::Id>());
  require(std::ranges::adjacent_find(ids, std::greater_equal()) == ids.end(),
          "matches are out of order");
  if (!ids.empty() && document->kind(ids[0]) != web::JsonDocument::Kind::kString) {
    require(web::JsonDocument::parse(document->text(ids[0], query->style())).has_value(),
            "a match is not JSON");
  }
  return !ids.empty();
}

/// The first line is the selector, and the rest the page.
bool css_selector(std::string_view input) {
  const auto selector = take_query<web::CssSelector>(input);
  const web::HtmlPage page(input);
  web::submit_form(page, web::CssSelector("form"));
  if (!selector) return false;
  const std::vector<web::HtmlPage::Id> ids = selector->find(page);
  for (const web::HtmlPage::Id id : ids)
    require(id < page[id].end && page[id].end <= page.size(), "an element leaves the page");
  return !ids.empty() && !page.text(ids[0]).empty();
}

bool proxy_requests(std::string_view input) {
  using Kind = proxy::RequestReader::Kind;
  return same_in_any_pieces(input, [](std::string_view bytes, std::size_t piece) {
    proxy::RequestReader reader(100);
    proxy::Request request;
    std::string seen;
    stream(bytes, piece, [&](std::string& unused) {
      for (Kind kind = Kind::kAnswer; kind != Kind::kIncomplete;) {
        const proxy::RequestReader::Step step = reader.next(unused, request);
        kind = step.kind;
        seen += kind == Kind::kForward ? request.bytes : std::string(step.text);
        if (kind == Kind::kForward && request.verb == proxy::Verb::kGet)
          seen += request.shard(request.key_ends.size() - 1, request.key_ends.size());
        unused.erase(0, step.used);
      }
      return true;
    });
    return seen;
  });
}

bool proxy_reply(std::string_view input) {
  using State = proxy::ReplyReader::State;
  proxy::ReplyReader reader;
  reader.begin(static_cast<proxy::Verb>(take_byte(input) % proxy::kVerbs.size()));
  State state = State::kIncomplete;
  stream(input, 1,
         [&](std::string& all) { return (state = reader.read(all)) == State::kIncomplete; });
  require(state != State::kDone || reader.last_line() < input.size(), "it read too much");
  return state == State::kDone;
}

bool origin_requests(std::string_view input) {
  constexpr std::uint64_t kFileSize = 10;
  bool is_served = false;
  stream(input, 5, [&](std::string& unused) {
    while (const std::optional<origin::Request> request = origin::take_request(unused)) {
      if (request->refusal != 0) return false;
      require(request->path.find('\0') == std::string::npos, "a path holds a zero");
      const origin::Reply reply = origin::choose_range(request->range, kFileSize);
      require(reply.first <= reply.end && reply.end <= kFileSize, "a range leaves the file");
      is_served = head_of(reply, *request).ends_with("\r\n\r\n");
    }
    return true;
  });
  return is_served;
}

std::string transcript_of(const std::vector<web::Push>& pushes) {
  std::string text;
  for (const web::Push& push : pushes)
    text += fmt::format("{} {} {} {}\n", static_cast<int>(push.kind), push.event, push.data,
                        web::stamps_in(push.data).size());
  return text;
}

bool websocket_frames(std::string_view input) {
  return same_in_any_pieces(input, [](std::string_view bytes, std::size_t piece) {
    web::WebSocket socket(1000, 1);
    std::vector<web::Push> pushes;
    std::string wire;
    stream(bytes, piece, [&](std::string& unused) {
      return !socket.take(std::exchange(unused, {}), pushes, wire);
    });
    return transcript_of(pushes);
  });
}

bool event_stream(std::string_view input) {
  return same_in_any_pieces(input, [](std::string_view bytes, std::size_t piece) {
    web::EventStreamReader reader(1000);
    std::vector<web::Push> pushes;
    stream(bytes, piece,
           [&](std::string& unused) { return reader.take(std::exchange(unused, {}), pushes); });
    return transcript_of(pushes) + reader.last_id();
  });
}

}  // namespace

Targets wire_targets() {
  using memcached::Dialect;
  return {{"memcached_text", memcached_replies<Dialect::kText>},
          {"memcached_binary", memcached_replies<Dialect::kBinary>},
          {"memcached_meta", memcached_replies<Dialect::kMeta>},
          {"redis_replies", redis_replies},
          {"redis_texts", redis_texts},
          {"udp_frames", udp_frames},
          {"http_reply", http_reply},
          {"web_reply", web_reply},
          {"json_query", json_query},
          {"css_selector", css_selector},
          {"websocket_frames", websocket_frames},
          {"event_stream", event_stream},
          {"proxy_requests", proxy_requests},
          {"proxy_reply", proxy_reply},
          {"origin_requests", origin_requests}};
}

}  // namespace loadline::fuzz
