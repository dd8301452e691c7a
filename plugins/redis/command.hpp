#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kv/exchange.hpp"
#include "loadline/sdk/setup.hpp"

namespace loadline::redis {

/// An entry of `commands`: one command with placeholders, or several that make a transaction.
class Command {
 public:
  explicit Command(const sdk::Option& option);

  [[nodiscard]] std::uint32_t replies() const { return static_cast<std::uint32_t>(lines_.size()); }
  void encode(const kv::Exchange& exchange, std::string& out) const;

  /// The key that decides where it goes. One that names none goes by the `key` that was drawn.
  std::string_view routing_key(const kv::Item& item, std::string_view key,
                               std::string& scratch) const;
  /// A question for a server: which of its first command's words are keys?
  [[nodiscard]] std::string keys_question() const;
  /// Takes the first of them, or nothing if there is none. Until then it is the first argument.
  void route_by(std::optional<std::string_view> first_key);

 private:
  enum class Fill : std::uint8_t { kText, kKey, kValue, kNumber, kRandom };
  struct Piece {
    Fill fill = Fill::kText;
    std::string text;
  };
  using Word = std::vector<Piece>;
  using Line = std::vector<Word>;

  static Line read_line(const sdk::Option& option);
  static Word read_word(const sdk::Option& option);
  static void append(const Word& word, const kv::Item& item, std::string_view key,
                     std::string& out);
  static std::size_t size_of(const Word& word, const kv::Item& item);
  [[nodiscard]] const Line& first_line() const { return lines_[lines_.size() > 1 ? 1 : 0]; }
  [[nodiscard]] std::vector<std::string> sample_words() const;

  std::vector<Line> lines_;   ///< With MULTI and EXEC, if there are several.
  std::size_t key_word_ = 0;  ///< In the first line. Zero for none.
};

}  // namespace loadline::redis
