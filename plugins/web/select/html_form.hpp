#pragma once

#include "select/charset.hpp"
#include "select/css_selector.hpp"

namespace loadline::web {

struct FormField {
  std::string name;  ///< In these two, every line ends in CRLF. Neither is escaped.
  std::string value;
  /// It is a file input, with no file chosen. A browser sends it with an empty value, or in a
  /// multipart body as an empty application/octet-stream with an empty filename.
  bool is_file = false;

  bool operator==(const FormField&) const = default;
};

/// What a browser would send for a form that nobody has typed into.
struct FormSubmission {
  enum class Encoding : std::uint8_t { kUrlEncoded, kMultipart, kPlainText };

  /// Why the form cannot be submitted, in words that hold nothing of the page. Otherwise "".
  std::string fault;
  /// As written, but trimmed. If it is empty, the form goes to the page's own URL, whatever the
  /// base.
  std::string action{};
  std::string base{};  ///< The page's <base href>, or "".
  /// GET or POST. With GET, the fields replace the action's query.
  std::string_view method = "GET";
  Encoding enctype = Encoding::kUrlEncoded;  ///< Always the first one for GET.
  std::vector<FormField> fields{};           ///< In the order in which they are sent.
  const Charset* charset = nullptr;          ///< In which they are to be sent. Null for UTF-8.
};

/// Submits the first form that `form` matches, by the first of its submit buttons that `button`
/// matches. If `button` is null, it takes the form's first submit button, or none if that one is
/// disabled. `charset` is the one that the page came in.
FormSubmission submit_form(const HtmlPage& page, const CssSelector& form,
                           const CssSelector* button = nullptr, const Charset* charset = nullptr);

}  // namespace loadline::web
