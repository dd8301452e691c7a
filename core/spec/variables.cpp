#include "core/spec/variables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <set>
#include <utility>

#include "core/base/text.hpp"
#include "core/spec/yaml.hpp"
#include "loadline/sdk/secrets.hpp"

namespace loadline {
namespace {

bool may_use(const Node& service_part, const std::string& name) {
  // Templates are not read here, so one may use anything.
  return service_part.key == "files" ||
         service_part.text.find("${" + name + "}") != std::string::npos ||
         std::ranges::any_of(service_part.children,
                             [&](const Node& child) { return may_use(child, name); });
}

/// ${cache_dir}: where to keep what can be made again.
Node cache_folder() {
  const auto folder_in = [](const char* name) -> std::filesystem::path {
    const char* value = std::getenv(name);
    return value != nullptr && value[0] == '/' ? value : "";
  };
  std::filesystem::path base = folder_in("XDG_CACHE_HOME");
  if (base.empty()) base = folder_in("HOME") / ".cache";
  return {.kind = LL_NODE_TEXT, .text = std::filesystem::absolute(base / "loadline")};
}

void note_origins(Node& copy, const Node& original) {
  copy.origins = {original.path};
  for (std::size_t index = 0; index < copy.children.size(); ++index)
    note_origins(copy.children[index], original.children[index]);
}

class Expander {
 public:
  explicit Expander(Node* variables) : variables_(variables) {
    if (variables != nullptr && variables->is_map()) {
      for (Node& each : variables->children) by_name_.emplace(each.key, &each);
    }
    by_name_.emplace("cache_dir", &cache_folder_);
  }
  Expander(const Expander&) = delete;
  Expander& operator=(const Expander&) = delete;

  enum class Scope : bool { kWholeValues, kAllText };

  void expand(Node& node, Scope scope) {
    if (is_filled_later(node)) scope = Scope::kWholeValues;
    for (Node& child : node.children) expand(child, scope);
    if (!node.is_text()) return;
    const std::string& text = node.text;
    if (text.starts_with("${") && text.find('}') == text.size() - 1) {
      const std::string name = text.substr(2, text.size() - 3);
      // A service's other placeholders are filled, or found wanting, only if it is to start.
      const Node* known = find(name);
      if (scope == Scope::kWholeValues && (known == nullptr || known->kind == LL_NODE_EMPTY))
        return;
      substitute(node, variable(name, node));
      if (scope == Scope::kWholeValues) escape_placeholders(node);
    } else if (scope == Scope::kAllText) {
      node.text = fill_placeholders(text, node, [&](const std::string& name, auto /*before*/) {
        const Node& value = variable(name, node);
        if (!value.is_text()) {
          node.reject("${{{}}} is not text, so it must be the whole value.", name);
        }
        budget_.charge(value, 0, node);
        node.secret = node.secret || value.secret;
        node.origins.push_back(value.path);
        return value.text;
      });
    }
  }

  /// The variable, itself expanded.
  const Node& variable(const std::string& name, const Node& place) {
    Node* value = find(name);
    if (value == nullptr) {
      const auto names =
          collect(variables_ != nullptr ? variables_->children : std::vector<Node>(), &Node::key);
      place.reject("${{{}}} is not defined. Add it under `vars`. {}", name, suggest(name, names));
    }
    value->used = value->used || value != &place;
    if (expanded_.contains(name)) return *value;
    if (!expanding_.insert(name).second || expanding_.size() > kMaxSpecDepth) {
      place.reject("${{{}}} is defined by itself or too deeply. Give it a value.", name);
    }
    expand(*value, Scope::kAllText);
    value->secret = value->secret || sdk::is_secret_name(name);
    expanding_.erase(name);
    expanded_.insert(name);
    return *value;
  }

 private:
  Node* find(const std::string& name) {
    const auto found = by_name_.find(name);
    return found != by_name_.end() ? found->second : nullptr;
  }

  void substitute(Node& node, const Node& value) {
    budget_.charge(value, 1, node);
    node.kind = value.kind;
    node.text = value.text;
    node.quoted = value.quoted;
    node.secret = value.secret;
    node.children = value.children;
    node.null_keys = value.null_keys;
    note_origins(node, value);
    node.assign_paths(node.path);
  }

  Node* variables_;
  Node cache_folder_ = cache_folder();
  std::map<std::string, Node*> by_name_;
  std::set<std::string> expanding_;
  std::set<std::string> expanded_;
  ExpansionBudget budget_;
};

}  // namespace

bool is_filled_later(const Node& node) {
  return node.path.starts_with("services") ||
         (node.path.starts_with("events") && node.path.find(".run") != std::string::npos);
}

std::string fill_placeholders(std::string_view text, const Node& place,
                              const PlaceholderLookup& lookup) {
  std::string filled;
  for (std::size_t open = 0; (open = text.find("${")) != std::string_view::npos;) {
    filled += text.substr(0, open);
    if (open > 0 && text[open - 1] == '$') {
      filled += '{';
      text.remove_prefix(open + 2);
      continue;
    }
    const std::size_t close = text.find('}', open);
    if (close == std::string_view::npos) {
      place.reject("\"${\" is never closed. Write ${name}, or $${ for the characters themselves.");
    }
    filled += lookup(std::string(text.substr(open + 2, close - open - 2)), filled);
    text.remove_prefix(close + 1);
  }
  return filled += text;
}

void escape_placeholders(Node& node) {
  for (Node& child : node.children) escape_placeholders(child);
  node.text = replaced(node.text, "${", "$${");
}

std::vector<std::string> unused_variable_warnings(const Node& root) {
  std::vector<std::string> warnings;
  const Node* variables = root.find("vars");
  const auto may_be_used_in = [&](const char* key, const Node& variable) {
    return root.find(key) != nullptr && may_use(root.require(key), variable.key);
  };
  for (const Node& variable : variables != nullptr ? variables->children : std::vector<Node>()) {
    if (variable.used || may_be_used_in("services", variable) || may_be_used_in("events", variable))
      continue;
    warnings.push_back(
        variable.describe(fmt::format("not used: nothing says ${{{}}}.", variable.key)));
  }
  return warnings;
}

void expand_variables(Node& root) {
  Node* variables = root.find("vars");
  if (variables != nullptr && !variables->is_map() && variables->kind != LL_NODE_EMPTY) {
    variables->reject("expected names with values, as in `vars: {size: 500}`.");
  }
  Expander expander(variables);
  for (Node& section : root.children) {
    if (&section == variables) {
      for (const Node& each : section.children) expander.variable(each.key, each);
    } else {
      expander.expand(section, Expander::Scope::kAllText);
    }
  }
  root.assign_paths("");
}

}  // namespace loadline
