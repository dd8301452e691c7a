#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "select/body_charset.hpp"
#include "select/html_page.hpp"
#include "select/json_query.hpp"

namespace loadline::web {

/// What came back, for checks and extractions. It converts and parses its body at the first
/// need, and only once.
class Reply {
 public:
  /// What they view outlives it.
  Reply(int code, std::string_view own_head, std::string_view own_body)
      : status(code), head(own_head), body(own_body) {}
  /// For a body that needs no converting, whatever it declares.
  static Reply of_text(int code, std::string_view own_head, std::string_view text);

  [[nodiscard]] std::vector<std::string_view> headers(std::string_view name) const;
  /// The body in UTF-8. One that is no text stays as it is.
  std::string_view text();
  const BodyCharset& charset();
  /// The charset of a text that this system could not convert, or null.
  [[nodiscard]] const Charset* unconverted() const { return unconverted_; }
  /// Null if the body is not JSON.
  const JsonDocument* json();
  const HtmlPage& page();
  [[nodiscard]] bool has_parsed_page() const { return page_ != nullptr; }

  struct JsonMatches {
    std::vector<JsonDocument::Id> ids;  ///< Nulls are left out.
    std::string_view fault{};           ///< Why the search could not be made, or "".
  };
  JsonMatches find(const JsonQuery& query);

  int status;
  std::string_view head;  ///< The status line and the headers, with their line ends.
  std::string_view body;  ///< Decompressed. Only its start, unless the step reads it.

 private:
  std::optional<BodyCharset> charset_;
  std::optional<std::string> converted_;
  const Charset* unconverted_ = nullptr;
  bool has_parsed_json_ = false;
  std::optional<JsonDocument> json_;
  std::shared_ptr<const HtmlPage> page_;
};

}  // namespace loadline::web
