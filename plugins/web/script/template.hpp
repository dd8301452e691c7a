#pragma once

#include <span>
#include <string>
#include <vector>

#include "script/escape.hpp"
#include "script/variables.hpp"

namespace loadline::web {

/// Text with {{placeholders}}, each of which knows how to escape its value.
class Template {
 public:
  struct Part {
    std::string before;  ///< Literal text.
    Slot slot = 0;
    Context context = Context::kText;
    Conversion conversion = Conversion::kNone;
  };

  /// What goes out in another charset than UTF-8, if a value came from a page in one.
  enum class Recoding : std::uint8_t {
    kNothing,
    kValues,
    kQuery,  ///< The values in a URL's query.
    kFields  ///< All of a form, whose literal text is percent-encoded.
  };

  /// A `declared` charset holds wherever the values came from.
  void recode(Recoding what, const Charset* declared = nullptr) {
    declared_ = for_sending(declared);
    recoding_ = declared != declared_ ? Recoding::kNothing : what;
  }
  /// That of the first value that has one, or null.
  [[nodiscard]] const Charset* charset(const Scope& scope) const;

  void add_text(std::string_view text) { tail_ += text; }
  void add_value(Slot slot, Context context, Conversion conversion = Conversion::kNone) {
    parts_.push_back({std::exchange(tail_, {}), slot, context, conversion});
  }

  void render(Scope& scope, std::string& out) const {
    if (recoding_ != Recoding::kNothing && (declared_ != nullptr || scope.has_charsets())) {
      render_in(declared_ != nullptr ? declared_ : charset(scope), scope, out);
      return;
    }
    for (const Part& part : parts_) {
      out += part.before;
      if (part.conversion == Conversion::kNone) {
        append_escaped(out, scope.get(part.slot), part.context);
      } else {
        append_escaped(out, converted(scope.get(part.slot), part.conversion), part.context);
      }
    }
    out += tail_;
  }
  [[nodiscard]] std::string render(Scope& scope) const {
    std::string out;
    render(scope, out);
    return out;
  }

  [[nodiscard]] std::span<const Part> parts() const { return parts_; }
  /// Whether `head` is all that it ever renders.
  [[nodiscard]] bool is_constant() const { return parts_.empty() && declared_ == nullptr; }
  /// The literal text that it starts with.
  [[nodiscard]] std::string_view head() const {
    return parts_.empty() ? tail_ : parts_.front().before;
  }

 private:
  void render_in(const Charset* charset, Scope& scope, std::string& out) const;

  std::vector<Part> parts_;
  std::string tail_;
  Recoding recoding_ = Recoding::kNothing;
  const Charset* declared_ = nullptr;
};

struct Assignment {
  Slot slot = 0;
  Template value;

  void apply(Scope& scope) const { scope.set(slot, value.render(scope), value.charset(scope)); }
};

/// Reads templates from the spec, and notes which variables they use.
class TemplateReader {
 public:
  struct Use {
    Slot slot;
    sdk::Option place;
  };

  explicit TemplateReader(Names& all) : names(all) {}

  /// Adds the option's text to `out`, with `literal` escaping what is written and `context` what is
  /// filled in.
  void read(const sdk::Option& option, Context literal, Context context, Template& out);
  Template read(const sdk::Option& option, Context context = Context::kText);
  /// `text` is a part of the option.
  Template read_text(std::string_view text, const sdk::Option& option);
  /// NAME: TEMPLATE. What is made from a secret is one too.
  Assignment read_assignment(const sdk::Option& option);
  /// A path, or a link that starts with a placeholder.
  Template read_url(const sdk::Option& option);
  /// Adds NAME=VALUE pairs from a map, where a list repeats its name.
  void read_fields(const sdk::Option& fields, Template& out);
  /// Adds the option as JSON. Text that is not quoted may be a number, true or false.
  void read_json(const sdk::Option& option, Template& out);

  Names& names;
  std::vector<Use> uses;  ///< Since the owner last emptied it.

 private:
  struct Placeholder {
    Slot slot;
    std::optional<Context> filter;
    Conversion conversion = Conversion::kNone;
  };
  struct Piece {
    std::string text;
    std::optional<Placeholder> then;
  };

  std::vector<Piece> split(const sdk::Option& option);
  std::vector<Piece> split_text(std::string_view rest, const sdk::Option& option);
  Placeholder read_placeholder(std::string_view inside, const sdk::Option& option);
  static void add(const std::vector<Piece>& pieces, Context literal, Context context,
                  Template& out);
};

}  // namespace loadline::web
