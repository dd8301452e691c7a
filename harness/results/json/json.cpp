#include "harness/results/json/json.hpp"

#include <algorithm>

#include "core/base/quantity.hpp"
#include "core/base/secrets.hpp"
#include "core/spec/secrets.hpp"

namespace loadline {
namespace {

void mask_texts(Json& value) {
  if (value.is_string()) value = masked_result(value.get_ref<const std::string&>());
  if (value.is_structured()) std::ranges::for_each(value, mask_texts);
  if (!value.is_object()) return;
  // A key may be an operation's name. Those that come to look alike are numbered.
  auto& entries = value.get_ref<Json::object_t&>();
  const auto has_secret = [](const auto& entry) {
    return masked_result(entry.first) != entry.first;
  };
  if (std::ranges::none_of(entries, has_secret)) return;
  Json shown = Json::object();
  for (auto& [key, entry] : entries) {
    std::string name = masked_result(key);
    if (shown.contains(name)) name += " " + std::to_string(shown.size() + 1);
    shown[name] = std::move(entry);
  }
  value = std::move(shown);
}

Json node_json(const Node& node) {
  if (node.is_text()) {
    // Only what prints back the same is typed: "1.10" or "007" may be meant as text.
    Json typed = Json::parse(node.text, nullptr, false);
    const bool is_typed = !node.quoted && (typed.is_number() || typed.is_boolean());
    return is_typed && typed.dump() == node.text ? typed : Json(node.text);
  }
  Json json = node.is_list() ? Json::array() : node.is_map() ? Json::object() : Json();
  for (const std::string& key : node.null_keys) json[key] = nullptr;
  for (const Node& child : node.children) {
    if (node.is_list()) {
      json.push_back(node_json(child));
    } else {
      json[child.key] = node_json(child);
    }
  }
  return json;
}

}  // namespace

std::string one_line(Json value) {
  mask_texts(value);
  return value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string json_text(const Json& value, std::size_t depth) {
  constexpr std::size_t kDeepestIndent = 5;
  if (depth >= kDeepestIndent || std::ranges::none_of(value, &Json::is_structured)) {
    return one_line(value);
  }
  const std::string indent(2 * depth, ' ');
  std::string text(1, value.is_array() ? '[' : '{');
  for (auto entry = value.begin(); entry != value.end(); ++entry) {
    text += (entry == value.begin() ? "\n  " : ",\n  ") + indent;
    if (value.is_object()) text += one_line(entry.key()) + ": ";
    text += json_text(*entry, depth + 1);
  }
  return text + "\n" + indent + (value.is_array() ? "]" : "}");
}

double tidy(double value) { return round_to_digits(value, 10); }

const Json& field(const Json& json, std::string_view key) {
  static const Json none;
  return json.contains(key) ? json[key] : none;
}

std::string text_in(const Json& json) {
  return json.is_string() ? json.get<std::string>() : one_line(json);
}

Json spec_json(const Node& spec) { return node_json(shareable(spec)); }

}  // namespace loadline
