#include "script/reply.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "http/syntax.hpp"

namespace loadline::web {
namespace {

/// Writing JSON out recurses, so a server must not choose how far.
bool nests_too_deeply(const nlohmann::json& value, int levels_left = 200) {
  if (!value.is_structured()) return false;
  return levels_left == 0 || std::ranges::any_of(value, [&](const nlohmann::json& child) {
           return nests_too_deeply(child, levels_left - 1);
         });
}

}  // namespace

std::vector<std::string_view> Reply::headers(std::string_view name) const {
  return http::field_values(head, name);
}

bool Reply::is_json() {
  if (!json_) json_ = std::make_shared<nlohmann::json>(nlohmann::json::parse(body, nullptr, false));
  return !json_->is_discarded();
}

std::optional<std::string> Reply::json_at(const std::string& pointer) {
  if (!is_json()) return std::nullopt;
  try {
    const nlohmann::json::json_pointer place(pointer);
    if (!json_->contains(place)) return std::nullopt;
    const nlohmann::json& value = json_->at(place);
    if (value.is_null() || nests_too_deeply(value)) return std::nullopt;
    return value.is_string() ? value.get<std::string>() : value.dump();
  } catch (const nlohmann::json::exception&) {
    return std::nullopt;  // an index that no array has
  }
}

bool Reply::json_is(const std::string& pointer, const std::string& expected) {
  const std::optional<std::string> text = json_at(pointer);
  if (!text || *text == expected) return text.has_value();
  const nlohmann::json& value = json_->at(nlohmann::json::json_pointer(pointer));
  return value.is_number() && value == nlohmann::json::parse(expected, nullptr, false);
}

bool is_json_pointer(const std::string& text) {
  try {
    static_cast<void>(nlohmann::json::json_pointer(text));
    return true;
  } catch (const nlohmann::json::exception&) {
    return false;
  }
}

}  // namespace loadline::web
