#include "select/css_syntax.hpp"

#include <algorithm>
#include <charconv>
#include <map>
#include <optional>

#include "script/escape.hpp"
#include "select/html_page.hpp"
#include "select/scanner.hpp"

namespace loadline::web::css {
namespace {

/// Whether HTML has selectors ignore the case of this attribute's value.
bool has_caseless_value(const std::string& attribute) {
  constexpr std::string_view kNames =
      " accept accept-charset align alink axis bgcolor charset checked clear codetype color "
      "compact declare defer dir direction disabled enctype face frame hreflang http-equiv lang "
      "language link media method multiple nohref noresize noshade nowrap readonly rel rev rules "
      "scope scrolling selected shape target text type valign valuetype vlink ";
  return kNames.find(" " + attribute + " ") != std::string_view::npos;
}

/// Adds what a pseudo-class with no arguments stands for. Gives whether it is known.
bool add_plain_class(std::string_view name, std::vector<Test>& tests) {
  static const std::map<std::string_view, State> states{
      {"root", State::kRoot},         {"empty", State::kEmpty},       {"link", State::kLink},
      {"any-link", State::kLink},     {"required", State::kRequired}, {"checked", State::kChecked},
      {"disabled", State::kDisabled}, {"enabled", State::kEnabled}};
  if (const auto found = states.find(name); found != states.end()) {
    tests.emplace_back(found->second);
    return true;
  }
  const std::string_view which = name.substr(0, name.find('-'));
  const std::string_view among = name.substr(which.size());
  if ((which != "first" && which != "last" && which != "only") ||
      (among != "-child" && among != "-of-type"))
    return false;
  if (which != "last") tests.emplace_back(PlaceTest{.of_type = among == "-of-type"});
  if (which != "first")
    tests.emplace_back(PlaceTest{.from_end = true, .of_type = among == "-of-type"});
  return true;
}

class Parser {
 public:
  explicit Parser(std::string_view text) : in_(text) {}

  List whole() {
    List all = list(false);
    if (!in_.at_end()) in_.fail("this sign has no meaning. In a name, put a backslash before it");
    return all;
  }

 private:
  bool skip_blanks() { return !in_.take_run(kHtmlBlanks).empty(); }

  /// `is_relative`: each may start with a combinator.
  List list(bool is_relative) {
    List all;
    do {
      skip_blanks();
      all.push_back(complex(is_relative));
    } while (in_.take(","));
    return all;
  }

  Complex complex(bool is_relative) {
    Complex compounds;
    while (true) {
      char combinator = ' ';
      if ((is_relative || !compounds.empty()) && in_.is_at_one_of(">+~"))
        combinator = in_.advance(1)[0];
      skip_blanks();
      compounds.push_back({combinator, tests()});
      const bool has_blank = skip_blanks();
      if (in_.at_end() || in_.is_at_one_of(",)") || (!has_blank && !in_.is_at_one_of(">+~")))
        return compounds;
    }
  }

  std::vector<Test> tests() {
    std::vector<Test> all;
    const bool is_universal = in_.take("*");
    if (!is_universal && is_at_name()) all.emplace_back(TypeTest{lower_case(name())});
    if (in_.peek() == '|') in_.fail("namespaces are not supported. Write the name alone");
    while (in_.is_at_one_of("#.[:")) {
      if (in_.take("#")) {
        all.emplace_back(AttributeTest{"id", '=', name()});
      } else if (in_.take(".")) {
        all.emplace_back(AttributeTest{"class", '~', name()});
      } else if (in_.take("[")) {
        all.emplace_back(attribute());
      } else {
        add_pseudo_class(all);
      }
    }
    if (all.empty() && !is_universal)
      in_.fail("expected an element's name, #id, .class, [attribute] or *");
    return all;
  }

  [[nodiscard]] bool is_at_name() const {
    const char first = in_.peek(in_.peek() == '-' ? 1 : 0);
    return starts_name(first) || first == '\\' || first == '-';
  }

  std::string name() {
    if (!is_at_name())
      in_.fail("expected a name. For one that starts with a digit, write as in [id=\"1a\"]");
    std::string text;
    while (true) {
      if (in_.take("\\")) {
        append_escape(text);
      } else if (starts_name(in_.peek()) || in_.is_at_one_of("-0123456789")) {
        text += in_.advance(1);
      } else {
        return text;
      }
    }
  }

  /// The backslash has been taken.
  void append_escape(std::string& text) {
    if (in_.at_end()) in_.fail("expected a character after the backslash");
    const std::string_view digits = in_.take_run(kHexDigits, 6);
    if (digits.empty()) {
      text += in_.advance(1);
      return;
    }
    const std::uint32_t code = hex_value(digits);
    const bool is_character = code != 0 && code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF);
    append_utf8(text, is_character ? code : 0xFFFD);
    in_.take_run(kHtmlBlanks, 1);
  }

  std::string attribute_value() {
    if (!in_.is_at_one_of("'\"")) {
      // Browsers want quotes around a number, but it can mean only one thing.
      std::string text(in_.take_run("-0123456789"));
      if (is_at_name()) text += name();
      if (text.empty()) in_.fail("expected a value. Put it in quotes");
      return text;
    }
    const std::string_view quote = in_.advance(1);
    std::string text;
    while (!in_.take(quote)) {
      if (in_.at_end()) in_.fail("expected the closing " + std::string(quote));
      if (!in_.take("\\")) {
        text += in_.advance(1);
      } else if (!in_.take("\n")) {
        append_escape(text);
      }
    }
    return text;
  }

  AttributeTest attribute() {
    skip_blanks();
    AttributeTest test{lower_case(name())};
    skip_blanks();
    if (in_.take("]")) return test;
    if (in_.rest().starts_with("!=")) in_.fail("!= is not supported. Write :not([name=value])");
    test.sign = in_.is_at_one_of("~|^$*") && in_.peek(1) == '=' ? in_.advance(1)[0] : '=';
    if (!in_.take("=")) in_.fail("expected ], =, ~=, |=, ^=, $= or *=");
    skip_blanks();
    test.value = attribute_value();
    skip_blanks();
    const std::string flag = lower_case(in_.take_run("iIsS", 1));
    test.ignores_case = flag.empty() ? has_caseless_value(test.name) : flag == "i";
    if (test.ignores_case) test.value = lower_case(test.value);
    skip_blanks();
    if (!in_.take("]")) in_.fail("expected ]. A value with spaces or signs needs quotes");
    return test;
  }

  void add_pseudo_class(std::vector<Test>& tests) {
    const Scanner start = in_;
    in_.expect(":");
    if (in_.take(":")) {
      start.fail("the pseudo-element ::" + name() +
                 " is not supported. An extraction takes the text, or else its `attribute`");
    }
    const std::string word = lower_case(name());
    const bool has_arguments = in_.take("(");
    if (has_arguments ? add_class_with_arguments(word, tests) : add_plain_class(word, tests))
      return;
    start.fail("the pseudo-class :" + word + (has_arguments ? "()" : "") +
               " is not supported. Select by attributes, by place, or with :has() or :not()");
  }

  /// Gives whether it is known.
  bool add_class_with_arguments(const std::string& word, std::vector<Test>& tests) {
    in_.enter();
    if (word == "is" || word == "where" || word == "not" || word == "has") {
      const auto kind = word == "has"   ? ListTest::Kind::kHas
                        : word == "not" ? ListTest::Kind::kNot
                                        : ListTest::Kind::kIs;
      tests.emplace_back(ListTest{kind, list(word == "has")});
    } else if (word == "nth-child" || word == "nth-last-child" || word == "nth-of-type" ||
               word == "nth-last-of-type") {
      PlaceTest test = formula();
      test.from_end = word.starts_with("nth-last");
      test.of_type = word.ends_with("type");
      tests.emplace_back(test);
      skip_blanks();
      if (take_word("of")) in_.fail("\"of\" in :" + word + "() is not supported. Leave it out");
    } else {
      return false;
    }
    in_.expect(")");
    in_.leave();
    return true;
  }

  bool take_word(std::string_view word) {
    return lower_case(in_.rest().substr(0, word.size())) == word &&
           !in_.advance(word.size()).empty();
  }

  std::optional<std::int64_t> number() {
    const std::string_view digits = in_.take_run(kDigits, 9);
    std::int64_t value = 0;
    if (std::from_chars(digits.begin(), digits.end(), value).ec != std::errc()) return std::nullopt;
    return value;
  }

  /// An+B
  PlaceTest formula() {
    skip_blanks();
    if (take_word("odd")) return {2, 1};
    if (take_word("even")) return {2, 0};
    const auto take_sign = [&] { return in_.take_run("+-", 1) == "-" ? -1 : 1; };
    PlaceTest test;
    int sign = take_sign();
    std::optional<std::int64_t> offset = number();
    if (take_word("n")) {
      test.step = sign * offset.value_or(1);
      skip_blanks();
      if (!in_.is_at_one_of("+-")) return {test.step, 0};
      sign = take_sign();
      skip_blanks();
      offset = number();
    }
    if (!offset) in_.fail("expected a place, such as 3, odd or 2n+1");
    return {test.step, sign * *offset};
  }

  Scanner in_;
};

}  // namespace

List parse(std::string_view text) { return Parser(text).whole(); }

}  // namespace loadline::web::css
