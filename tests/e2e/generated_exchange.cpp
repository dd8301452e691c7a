#include "tests/e2e/generated_exchange.hpp"

#include <brotli/encode.h>
#include <fmt/core.h>
#include <zlib.h>
#include <zstd.h>

namespace loadline::testing {
namespace {

using Ending = GeneratedExchange::Ending;

std::string one_of(sdk::Random& random, const std::vector<std::string>& texts) {
  return texts[random.below(texts.size())];
}

/// `coding` is one of HTTP's, or "raw" for deflate without its wrapper.
std::string encoded(std::string plain, const std::string& coding) {
  std::string out(plain.size() + 1000, '\0');
  std::size_t size = out.size();
  auto* from = reinterpret_cast<std::uint8_t*>(plain.data());
  auto* to = reinterpret_cast<std::uint8_t*>(out.data());
  if (coding == "zstd") {
    size = ZSTD_compress(to, size, from, plain.size(), 1);
  } else if (coding == "br") {
    BrotliEncoderCompress(1, BROTLI_DEFAULT_WINDOW, BROTLI_MODE_GENERIC, plain.size(), from, &size,
                          to);
  } else {
    z_stream stream{from, static_cast<uInt>(plain.size()), 0, to, static_cast<uInt>(size)};
    deflateInit2(&stream, 1, Z_DEFLATED,
                 coding == "gzip"  ? 31
                 : coding == "raw" ? -15
                                   : 15,
                 8, Z_DEFAULT_STRATEGY);
    deflate(&stream, Z_FINISH);
    size = stream.total_out;
    deflateEnd(&stream);
  }
  return out.substr(0, size);
}

std::string in_chunks(sdk::Random& random, std::string_view body) {
  std::string out;
  while (!body.empty()) {
    const std::string_view chunk = body.substr(0, 1 + random.below(body.size()));
    out += fmt::format(fmt::runtime(one_of(random, {"{:x}", "{:X}", "00{:x}", "{:x};name=value"})),
                       chunk.size());
    out.append("\r\n").append(chunk).append("\r\n");
    body.remove_prefix(chunk.size());
  }
  return out + "0\r\n" + one_of(random, {"", "", "X-Mark: late\r\n"}) + "\r\n";
}

std::string cookie_line(sdk::Random& random) {
  return fmt::format("{}: {}={}{}{}\r\n", one_of(random, {"Set-Cookie", "set-cookie"}),
                     one_of(random, {"a", "b", "c"}),
                     one_of(random, {"1", "two", "\"q\"", "x=y", ""}),
                     one_of(random, {"; Path=/", "; path=/; HttpOnly", "", "; Path=/else"}),
                     one_of(random, {"", "", "; Max-Age=0", "; Max-Age=1000"}));
}

struct Parts {
  std::string interim;
  std::string status = "HTTP/1.1 200 OK\r\n";
  std::string fields;
  std::string framing;
  std::string payload;

  [[nodiscard]] std::string head() const { return interim + status + fields + framing + "\r\n"; }
};

void choose_content(sdk::Random& random, GeneratedExchange& exchange, Parts& parts) {
  const std::uint64_t size = std::vector<std::uint64_t>{0, 5, 300, 5000, 70'000}[random.below(5)];
  while (exchange.body.size() < size) exchange.body += std::to_string(random.below(1000));
  parts.payload = exchange.body;
  const std::string coding =
      one_of(random, {"", "", "", "", "gzip", "deflate", "raw", "br", "zstd", "gzip, br"});
  if (coding.empty()) return;
  parts.payload = coding == "gzip, br" ? encoded(encoded(exchange.body, "gzip"), "br")
                                       : encoded(exchange.body, coding);
  parts.fields += "Content-Encoding: " + (coding == "raw" ? "deflate" : coding) + "\r\n";
}

void choose_framing(sdk::Random& random, GeneratedExchange& exchange, Parts& parts) {
  const std::string length = fmt::format("Content-Length: {}\r\n", parts.payload.size());
  const std::uint64_t kind = random.below(10);
  parts.framing = kind == 0 ? length + length : length;
  if (kind >= 1 && kind <= 4) {
    parts.framing = (kind == 1 ? length : "") + one_of(random, {"Transfer-Encoding: chunked\r\n",
                                                                "transfer-encoding:Chunked\r\n"});
    parts.payload = in_chunks(random, parts.payload);
  } else if (kind == 5 || kind == 6) {
    parts.framing = (kind == 5 ? "" : length) + "Connection: close\r\n";
    parts.status = one_of(random, {parts.status, "HTTP/1.0 200 OK\r\n"});
    exchange.ending = Ending::kCloses;
  } else if (kind == 7) {
    parts = {.status =
                 one_of(random, {"HTTP/1.1 204 No Content\r\n", "HTTP/1.1 304 Not Modified\r\n"})};
    exchange.body.clear();
  }
}

void add_oddities(sdk::Random& random, Parts& parts) {
  parts.interim = one_of(
      random, {"", "", "", "HTTP/1.1 100 Continue\r\n\r\n",
               "HTTP/1.1 103 Early Hints\r\nX-Mark: early\r\n\r\nHTTP/1.1 102 Processing\r\n\r\n"});
  if (parts.status == Parts().status)
    parts.status = one_of(random, {parts.status, "HTTP/1.1 200\r\n", "HTTP/1.1 200 \r\n",
                                   "HTTP/1.1 299 Caf\xE9\r\n", "HTTP/1.1 200 OK\n"});
  for (std::uint64_t left = random.below(4); left > 0; --left)
    parts.fields +=
        one_of(random, {"X-Mark: one\r\n", "x-mark:two \r\n", "X-Empty:\r\n", "X-Fold: a\r\n b\r\n",
                        "X-Bare: a\n", "Odd Name: a\r\n", "X-Bytes: \xFF\x01\r\n",
                        "X-Long: " + std::string(20'000, 'x') + "\r\n", cookie_line(random)});
}

std::string repeated(const std::string& text, int times) {
  std::string all;
  while (times-- > 0) all += text;
  return all;
}

/// Gives the reply.
std::string break_somehow(sdk::Random& random, GeneratedExchange& exchange) {
  const std::string ok = "HTTP/1.1 200 OK\r\n";
  const std::string chunked = ok + "Transfer-Encoding: chunked\r\n\r\n";
  const std::string line = "X-Filler: " + std::string(1000, 'x') + "\r\n";
  const auto cut = [&](const std::string& coding) {
    const std::string data = encoded(line, coding);
    return ok + "Content-Encoding: " + coding + "\r\n\r\n" + data.substr(0, data.size() - 2);
  };
  const std::vector<std::pair<std::string, std::string>> faults{
      {cut("gzip"), "ends too early"},
      {cut("br"), "ends too early"},
      {cut("zstd"), "ends too early"},
      {"", "closed by the server"},
      {ok + "Content-Le", "closed by the server"},
      {ok + "X-A: b\r\n", "closed by the server"},
      {"HTTP/1.1 100 Continue\r\n\r\n", "closed by the server"},
      {ok + "Content-Length: 10\r\n\r\n123", "short body"},
      {ok + "Content-Length: 100000\r\n\r\n" + std::string(50'000, 'x'), "short body"},
      {chunked + "5\r\n12345\r\n", "short body"},
      {chunked + "5\r\n12", "short body"},
      {"SSH-2.0-OpenSSH\r\n\r\n", "not HTTP"},
      {"HTTP/1.1 abc\r\n\r\n", "not HTTP"},
      {"HTTP/3.7 200 OK\r\n\r\n", "not HTTP"},
      {ok + "no colon\r\nContent-Length: 0\r\n\r\n", "malformed header"},
      {ok + std::string("X: a\0b\r\n", 8) + "Content-Length: 0\r\n\r\n", "malformed header"},
      {ok + "Content-Length: -1\r\n\r\n", "Content-Length is invalid"},
      {ok + "Content-Length: many\r\n\r\n", "Content-Length is invalid"},
      {ok + "Content-Length: 1\r\nContent-Length: 2\r\n\r\n12", "Content-Length is invalid"},
      {ok + repeated(line, 300), "headers are too long"},
      {ok + "X: " + std::string(300'000, 'x'), "headers are too long"},
      {repeated("HTTP/1.1 103 Hints\r\n" + line + "\r\n", 300), "headers are too long"},
      {chunked + "0\r\n" + repeated(line, 300), "headers are too long"},
      {chunked + "zz\r\n12345\r\n0\r\n\r\n", "chunks are malformed"},
      {chunked + "fffffffffffffffff\r\n12345\r\n", "chunks are malformed"},
      {ok + "Content-Encoding: gzip\r\nContent-Length: 12\r\n\r\nnot gzip ...",
       "cannot be decompressed"},
      {ok + "Content-Encoding: rot13\r\nContent-Length: 3\r\n\r\nabc", "cannot be decompressed"},
      {"HTTP/1.1 101 Switching Protocols\r\nUpgrade: x\r\n\r\n", "switched to another protocol"},
      {ok + "Content-Length: 200001\r\n\r\n" + std::string(200'001, 'x'), "max_body"},
      {"HTTP/1.1 503 Busy\r\nConnection: close\r\nContent-Length: 0\r\n\r\n", "HTTP 503"},
      {ok + "\r\nuntil a reset", "short body"}};
  const auto& [reply, fault] = faults[random.below(faults.size())];
  exchange.fault = fault;
  const bool may_reset =
      reply.size() < 100 && (fault == "short body" || fault == "closed by the server");
  exchange.ending = reply.ends_with("reset") || (may_reset && random.below(2) == 0)
                        ? Ending::kResets
                        : Ending::kCloses;
  return reply;
}

}  // namespace

GeneratedExchange generate_exchange(sdk::Random& random) {
  GeneratedExchange exchange{one_of(random, {"GET", "GET", "POST", "PUT", "DELETE", "PURGE"})};
  std::string reply;
  std::uint64_t cuts = random.below(4);
  if (random.below(5) < 2) {
    reply = break_somehow(random, exchange);
  } else {
    Parts parts;
    choose_content(random, exchange, parts);
    choose_framing(random, exchange, parts);
    add_oddities(random, parts);
    if (random.below(8) == 0) exchange.method = "HEAD";
    if (exchange.method == "HEAD") exchange.body.clear();
    reply = parts.head() + (exchange.method == "HEAD" ? "" : parts.payload);
  }
  for (; cuts > 0 && reply.size() > 1; --cuts) {
    const std::size_t size =
        1 + random.below(std::min<std::size_t>(reply.size() - 1, cuts == 1 ? SIZE_MAX : 80));
    exchange.pieces.push_back(reply.substr(0, size));
    reply.erase(0, size);
  }
  exchange.pieces.push_back(reply);
  return exchange;
}

}  // namespace loadline::testing
