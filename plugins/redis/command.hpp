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

  /// How many commands the spec gives. `line` counts them from zero.
  [[nodiscard]] std::size_t own_lines() const { return lines_.size() > 1 ? lines_.size() - 2 : 1; }
  [[nodiscard]] std::string name_of(std::size_t line) const { return sample_words(line).front(); }
  /// A question for a server: which of its words are keys?
  [[nodiscard]] std::string keys_question(std::size_t line) const;
  /// Each returns whether the line has such a key. Until then it is the very first argument.
  bool route_by(std::size_t line, std::optional<std::string_view> first_key);
  bool route_by_first_argument(std::size_t line);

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
  [[nodiscard]] const Line& own_line(std::size_t line) const {
    return lines_[lines_.size() > 1 ? line + 1 : 0];
  }
  [[nodiscard]] std::vector<std::string> sample_words(std::size_t line) const;

  std::vector<Line> lines_;  ///< With MULTI and EXEC, if there are several.
  std::size_t key_line_ = 0;
  std::size_t key_word_ = 0;  ///< Zero for none.
};

}  // namespace loadline::redis
