#include "wire/stats.hpp"

#include <array>
#include <charconv>
#include <optional>

#include "loadline/sdk/characters.hpp"
#include "loadline/sdk/text.hpp"
#include "wire/binary_protocol.hpp"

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

/// Each gives nothing until the reply has ended, and then its error, or "".
std::optional<std::string> read_binary(std::string_view reply, Stats& stats) {
  while (reply.size() >= BinaryHeader::kSize) {
    const BinaryHeader header = BinaryHeader::read(reply);
    const std::string_view body = reply.substr(BinaryHeader::kSize, header.body_size);
    if (header.status != 0) return describe_status(header.status);
    if (header.key_size == 0 || header.key_size > header.body_size) return "";
    if (body.size() < header.body_size) break;
    add_if_number(stats, body.substr(0, header.key_size), body.substr(header.key_size));
    reply.remove_prefix(BinaryHeader::kSize + body.size());
  }
  return std::nullopt;
}

std::optional<std::string> read_text(std::string_view reply, Stats& stats) {
  std::vector<std::string_view> words;
  for (reply = reply.substr(0, reply.rfind('\n') + 1); !reply.empty();) {
    const std::string_view line = sdk::take_line(reply);
    if (!line.starts_with("STAT ")) return line == "END" ? "" : first_line_of(line);
    sdk::split_words(line, words);
    if (words.size() >= 3) add_if_number(stats, words[1], words[2]);
  }
  return std::nullopt;
}

std::optional<std::string> read_either(std::string_view reply, Stats& stats) {
  return reply.starts_with(static_cast<char>(BinaryHeader::kResponse)) ? read_binary(reply, stats)
                                                                       : read_text(reply, stats);
}

}  // namespace

std::string version_request(Dialect dialect) { return bare_request(dialect, "version\r\n", 0x0b); }
std::string stats_request(Dialect dialect) { return bare_request(dialect, "stats\r\n", 0x10); }

bool is_whole_stats_reply(const char* reply, std::size_t size) {
  Stats ignored;
  return read_either({reply, size}, ignored).has_value();
}

Stats parse_stats(std::string_view reply) {
  Stats stats;
  if (!read_either(reply, stats).value_or("").empty()) stats.clear();
  return stats;
}

std::string first_line_of(std::string_view reply) {
  return sdk::printable(sdk::take_line(reply), 80);
}

std::string why_no_stats(std::string_view reply) {
  Stats ignored;
  const std::string error = read_either(reply, ignored).value_or("");
  return error.empty() ? "an empty list" : error;
}

bool is_level(std::string_view name) {
  // Of protocol.txt's general-purpose statistics, and of those of extstore, TLS and the proxy.
  constexpr std::string_view kLevels =
      " accepting_conns active_req_limit buffer_memory_limit buffer_memory_used bytes "
      "connection_structures curr_connections curr_items extstore_bytes_fragmented "
      "extstore_bytes_used extstore_io_queue extstore_limit_maxbytes extstore_memory_pressure "
      "extstore_objects_used extstore_pages_free extstore_pages_used hash_bytes "
      "hash_is_expanding hash_power_level limit_maxbytes log_watchers lru_crawler_running "
      "max_connections proxy_backend_total proxy_req_active proxy_req_await read_buf_bytes "
      "read_buf_bytes_free read_buf_count reserved_fds response_obj_bytes response_obj_count "
      "slab_global_page_pool slab_reassign_running threads time_since_server_cert_refresh "
      "vm_memory_kb ";
  return kLevels.find(std::string(" ").append(name) + " ") != std::string_view::npos;
}

bool has_final_meta_set(std::string_view reply) {
  if (sdk::take_field(reply, ' ') != "VERSION") return false;
  std::array<unsigned, 3> version{};
  for (unsigned& part : version) {
    const std::string_view digits = sdk::take_field(reply, '.');
    std::from_chars(digits.begin(), digits.end(), part);
  }
  return version >= std::array{1U, 6U, 10U};
}

}  // namespace loadline::memcached
