
#include <array>

#include "core/base/text.hpp"
#include "core/spec/keys.hpp"
#include "core/spec/yaml.hpp"
#include "harness/cli/commands.hpp"

namespace loadline {
namespace {

void add_keys(Json& schema, std::span<const ll_option> options) {
  for (const ll_option& option : options) {
    Json* place = &schema;
    for (const std::string& part : split(option.key, '.')) {
      if (part == "[]" || part == "*") {
        place = &(*place)[part == "*" ? "additionalProperties" : "items"];
      } else {
        (*place)["additionalProperties"] = false;
        place = &(*place)["properties"][part];
      }
    }
    (*place)["description"] = option.help != nullptr ? option.help : "";
    if (option.default_value != nullptr)
      (*place)["default"] =
          spec_json(parse_yaml(option.default_value, option.key, SourceKind::kOption));
  }
}

}  // namespace

Json spec_schema(std::span<const PluginLibrary> plugins) {
  Json schema{{"$schema", "http://json-schema.org/draft-07/schema#"},
              {"title", "A Loadline spec"},
              {"type", "object"},
              {"anyOf", Json::array({{{"required", {"plugin"}}}, {{"required", {"scenarios"}}}})}};
  add_keys(schema, kSpecKeys);
  for (const PluginLibrary& plugin : plugins) {
    schema["properties"]["plugin"]["examples"].push_back(plugin.name());
    Json rule;
    rule["if"]["required"] = {"plugin"};
    rule["if"]["properties"]["plugin"]["const"] = plugin.name();
    Json& workload = rule["then"]["properties"]["workload"];
    workload["description"] = plugin.table().summary;
    add_keys(workload, plugin.options());
    schema["allOf"].push_back(rule);
    schema["properties"]["scenarios"]["additionalProperties"]["allOf"].push_back(
        {{"$ref", "#/allOf/" + std::to_string(schema["allOf"].size() - 1)}});
  }
  return schema;
}

}  // namespace loadline
