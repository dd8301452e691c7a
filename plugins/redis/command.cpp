#include "command.hpp"

#include <algorithm>
#include <array>
#include <cctype>

#include "kv/values.hpp"
#include "loadline/sdk/text.hpp"
#include "wire/resp.hpp"

namespace loadline::redis {
namespace {

/// In the order of Command::Fill, after its first.
constexpr std::array<std::string_view, 4> kPlaceholders{"key", "value", "number", "random"};

std::uint64_t random_of(const kv::Item& item) { return item.token % 1'000'000'000; }

bool is_name(std::string_view text) {
  return !text.empty() && std::isalpha(static_cast<unsigned char>(text.front())) != 0 &&
         std::ranges::all_of(
             text, [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '_'; });
}

std::string upper_case(std::string text) {
  for (char& letter : text)
    letter = static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
  return text;
}

/// After these, a connection's replies no longer pair with its requests, or its other requests
/// change their meaning.
void refuse_stateful(const std::vector<sdk::Option>& words) {
  std::string name = upper_case(words.front().text());
  if (name == "CLIENT" && words.size() > 1) name += " " + upper_case(words[1].text());
  const auto is_one_of = [&](std::initializer_list<std::string_view> names) {
    return std::ranges::count(names, name) > 0;
  };
  if (is_one_of({"MULTI", "EXEC", "DISCARD", "WATCH"})) {
    words.front().reject(name +
                         " cannot stand in a command. For a transaction, write a list of its "
                         "commands, as in [[INCR, a], [INCR, b]].");
  }
  if (is_one_of({"AUTH", "HELLO", "SELECT", "RESET"})) {
    words.front().reject(name +
                         " would change the connection for other operations. Use workload.auth, "
                         "workload.protocol and workload.database.");
  }
  if (is_one_of({"SUBSCRIBE", "PSUBSCRIBE", "SSUBSCRIBE", "UNSUBSCRIBE", "PUNSUBSCRIBE",
                 "SUNSUBSCRIBE", "MONITOR", "SYNC", "PSYNC", "QUIT", "CLIENT REPLY"})) {
    words.front().reject(name + " does not end in one reply, so it cannot be timed. Remove it.");
  }
}

}  // namespace

Command::Command(const sdk::Option& option) {
  const std::vector<sdk::Option> entries = option.entries();
  if (entries.empty() || !entries.front().is_list()) {
    lines_.push_back(read_line(option));
  } else {
    lines_.push_back({{{Fill::kText, "MULTI"}}});
    for (const sdk::Option& entry : entries) lines_.push_back(read_line(entry));
    lines_.push_back({{{Fill::kText, "EXEC"}}});
  }
  route_by_first_argument(0);
}

Command::Line Command::read_line(const sdk::Option& option) {
  const std::vector<sdk::Option> words = option.entries();
  if (!option.is_list() || words.empty())
    option.reject("write a command as a list of words, as in [HSET, \"h:{{key}}\", a, 1].");
  Line line;
  for (const sdk::Option& word : words) line.push_back(read_word(word));
  if (words.front().text().find_first_of(" {") != std::string::npos)
    words.front().reject("a command's name is one plain word. Part its words with commas.");
  refuse_stateful(words);
  return line;
}

Command::Word Command::read_word(const sdk::Option& option) {
  if (!option.is_text())
    option.reject(R"(this is no word. Put it in quotes, as in "{{key}}" or "null".)");
  const auto [text, is_binary] = option.bytes();
  Word word;
  std::size_t done = 0;
  for (std::size_t open = 0; !is_binary && (open = text.find("{{", open)) != std::string::npos;
       ++open) {
    const std::size_t close = text.find("}}", open);
    if (close == std::string::npos) break;
    const std::string_view name =
        sdk::trim(std::string_view(text).substr(open + 2, close - open - 2));
    if (!is_name(name)) continue;  // a hash tag around a placeholder, or a table in a script
    const auto* known = std::ranges::find(kPlaceholders, name);
    if (known == kPlaceholders.end()) {
      option.reject("there is no placeholder {{" + std::string(name) +
                    "}}. Write {{key}}, {{value}}, {{number}} or {{random}}.");
    }
    if (open > done) word.push_back({Fill::kText, text.substr(done, open - done)});
    word.push_back({static_cast<Fill>(known - kPlaceholders.begin() + 1), ""});
    done = close + 2;
  }
  if (done < text.size()) word.push_back({Fill::kText, text.substr(done)});
  return word;
}

void Command::append(const Word& word, const kv::Item& item, std::string_view key,
                     std::string& out) {
  for (const Piece& piece : word) {
    if (piece.fill == Fill::kText) out += piece.text;
    if (piece.fill == Fill::kKey) out += key;
    if (piece.fill == Fill::kValue) kv::append_value(item, out);
    if (piece.fill == Fill::kNumber) out += Digits(item.number).text();
    if (piece.fill == Fill::kRandom) out += Digits(random_of(item)).text();
  }
}

std::size_t Command::size_of(const Word& word, const kv::Item& item) {
  std::size_t size = 0;
  for (const Piece& piece : word) {
    if (piece.fill == Fill::kText) size += piece.text.size();
    if (piece.fill == Fill::kKey) size += item.key_size;
    if (piece.fill == Fill::kValue) size += item.value_size;
    if (piece.fill == Fill::kNumber) size += Digits(item.number).text().size();
    if (piece.fill == Fill::kRandom) size += Digits(random_of(item)).text().size();
  }
  return size;
}

void Command::encode(const kv::Exchange& exchange, std::string& out) const {
  const kv::Item& item = exchange.items.front();
  for (const Line& line : lines_) {
    append_header('*', line.size(), out);
    for (const Word& word : line) {
      append_header('$', size_of(word, item), out);
      append(word, item, exchange.key(item), out);
      out += kLineEnd;
    }
  }
}

std::string_view Command::routing_key(const kv::Item& item, std::string_view key,
                                      std::string& scratch) const {
  if (key_word_ == 0) return key;
  scratch.clear();
  append(own_line(key_line_)[key_word_], item, key, scratch);
  return scratch;
}

std::vector<std::string> Command::sample_words(std::size_t line) const {
  const kv::Item item{.number = 1, .token = 2, .value_size = 20};
  std::vector<std::string> words;
  for (const Word& word : own_line(line)) append(word, item, "sample key", words.emplace_back());
  return words;
}

std::string Command::keys_question(std::size_t line) const {
  const std::vector<std::string> sample = sample_words(line);
  std::vector<std::string_view> words{"COMMAND", "GETKEYS"};
  words.insert(words.end(), sample.begin(), sample.end());
  return command_of(words);
}

bool Command::route_by(std::size_t line, std::optional<std::string_view> first_key) {
  const std::vector<std::string> sample = sample_words(line);
  const auto found = std::find(sample.begin() + 1, sample.end(), first_key);
  key_line_ = line;
  key_word_ = found != sample.end() ? static_cast<std::size_t>(found - sample.begin()) : 0;
  return key_word_ > 0;
}

bool Command::route_by_first_argument(std::size_t line) {
  key_line_ = line;
  key_word_ = own_line(line).size() > 1 ? 1 : 0;
  return key_word_ > 0;
}

}  // namespace loadline::redis
