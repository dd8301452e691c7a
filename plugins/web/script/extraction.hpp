#pragma once

#include "script/pattern.hpp"
#include "script/reply.hpp"
#include "script/template.hpp"

namespace loadline::web {

/// One entry of a request's `extract`.
class Extraction {
 public:
  Extraction(const sdk::Option& option, Names& names);

  /// Sets its variable. Gives what went wrong, or "".
  std::string apply(Reply& reply, Scope& scope) const;
  [[nodiscard]] Slot slot() const { return slot_; }
  [[nodiscard]] bool reads_body() const { return header_.empty(); }

 private:
  enum class Pick : std::uint8_t { kFirst, kLast, kRandom };

  std::optional<std::string> search(std::string_view text, sdk::Random& random) const;
  std::optional<std::string> search_headers(const Reply& reply, sdk::Random& random) const;

  Slot slot_;
  std::string name_;
  std::string header_;
  std::optional<std::string> pointer_;
  std::optional<Pattern> pattern_;
  Pick pick_ = Pick::kFirst;
  Context escaped_as_ = Context::kText;
  std::optional<std::string> fallback_;
};

}  // namespace loadline::web
