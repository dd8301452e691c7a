#include "core/spec/secrets.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/base/text.hpp"
#include "core/spec/variables.hpp"

namespace loadline {
namespace {

/// Adds the texts that it hides to `hidden`.
void mask(Node& node, bool inherited, std::vector<std::string>& hidden) {
  const bool secret = node.secret || (!node.harmless && (inherited || is_secret_name(node.key)));
  if (secret && node.is_text()) {
    hidden.push_back(std::exchange(node.text, "***"));
    node.quoted = true;
  }
  for (Node& child : node.children) mask(child, secret, hidden);
}

/// A variable that went into a secret is one too. A very short one may be there by chance.
void mask_sources(Node& variables, std::vector<std::string>& hidden) {
  for (Node& variable : variables.children) {
    const auto holds_it = [&](const std::string& secret) {
      return secret.find(variable.text) != std::string::npos;
    };
    if (variable.text.size() >= 4 && std::ranges::any_of(hidden, holds_it))
      mask(variable, true, hidden);
  }
}

}  // namespace

bool is_secret_name(std::string_view name) {
  constexpr std::array kWords{"password",      "passwd", "pwd",    "secret",  "token",
                              "authorization", "cookie", "apikey", "api_key", "api-key"};
  const std::string lower = to_lower(name);
  return std::ranges::any_of(
      kWords, [&](const char* word) { return lower.find(word) != std::string::npos; });
}

Node shareable(Node spec) {
  std::vector<std::string> hidden;
  mask(spec, false, hidden);
  if (Node* variables = spec.find("vars")) mask_sources(*variables, hidden);
  for (Node& section : spec.children) {
    if (section.key != "services") escape_placeholders(section);
  }
  return spec;
}

}  // namespace loadline
