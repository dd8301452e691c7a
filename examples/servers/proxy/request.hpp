#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace loadline::proxy {

enum class Verb : std::uint8_t {
  kGet,
  kSet,
  kAdd,
  kReplace,
  kAppend,
  kPrepend,
  kDelete,
  kTouch,
  kIncr,
  kDecr
};
inline constexpr std::array<std::string_view, 10> kVerbs{
    "get", "set", "add", "replace", "append", "prepend", "delete", "touch", "incr", "decr"};
constexpr bool carries_value(Verb verb) { return verb >= Verb::kSet && verb <= Verb::kPrepend; }

/// A request that a server is sure to take as exactly one, and to answer.
struct Request {
  Verb verb = Verb::kGet;
  std::string bytes;                  ///< With single spaces, and without `noreply`.
  std::vector<std::size_t> key_ends;  ///< Of a get: where each key ends in `bytes`.
  bool wants_reply = true;

  /// The get for part `index` of `count`, which have the keys in order and evenly.
  [[nodiscard]] std::string shard(std::size_t index, std::size_t count) const;
};

/// Cuts a client's bytes into requests of memcached's text protocol.
class RequestReader {
 public:
  static constexpr std::size_t kLongestLine = std::size_t{256} << 10U;
  /// Room for more is not kept from one request to the next.
  static constexpr std::size_t kUsualWords = 512;

  enum class Kind : std::uint8_t { kIncomplete, kForward, kAnswer, kStats, kQuit };
  struct Step {
    Kind kind = Kind::kIncomplete;
    std::size_t used = 0;
    std::string_view
        text{};  ///< The proxy's own answer, which may be empty; or what follows `stats`.
    std::size_t whole_size = 0;  ///< Of an incomplete request, once its line has told it.
  };

  explicit RequestReader(std::size_t largest_value) : largest_value_(largest_value) {}

  /// Fills `request` for kForward. What it has not used must be offered again.
  Step next(std::string_view input, Request& request);

 private:
  Step read_command(std::string_view input, std::size_t line_size, Request& request);
  Step read_get(std::size_t line_size, Request& request) const;
  Step read_store(std::string_view input, std::size_t line_size, Request& request);
  Step read_change(std::size_t line_size, Request& request);
  void join_words(Request& request) const;
  /// So that a refused value is never taken for commands.
  void skip_value(std::size_t size_word);

  std::size_t largest_value_;
  std::vector<std::string_view> words_;
  std::uint64_t bytes_to_skip_ = 0;
  bool skips_line_ = false;
};

}  // namespace loadline::proxy
