#include "core/spec/secrets.hpp"

#include <set>

#include "core/base/secrets.hpp"
#include "core/base/text.hpp"
#include "core/spec/variables.hpp"
#include "loadline/sdk/secrets.hpp"

namespace loadline {
namespace {

constexpr std::size_t kNone = std::string_view::npos;
constexpr std::string_view kNameLetters =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-";

/// Stricter than a key's rule: "--token-file" and "server_tokens" take no secret.
bool ends_in_secret_word(std::string_view name) {
  return std::ranges::any_of(sdk::secret_words(sdk::NameIn::kSpec),
                             [&](std::string_view word) { return to_lower(name).ends_with(word); });
}

std::string_view skip(std::string_view text, std::string_view letters) {
  return text.substr(std::min(text.size(), text.find_first_not_of(letters)));
}

std::string_view up_to(std::string_view text, std::string_view letters) {
  return text.substr(0, text.find_first_of(letters));
}

/// The secret that `name` introduces in a command or a configuration file, or nothing.
std::string_view value_after(std::string_view before, std::string_view name,
                             std::string_view after) {
  if (after.starts_with("://")) {
    const std::string_view authority = up_to(after.substr(3), "/ \n\"'");
    const std::string_view login = authority.substr(0, authority.rfind('@'));
    return login.size() < authority.size() && login.find(':') != kNone
               ? login.substr(login.find(':') + 1)
               : "";
  }
  if (!ends_in_secret_word(name)) return "";
  std::string_view value = skip(skip(after, "\"'"), " \t");
  const char sign = value.starts_with('=') || value.starts_with(':') ? value.front() : '\0';
  const bool is_option = name.starts_with('-');
  const std::size_t last = before.find_last_not_of(" \t");
  const bool starts_line = last == kNone || before[last] == '\n';
  if (sign == 0 && !(after.starts_with(' ') && (is_option || starts_line))) return "";
  if (sign != 0) value = skip(value.substr(1), " \t");
  if (is_option && before.empty() && sign != 0) return value;  // one word of a command
  if (value.starts_with('"') || value.starts_with('\''))
    return up_to(value.substr(1), value.substr(0, 1));
  if (sign == 0 && value.starts_with('-')) return "";
  return up_to(value, sign == ':' ? "\n\"'" : " \t\n\"';&");
}

/// As in `--password=VALUE`, `requirepass VALUE` or `scheme://user:VALUE@host`. They point into
/// `text`.
std::vector<std::string_view> secrets_within(std::string_view text) {
  std::vector<std::string_view> values;
  for (std::size_t at = 0; (at = text.find_first_of(kNameLetters, at)) != kNone;) {
    const std::size_t end = std::min(text.size(), text.find_first_not_of(kNameLetters, at));
    const std::string_view value =
        value_after(text.substr(0, at), text.substr(at, end - at), text.substr(end));
    if (!value.empty()) values.push_back(value);
    at = value.empty() ? end : static_cast<std::size_t>(value.end() - text.begin());
  }
  return values;
}

bool may_hold_commands(const Node& node) {
  return is_filled_later(node) || node.path.starts_with("vars") ||
         node.path.starts_with("sweep.factors.services") ||
         node.path.starts_with("sweep.factors.events") ||
         node.path.starts_with("sweep.factors.vars");
}

/// Marks what is secret by its key, its parent, or the option before it in a command.
void mark_by_name(Node& node, bool is_inherited = false) {
  const bool is_harmless = node.harmless || node.path == "scenarios." + node.key;
  const bool is_secret =
      node.secret || (!is_harmless && (is_inherited || sdk::is_secret_name(node.key)));
  if (node.is_text()) node.secret = is_secret;
  std::string_view previous;
  for (Node& child : node.children) {
    const bool follows_option = node.is_list() && may_hold_commands(node) &&
                                previous.starts_with('-') && skip(previous, kNameLetters).empty() &&
                                ends_in_secret_word(previous) && !child.text.starts_with('-');
    mark_by_name(child, is_secret || follows_option);
    previous = child.text;
  }
}

template <class AnyNode, class Visit>
void for_each_text(AnyNode& node, const Visit& visit) {
  if (node.is_text()) visit(node);
  for (AnyNode& child : node.children) for_each_text(child, visit);
}

/// Calls `visit` with each factor's key and its list of levels.
template <class Visit>
void for_each_factor(Node& spec, const Visit& visit, const std::string& key = "") {
  constexpr std::string_view kFactors = "sweep.factors.";
  Node* group = spec.find_path(std::string(kFactors) + key);
  if (group != nullptr && group->is_list()) visit(key, *group);
  if (group == nullptr || !group->is_map()) return;
  for (const Node& entry : group->children)
    for_each_factor(spec, visit, entry.path.substr(kFactors.size()));
}

/// Keeps `value` out of all output, or adds the variables that it stands for to `paths`.
void protect_value(std::string_view value, std::set<std::string>& paths) {
  if (value.find("${") == kNone && value != "true" && value != "false") add_secret(value);
  for (std::size_t at = 0; (at = value.find("${", at)) != kNone; at += 2)
    paths.insert("vars." + std::string(up_to(value.substr(at + 2), "|}")));
}

}  // namespace

void protect_secrets(Node& spec, const std::vector<Node>& templates) {
  std::set<std::string> paths;
  for (const Node& file : templates) {
    for (const std::string_view value : secrets_within(file.text)) protect_value(value, paths);
  }
  // Secrecy spreads both ways between a variable and its uses, until nothing new is found.
  for (std::size_t known = kNone, found = 0; std::exchange(known, found) != found;
       found += paths.size()) {
    found = 0;
    mark_by_name(spec);
    for_each_factor(spec, [&](const std::string& key, Node& levels) {
      const Node* target = spec.find_path(key);
      for (Node& level : levels.children)
        if (target != nullptr) copy_secrecy(*target, level);
    });
    for_each_text(spec, [&](Node& node) {
      const auto is_secret = [&](const std::string& path) { return paths.contains(path); };
      node.secret =
          node.secret || is_secret(node.path) || std::ranges::any_of(node.origins, is_secret);
      for (const std::string_view value :
           secrets_within(may_hold_commands(node) ? std::string_view(node.text) : "")) {
        protect_value(value, paths);
      }
      if (!node.secret) return;
      ++found;
      paths.insert(node.path);
      paths.insert(node.origins.begin(), node.origins.end());
      std::set<std::string> own_placeholders;  // outside `services` they are the plugin's
      protect_value(node.text, is_filled_later(node) ? paths : own_placeholders);
    });
  }
}

void copy_secrecy(const Node& from, Node& to) {
  to.secret = to.secret || from.secret;
  for (std::size_t index = 0; index < to.children.size(); ++index) {
    Node& child = to.children[index];
    const bool is_entry = to.is_list() && from.is_list() && index < from.children.size();
    if (const Node* same = is_entry ? &from.children[index] : from.find(child.key))
      copy_secrecy(*same, child);
  }
}

void mark_unread_factors(Node& spec) {
  for_each_factor(spec, [&](const std::string& key, Node& levels) {
    const Node* target = spec.find_path(key);
    if (key.find("workload") == kNone || (target != nullptr && target->is_text())) return;
    levels.secret = true;
    for_each_text(levels, [&](const Node& level) {
      for (const std::string& origin : level.origins) {
        if (Node* variable = spec.find_path(origin)) variable->secret = true;
      }
    });
  });
}

Node shareable(Node spec) {
  mark_by_name(spec);
  for_each_text(spec, [&](Node& node) {
    std::string shown = node.secret ? std::string(sdk::kMask) : node.text;
    const auto values =
        secrets_within(!node.secret && may_hold_commands(node) ? std::string_view(node.text) : "");
    // NOLINTNEXTLINE(modernize-loop-convert): clang cannot compile libstdc++ 12's reverse view
    for (auto value = values.rbegin(); value != values.rend(); ++value) {
      if (value->starts_with("${") && value->find('}') == value->size() - 1) continue;
      shown.replace(static_cast<std::size_t>(value->data() - node.text.data()), value->size(),
                    sdk::kMask);
    }
    shown = masked_result(shown);
    node.quoted = node.quoted || shown != node.text;
    node.text = shown;
    if (&node != &spec && !is_filled_later(node)) escape_placeholders(node);
  });
  return spec;
}

}  // namespace loadline
