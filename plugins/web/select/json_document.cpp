#include "select/json_document.hpp"

#include <algorithm>
#include <list>
#include <nlohmann/json.hpp>
#include <utility>
#include "regex/match.hpp"

namespace loadline::web {
namespace {

void append_json_string(std::string& out, std::string_view text) {
  out += '"';
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    if (byte >= ' ' && letter != '"' && letter != '\\') {
      out += letter;
    } else if (const std::size_t at = std::string_view("\"\\\b\f\n\r\t").find(letter);
               at != std::string_view::npos) {
      (out += '\\') += R"("\bfnrt)"[at];
    } else {
      ((out += "\\u00") += "01"[byte / 16]) += "0123456789abcdef"[byte % 16];
    }
  }
  out += '"';
}

/// `text` with 0 in the place of each number. Those go to `numbers`.
std::string without_numbers(std::string_view text, std::list<std::string_view>& numbers) {
  static const RE2 form(R"(-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?)");
  std::string rest;
  bool is_in_string = false;
  while (!text.empty()) {
    std::string_view part = text.substr(0, text[0] == '\\' ? 2 : 1);
    if (part == "\"") is_in_string = !is_in_string;
    if (!is_in_string && part.find_first_of("-0123456789") == 0) {
      part = text.substr(0, text.find_first_not_of("0123456789+-.eE"));
      rest += regex::full_match(part, form) ? "0" : "?";
      numbers.push_back(part);
    } else {
      rest += part;
    }
    text.remove_prefix(part.size());
  }
  return rest;
}

/// Writes JSON with no recursion.
class JsonWriter {
 public:
  using Id = JsonDocument::Id;
  using Kind = JsonDocument::Kind;

  JsonWriter(const JsonDocument& document, JsonDocument::Style style)
      : document_(document), is_sorted_(style == JsonDocument::Style::kSorted) {}

  std::string write(Id root) {
    begin_value(root);
    while (!pending_.empty()) {
      const Pending next = pending_.back();
      pending_.pop_back();
      if (next.role == Role::kEnd) {
        out_ += document_.kind(next.id) == Kind::kArray ? ']' : '}';
        continue;
      }
      if (out_.back() != '[' && out_.back() != '{') out_ += ',';
      if (next.role == Role::kMember) {
        append_json_string(out_, document_.key(next.id));
        out_ += ':';
      }
      begin_value(next.id);
    }
    return std::move(out_);
  }

 private:
  enum class Role : std::uint8_t { kItem, kMember, kEnd };
  struct Pending {
    Id id;
    Role role;
  };

  void begin_value(Id id) {
    const Kind kind = document_.kind(id);
    if (kind == Kind::kString) {
      append_json_string(out_, document_.scalar(id));
    } else if (kind < Kind::kArray) {
      out_ += document_.scalar(id);
    } else {
      out_ += kind == Kind::kArray ? '[' : '{';
      pending_.push_back({id, Role::kEnd});
      const std::span<const Id> children = document_.children(id);
      for (std::size_t at = children.size(); at-- > 0;)
        pending_.push_back({children[at], kind == Kind::kArray ? Role::kItem : Role::kMember});
      if (kind == Kind::kObject && is_sorted_) sort_members(std::ssize(children));
    }
  }

  /// Of those with one name, it keeps the last.
  void sort_members(std::ptrdiff_t count) {
    const auto first = pending_.end() - count;
    std::sort(first, pending_.end(), [&](Pending one, Pending other) {
      const int order = document_.key(one.id).compare(document_.key(other.id));
      return order != 0 ? order > 0 : one.id > other.id;
    });
    const auto is_same = [&](Pending one, Pending other) {
      return document_.key(one.id) == document_.key(other.id);
    };
    pending_.erase(std::unique(first, pending_.end(), is_same), pending_.end());
  }

  const JsonDocument& document_;
  bool is_sorted_;
  std::vector<Pending> pending_;  ///< The next is last.
  std::string out_;
};

}  // namespace

/// Takes the events of nlohmann's parser, which does not recurse.
class JsonDocument::Builder {
 public:
  bool null() { return add(Kind::kNull, "null"); }
  bool boolean(bool value) { return add(Kind::kBoolean, value ? "true" : "false"); }
  /// This one is for those with a minus sign.
  bool number_integer(std::int64_t value) {
    return add(Kind::kNumber, value == 0 ? "-0" : std::to_string(value));
  }
  bool number_unsigned(std::uint64_t value) {
    if (numbers.empty()) return add(Kind::kNumber, std::to_string(value));
    add(Kind::kNumber, numbers.front());
    numbers.pop_front();
    return true;
  }
  /// Integers beyond 64 bits come here too.
  bool number_float(double /*value*/, const std::string& text) { return add(Kind::kNumber, text); }
  bool string(std::string_view text) { return add(Kind::kString, text); }
  bool key(std::string_view name) {
    key_ = keep(name);
    return true;
  }
  bool start_object(std::size_t /*size*/) { return open(Kind::kObject); }
  bool start_array(std::size_t /*size*/) { return open(Kind::kArray); }
  bool end_object() { return close(); }
  bool end_array() { return close(); }
  static bool binary(const nlohmann::json::binary_t& /*bytes*/) { return false; }
  bool parse_error(std::size_t /*at*/, const std::string& /*token*/,
                   const nlohmann::json::exception& error) {
    constexpr int kNumberOverflow = 406;
    has_huge_number = error.id == kNumberOverflow;
    return false;
  }

  JsonDocument made;
  bool has_huge_number = false;         ///< The parser stops at one that no double holds.
  std::list<std::string_view> numbers;  ///< If there are any, they are what each 0 stands for.

 private:
  Range keep(std::string_view text) {
    const Range range{static_cast<Id>(made.texts_.size()), static_cast<Id>(text.size())};
    made.texts_ += text;
    return range;
  }
  bool add(Kind kind, std::string_view text) {
    made.nodes_.push_back({kind, static_cast<Id>(made.size() + 1), key_, keep(text)});
    key_ = {static_cast<Id>(made.texts_.size()), 0};
    return true;
  }
  bool open(Kind kind) {
    open_.push_back(static_cast<Id>(made.size()));
    return add(kind, "");
  }
  bool close() {
    const Id id = open_.back();
    open_.pop_back();
    Node& node = made.nodes_[id];
    node.end = static_cast<Id>(made.size());
    node.content.start = static_cast<Id>(made.children_.size());
    for (Id child = id + 1; child < node.end; child = made.end(child), ++node.content.size)
      made.children_.push_back(child);
    return true;
  }

  std::vector<Id> open_;
  Range key_;
};

std::optional<JsonDocument> JsonDocument::parse(std::string_view text) {
  Builder builder;
  if (text.size() >= UINT32_MAX) return std::nullopt;
  // Most replies are small, and growing would cost them more than the parsing.
  const std::size_t start = std::min<std::size_t>(text.size(), 1000);
  builder.made.texts_.reserve(start);
  builder.made.nodes_.reserve(start / 8);
  builder.made.children_.reserve(start / 8);
  if (nlohmann::json::sax_parse(text, &builder)) return std::move(builder.made);
  if (!builder.has_huge_number) return std::nullopt;
  builder = {};
  const std::string rest = without_numbers(text, builder.numbers);
  if (!nlohmann::json::sax_parse(std::string_view(rest), &builder)) return std::nullopt;
  return std::move(builder.made);
}

JsonDocument JsonDocument::of_string(std::string_view text) {
  Builder builder;
  builder.string(text);
  return std::move(builder.made);
}

std::optional<JsonDocument::Id> JsonDocument::member(Id object, std::string_view name) const {
  if (kind(object) != Kind::kObject) return std::nullopt;
  const std::span<const Id> members = children(object);
  for (std::size_t at = members.size(); at-- > 0;) {
    if (key(members[at]) == name) return members[at];
  }
  return std::nullopt;
}

std::string JsonDocument::text(Id id, Style style) const {
  return kind(id) == Kind::kString ? std::string(scalar(id)) : JsonWriter(*this, style).write(id);
}

bool JsonDocument::is_deeper_than(Id id, std::size_t levels) const {
  if (end(id) - id <= levels) return false;
  std::vector<Id> ends;
  for (Id at = id; at < end(id) && ends.size() <= levels; ++at) {
    while (!ends.empty() && ends.back() == at) ends.pop_back();
    if (kind(at) >= Kind::kArray) ends.push_back(end(at));
  }
  return ends.size() > levels;
}

}  // namespace loadline::web
