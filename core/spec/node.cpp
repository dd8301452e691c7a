#include "core/spec/node.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/base/errors.hpp"

namespace loadline {

const Node* Node::find(std::string_view name) const {
  const auto found = std::ranges::find(children, name, &Node::key);
  return is_map() && found != children.end() ? &*found : nullptr;
}

Node* Node::find(std::string_view name) {
  return const_cast<Node*>(std::as_const(*this).find(name));
}

Node* Node::find_path(std::string_view steps) {
  if (steps.starts_with('.')) steps.remove_prefix(1);
  if (steps.empty()) return this;
  for (std::size_t index = 0; index < children.size(); ++index) {
    // A key may itself hold dots, so each child is tried.
    const std::string step = is_list() ? fmt::format("[{}]", index) : children[index].key;
    if (!steps.starts_with(step)) continue;
    const std::string_view rest = steps.substr(step.size());
    if (!rest.empty() && rest.front() != '.' && rest.front() != '[') continue;
    if (Node* found = children[index].find_path(rest)) return found;
  }
  return nullptr;
}

const Node& Node::require(std::string_view name, std::string_view example) const {
  const Node* child = find(name);
  if (child == nullptr) reject(fmt::format("\"{0}\" is missing. Add `{0}: {1}`.", name, example));
  return *child;
}

Node& Node::put(std::string_view name, Node child) {
  if (!is_map()) children.clear();
  kind = LL_NODE_MAP;
  child.key = name;
  child.assign_paths(path.empty() ? child.key : path + "." + child.key);
  if (Node* existing = find(name)) return *existing = std::move(child);
  return children.emplace_back(std::move(child));
}

Node& Node::find_or_add(std::string_view name) {
  Node* found = find(name);
  return found != nullptr ? *found : put(name, {.source = source, .line = line});
}

void Node::erase(std::string_view name) {
  std::erase_if(children, [&](const Node& child) { return child.key == name; });
}

void Node::assign_paths(std::string own_path) {
  // Every value below has a copy.
  if (own_path.size() > 4096)
    throw InputError("{}:{}: the keys that lead here have over 4 KiB. Shorten them.", source, line);
  path = std::move(own_path);
  for (std::size_t index = 0; index < children.size(); ++index) {
    Node& child = children[index];
    child.assign_paths(is_list()      ? fmt::format("{}[{}]", path, index)
                       : path.empty() ? child.key
                                      : path + "." + child.key);
  }
}

std::string Node::describe(std::string_view message) const {
  const std::string place = line > 0 ? fmt::format("{}:{}", source, line) : source;
  return path.empty() ? fmt::format("{}: {}", place, message)
                      : fmt::format("{}: {}: {}", place, path, message);
}

void Node::reject(std::string_view message) const { throw InputError(describe(message)); }

}  // namespace loadline
