#include "core/spec/secrets.hpp"

#include <algorithm>
#include <array>

#include "core/spec/variables.hpp"
#include "core/spec/words.hpp"

namespace loadline {
namespace {

void mask(Node& node, bool inherited) {
  const bool secret = node.secret || (!node.harmless && (inherited || is_secret_name(node.key)));
  if (secret && node.is_text()) {
    node.text = "***";
    node.quoted = true;
  }
  for (Node& child : node.children) mask(child, secret);
}

}  // namespace

bool is_secret_name(std::string_view name) {
  constexpr std::array kWords{"password", "passwd", "secret",  "token",  "authorization",
                              "cookie",   "apikey", "api_key", "api-key"};
  const std::string lower = to_lower(name);
  return std::ranges::any_of(
      kWords, [&](const char* word) { return lower.find(word) != std::string::npos; });
}

Node shareable(Node spec) {
  mask(spec, false);
  for (Node& section : spec.children) {
    if (section.key != "services") escape_placeholders(section);
  }
  return spec;
}

}  // namespace loadline
