#include "wire/stats.hpp"

#include <charconv>

#include "loadline/sdk/text.hpp"
#include "wire/binary_header.hpp"

namespace loadline::memcached {
namespace {

std::string bare_request(Dialect dialect, std::string text, std::uint8_t opcode) {
  if (dialect != Dialect::kBinary) return text;
  text.clear();
  BinaryHeader{.opcode = opcode}.append_to(text);
  return text;
}

void add_if_number(Stats& stats, std::string_view name, std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error == std::errc{} && end == text.end()) stats[std::string(name)] = value;
}

/// Each returns whether the reply has ended.
bool read_binary(std::string_view reply, Stats& stats) {
  while (reply.size() >= BinaryHeader::kSize) {
    const BinaryHeader header = BinaryHeader::read(reply);
    const std::string_view body = reply.substr(BinaryHeader::kSize, header.body_size);
    if (header.key_size == 0 || header.key_size > header.body_size) return true;
    if (body.size() < header.body_size) break;
    add_if_number(stats, body.substr(0, header.key_size), body.substr(header.key_size));
    reply.remove_prefix(BinaryHeader::kSize + body.size());
  }
  return false;
}

bool read_text(std::string_view reply, Stats& stats) {
  std::vector<std::string_view> words;
  for (reply = reply.substr(0, reply.rfind('\n') + 1); !reply.empty();) {
    sdk::split_words(sdk::take_line(reply), words);
    if (words.size() < 3 || words[0] != "STAT") return true;
    add_if_number(stats, words[1], words[2]);
  }
  return false;
}

bool read_either(std::string_view reply, Stats& stats) {
  return reply.starts_with(static_cast<char>(BinaryHeader::kResponse)) ? read_binary(reply, stats)
                                                                       : read_text(reply, stats);
}

}  // namespace

std::string version_request(Dialect dialect) { return bare_request(dialect, "version\r\n", 0x0b); }
std::string stats_request(Dialect dialect) { return bare_request(dialect, "stats\r\n", 0x10); }

bool is_whole_stats_reply(const char* reply, std::size_t size) {
  Stats ignored;
  return read_either({reply, size}, ignored);
}

Stats parse_stats(std::string_view reply) {
  Stats stats;
  read_either(reply, stats);
  return stats;
}

}  // namespace loadline::memcached
