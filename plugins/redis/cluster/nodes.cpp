#include "cluster/nodes.hpp"

#include "cluster/slot.hpp"
#include "loadline/sdk/text.hpp"
#include "wire/resp.hpp"

namespace loadline::redis {
namespace {

std::optional<std::uint16_t> slot_in(std::string_view text) {
  const std::optional<std::uint16_t> slot = number_in<std::uint16_t>(text);
  return slot < kSlots ? slot : std::nullopt;
}

/// Takes ":PORT" off the end. An IPv6 address before it has no brackets. Zero for none.
std::uint16_t take_port(std::string_view& endpoint) {
  const std::size_t colon = endpoint.rfind(':');
  if (colon == std::string_view::npos) return 0;
  const std::string_view port = endpoint.substr(colon + 1);
  endpoint = endpoint.substr(0, colon);
  return number_in<std::uint16_t>(port).value_or(0);
}

}  // namespace

// ID ADDRESS:PORT@BUS_PORT[,HOST_NAME] FLAGS PRIMARY PING PONG EPOCH LINK SLOT...
std::vector<Node> parse_nodes(std::string_view list) {
  constexpr std::size_t kFirstSlot = 8;
  if (list.starts_with("txt:")) list.remove_prefix(4);  // of a verbatim string in RESP3
  std::vector<Node> nodes;
  std::vector<std::string_view> words;
  while (!list.empty()) {
    sdk::split_words(sdk::take_line(list), words);
    if (words.size() < kFirstSlot) continue;
    const auto has_flag = [&](const char* flag) {
      return words[2].find(flag) != std::string_view::npos;
    };
    std::string_view endpoint = sdk::take_field(words[1], ',');
    endpoint = sdk::take_field(endpoint, '@');
    const std::uint16_t port = take_port(endpoint);
    if (port == 0 || has_flag("handshake") || has_flag("noaddr")) continue;
    Node& node = nodes.emplace_back(Node{std::string(words[0]), std::string(endpoint),
                                         std::string(sdk::take_field(words[1], ',')), port,
                                         has_flag("myself")});
    for (std::size_t index = kFirstSlot; index < words.size(); ++index) {
      std::string_view range = words[index];  // one in brackets is a migration, and no number
      const std::optional<std::uint16_t> first = slot_in(sdk::take_field(range, '-'));
      const std::optional<std::uint16_t> last = range.empty() ? first : slot_in(range);
      if (first && last && *first <= *last) node.slots.emplace_back(*first, *last);
    }
  }
  return nodes;
}

std::optional<Redirection> parse_redirection(std::string_view error) {
  const std::string_view kind = sdk::take_field(error, ' ');
  const std::optional<std::uint16_t> slot = slot_in(sdk::take_field(error, ' '));
  const std::uint16_t port = take_port(error);
  if ((kind != "MOVED" && kind != "ASK") || !slot || port == 0) return std::nullopt;
  return Redirection{kind == "ASK", *slot, error, port};
}

}  // namespace loadline::redis
