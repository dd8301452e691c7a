
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "core/base/errors.hpp"
#include "core/base/text.hpp"
#include "core/spec/spec_file.hpp"
#include "core/spec/values.hpp"
#include "core/spec/yaml.hpp"
#include "loadline/sdk/secrets.hpp"

namespace loadline {
namespace {

std::vector<std::string> split_path(std::string_view path) {
  return split(replaced(replaced(replaced(path, "[", "."), "]", ""), " ", "") + ".", '.');
}

Node parse_value(const std::string& text, const std::string& source) {
  // Only brackets, quotes and tags ask for YAML, so "a: b", "x #1" and "[::1]:80" stay text.
  const bool is_list = text.starts_with('[') && (!text.starts_with("[:") || text.ends_with(']')) &&
                       (text.find("]:") == std::string::npos || text.ends_with(']'));
  const bool has_tag = text.starts_with("!!") && text.find(' ') != std::string::npos;
  if (is_list || has_tag || text.starts_with('{') || text.starts_with('"') ||
      text.starts_with('\'')) {
    return parse_yaml(text, source, SourceKind::kOption);
  }
  return {.kind = LL_NODE_TEXT, .text = text, .source = source};
}

std::size_t list_index(const Node& list, const std::string& step, const std::string& source) {
  std::size_t index = 0;
  const auto [end, error] = std::from_chars(step.data(), step.data() + step.size(), index);
  if (error != std::errc{} || end != step.data() + step.size() || index > list.children.size()) {
    throw InputError("{}: {} is a list of {}. Pick an entry by number, as in {}[0].", source,
                     list.path, list.children.size(), list.path);
  }
  return index;
}

/// The child `step` of `parent`, added if it is new.
Node& descend(Node& parent, const std::string& step, const std::string& source) {
  const Node added{.source = source};
  if (parent.is_list()) {
    const std::size_t index = list_index(parent, step, source);
    if (index == parent.children.size()) parent.children.push_back(added);
    return parent.children[index];
  }
  Node* child = parent.find(step);
  return child != nullptr ? *child : parent.put(step, added);
}

void remove(Node& root, const std::vector<std::string>& steps, const std::string& source) {
  Node* parent = &root;
  for (const std::string& step : steps) {
    Node* child = parent->find(step);
    if (parent->is_list()) {
      const std::size_t index = list_index(*parent, step, source);
      if (index < parent->children.size()) child = &parent->children[index];
    }
    if (child == nullptr) {
      throw InputError("{}: the spec has no such key to remove. Check its spelling.", source);
    }
    if (&step == &steps.back()) {
      parent->children.erase(parent->children.begin() + (child - parent->children.data()));
    }
    parent = child;
  }
}

void assign(Node& root, const std::vector<std::string>& steps, Node value) {
  Node* target = &root;
  for (const std::string& step : steps) target = &descend(*target, step, value.source);
  value.key = target->key;
  *target = std::move(value);
}

bool is_path(const std::vector<std::string>& steps) {
  return steps.size() <= kMaxSpecDepth && std::ranges::find(steps, "") == steps.end();
}

/// Leaves the paths stale.
void place_setting(Node& root, const Node& setting) {
  const std::vector<std::string> steps = split_path(setting.key);
  if (!is_path(steps)) setting.reject("this is no key of a spec. Write one such as load.rate.");
  assign(root, steps, setting);
  if (setting.kind == LL_NODE_EMPTY) remove(root, steps, setting.source);
}

}  // namespace

void apply_setting(Node& root, const Node& setting) {
  place_setting(root, setting);
  root.assign_paths("");
}

void apply_preset(Node& root) {
  const Node presets = root.find("presets") != nullptr ? root.require("presets") : Node();
  root.erase("presets");
  if (root.find("preset") == nullptr) return;
  const Node choice = root.require("preset");
  root.erase("preset");
  if (!presets.is_map()) choice.reject("this spec has no `presets`. Remove this.");
  const Node& preset = presets.children[read_choice(choice, collect(presets.children, &Node::key))];
  if (!preset.is_map()) preset.reject("expected keys with values, as in {load.rate: 5000}.");
  if (preset.children.size() > 1000)
    preset.reject("this preset has over 1,000 keys. Set whole maps.");
  for (const Node& setting : preset.children) place_setting(root, setting);
  root.assign_paths("");
}

void apply_override(Node& root, const std::string& assignment) {
  const std::size_t equals = assignment.find('=');
  const std::string path = assignment.substr(0, equals);
  // A login is often given in place of the map that holds its password.
  const bool may_be_secret = sdk::is_secret_name(path) || path.ends_with(".auth");
  const std::string source = "--set " + (may_be_secret ? path : assignment);
  const std::vector<std::string> steps = split_path(path);
  if (equals == std::string::npos || !is_path(steps)) {
    throw InputError(source + ": write KEY=VALUE, as in --set load.rate=5000.");
  }
  const std::string text = assignment.substr(equals + 1);
  if (text == "null" || text == "~") {
    remove(root, steps, source);
  } else {
    assign(root, steps, parse_value(text, source));
  }
  root.assign_paths("");
}

}  // namespace loadline
