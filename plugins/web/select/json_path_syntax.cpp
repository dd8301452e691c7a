#include "select/json_path_syntax.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "select/scanner.hpp"

namespace loadline::web::json_path {
namespace {

bool is_singular(const Query& query) {
  return std::ranges::all_of(query.segments, [](const Segment& segment) {
    return !segment.descends && segment.selectors.size() == 1 &&
           (std::holds_alternative<std::string>(segment.selectors[0]) ||
            std::holds_alternative<std::int64_t>(segment.selectors[0]));
  });
}

Filter negation_of(Filter filter) {
  Filter negation{Filter::Kind::kNot};
  negation.parts.push_back(std::move(filter));
  return negation;
}

class Parser {
 public:
  explicit Parser(std::string_view text) : in_(text) {}

  Query whole() {
    in_.expect("$");
    Query query{false, segments()};
    if (!in_.at_end())
      in_.fail("expected . or [. A name with other signs than _ goes in brackets, as in ['a-b']");
    return query;
  }

 private:
  static constexpr std::string_view kBlanks = " \t\r\n";

  void skip_blanks() { in_.take_run(kBlanks); }
  bool take_after_blanks(std::string_view word) {
    skip_blanks();
    return in_.take(word);
  }

  std::vector<Segment> segments() {
    std::vector<Segment> all;
    while (true) {
      Scanner ahead = in_;
      ahead.take_run(kBlanks);
      if (!ahead.is_at_one_of(".[")) return all;
      in_ = ahead;
      all.push_back(segment());
    }
  }

  Segment segment() {
    Segment made{in_.take(".."), {}};
    if (in_.take("[")) {
      in_.enter();
      do {
        skip_blanks();
        made.selectors.push_back(selector());
      } while (take_after_blanks(","));
      in_.expect("]");
      in_.leave();
      return made;
    }
    if (!made.descends) in_.expect(".");
    if (in_.take("*")) {
      made.selectors.emplace_back(Wildcard());
      return made;
    }
    if (!starts_name(in_.peek())) in_.fail("expected a name or *. An index is written as [0]");
    made.selectors.emplace_back(name());
    return made;
  }

  /// Refuses a function, by its name.
  std::string name() {
    std::size_t size = 0;
    while (starts_name(in_.peek(size)) || (in_.peek(size) >= '0' && in_.peek(size) <= '9')) ++size;
    if (size > 0 && in_.peek(size) == '(') {
      in_.fail("the function " + std::string(in_.rest().substr(0, size)) +
               "() is not supported. Use a comparison, or a regex beside the path");
    }
    return std::string(in_.advance(size));
  }

  Selector selector() {
    if (in_.is_at_one_of("'\"")) return quoted();
    if (in_.take("*")) return Wildcard();
    if (in_.take("?")) return joined(Filter::Kind::kAny);
    Slice slice{integer(), {}};
    if (!take_after_blanks(":")) {
      if (!slice.start) in_.fail("expected a name in quotes, an index, a slice, * or ?");
      return *slice.start;
    }
    slice.end = integer();
    if (take_after_blanks(":")) slice.step = integer().value_or(1);
    return slice;
  }

  std::optional<std::int64_t> integer() {
    constexpr std::int64_t kLargest = (std::int64_t{1} << 53U) - 1;
    skip_blanks();
    const Scanner start = in_;
    const bool is_negative = in_.take("-");
    const std::string_view digits = in_.take_run(kDigits);
    if (digits.empty() && !is_negative) return std::nullopt;
    std::int64_t value = 0;
    if (std::from_chars(digits.begin(), digits.end(), value).ec != std::errc() ||
        value > kLargest || (digits[0] == '0' && (is_negative || digits.size() > 1)))
      start.fail("expected an integer below 2^53, with no leading zero");
    return is_negative ? -value : value;
  }

  std::string quoted() {
    const std::string_view quote = in_.advance(1);
    std::string text;
    while (!in_.take(quote)) {
      if (in_.at_end()) in_.fail("expected the closing " + std::string(quote));
      if (static_cast<unsigned char>(in_.peek()) < ' ')
        in_.fail("a control character needs an escape, such as \\n");
      const bool is_escape = in_.take("\\");
      if (!is_escape || in_.is_at_one_of(quote) || in_.is_at_one_of("/\\")) {
        text += in_.advance(1);
      } else if (in_.take("u")) {
        append_utf8(text, code_point());
      } else {
        const std::size_t which = std::string_view("bfnrt").find(in_.peek());
        if (which == std::string_view::npos) in_.fail("this is no escape. A backslash is \\\\");
        in_.advance(1);
        text += "\b\f\n\r\t"[which];
      }
    }
    return text;
  }

  std::uint32_t code_unit() {
    const std::string_view digits = in_.take_run(kHexDigits, 4);
    if (digits.size() < 4) in_.fail("expected four hexadecimal digits after \\u");
    return hex_value(digits);
  }

  std::uint32_t code_point() {
    const std::uint32_t high = code_unit();
    if (high < 0xD800 || high > 0xDFFF) return high;
    const std::uint32_t low = high < 0xDC00 && in_.take("\\u") ? code_unit() : 0;
    if (low < 0xDC00 || low > 0xDFFF) in_.fail("a surrogate lacks its other half");
    return 0x10000 + ((high - 0xD800) << 10U) + (low - 0xDC00);
  }

  /// Parts between || for kAny, each of which is parts between && for kAll.
  Filter joined(Filter::Kind kind) {
    const bool is_any = kind == Filter::Kind::kAny;
    Filter filter{kind};
    do {
      filter.parts.push_back(is_any ? joined(Filter::Kind::kAll) : term());
    } while (take_after_blanks(is_any ? "||" : "&&"));
    if (filter.parts.size() == 1) return std::move(filter.parts[0]);
    return filter;
  }

  Filter term() {
    const bool is_negated = take_after_blanks("!");
    Filter filter;
    if (take_after_blanks("(")) {
      in_.enter();
      filter = joined(Filter::Kind::kAny);
      in_.expect(")");
      in_.leave();
    } else {
      filter = test(is_negated);
    }
    return is_negated ? negation_of(std::move(filter)) : std::move(filter);
  }

  /// A comparison, or a test of existence.
  Filter test(bool is_negated) {
    const Scanner start = in_;
    Filter filter{Filter::Kind::kExists};
    filter.operands.push_back(operand());
    const std::string_view sign = comparison_sign();
    if (sign.empty()) {
      if (filter.operands[0].literal) in_.fail("expected a comparison, such as ==");
      return filter;
    }
    if (is_negated) start.fail("a comparison after ! needs parentheses");
    filter.operands.push_back(operand());
    if (!is_singular(filter.operands[0].query) || !is_singular(filter.operands[1].query))
      start.fail("a path in a comparison may have only single names and indexes");
    if (sign[0] == '>') std::swap(filter.operands[0], filter.operands[1]);
    filter.kind = sign == "==" || sign == "!=" ? Filter::Kind::kEqual
                  : sign.size() == 1           ? Filter::Kind::kLess
                                               : Filter::Kind::kLessOrEqual;
    return sign == "!=" ? negation_of(std::move(filter)) : std::move(filter);
  }

  std::string_view comparison_sign() {
    for (const std::string_view sign : {"==", "!=", "<=", ">=", "<", ">"}) {
      if (take_after_blanks(sign)) return sign;
    }
    if (in_.rest().starts_with("=~"))
      in_.fail("the operator =~ is not supported. Use a regex beside the path");
    if (in_.peek() == '=') in_.fail("equality is written as ==");
    return "";
  }

  Operand operand() {
    skip_blanks();
    if (in_.is_at_one_of("@$")) {
      const bool is_relative = in_.advance(1) == "@";
      return {std::nullopt, {is_relative, segments()}};
    }
    if (in_.is_at_one_of("'\"")) return {JsonDocument::of_string(quoted()), {}};
    const Scanner start = in_;
    std::optional<JsonDocument> literal = JsonDocument::parse(
        starts_name(in_.peek()) ? name() : std::string(in_.take_run("0123456789+-.eE")));
    if (!literal) start.fail("expected @, $, a number, a string in quotes, true, false or null");
    return {std::move(literal), {}};
  }

  Scanner in_;
};

}  // namespace

Query parse(std::string_view text) { return Parser(text).whole(); }

}  // namespace loadline::web::json_path
