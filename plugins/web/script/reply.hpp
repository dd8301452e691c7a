#pragma once

#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <vector>

namespace loadline::web {

/// What came back, for checks and extractions.
class Reply {
 public:
  /// What they view outlives it.
  Reply(int code, std::string_view own_head, std::string_view own_body)
      : status(code), head(own_head), body(own_body) {}

  [[nodiscard]] std::vector<std::string_view> headers(std::string_view name) const;
  /// The value at a JSON pointer: a string as it is, and anything else as JSON. Nothing for null.
  std::optional<std::string> json_at(const std::string& pointer);
  /// Numbers are compared by their value.
  bool json_is(const std::string& pointer, const std::string& expected);
  bool is_json();

  int status;
  std::string_view head;  ///< The status line and the headers, with their line ends.
  std::string_view body;  ///< Decoded. Only its start, unless the step reads it.

 private:
  std::shared_ptr<const nlohmann::json> json_;  ///< Parsed at its first use.
};

bool is_json_pointer(const std::string& text);

}  // namespace loadline::web
