#pragma once

#include <fmt/core.h>

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "loadline/plugin.h"

struct ll_node {};

namespace loadline {

/// A !!binary value is a map with this one key, and its base64 as the text. In that form it
/// survives a report's JSON.
inline constexpr std::string_view kBinaryKey = "!!binary";

/// One value of a spec, which remembers where it was written.
struct Node : ll_node {
  ll_node_kind kind = LL_NODE_EMPTY;
  std::string text;
  std::vector<Node> children;
  std::vector<std::string> null_keys;  ///< Of a map: set to null, and so not among the children.
  std::string key;                     ///< Its name in the map that holds it.
  std::string path;                    ///< From the root, as in "qos[0].under".
  std::string source;                  ///< A file name, or the command-line option that gave it.
  int line = 0;                        ///< From 1; 0 when the source is no file.
  std::vector<std::string> origins;    ///< The paths of the variables that went into its text.
  bool quoted = false;                 ///< Text even if it looks like a number.
  bool secret = false;                 ///< Built from a secret variable, or marked by the plugin.
  bool harmless = false;               ///< No secret, whatever its keys suggest.
  bool used = false;                   ///< Of a variable: something refers to it.

  [[nodiscard]] bool is_text() const { return kind == LL_NODE_TEXT; }
  [[nodiscard]] bool is_list() const { return kind == LL_NODE_LIST; }
  [[nodiscard]] bool is_map() const { return kind == LL_NODE_MAP; }

  [[nodiscard]] const Node* find(std::string_view name) const;
  [[nodiscard]] Node* find(std::string_view name);
  /// By a path from here, as `path` writes it. Null if there is none.
  [[nodiscard]] Node* find_path(std::string_view steps);
  [[nodiscard]] const Node* find_path(std::string_view steps) const {
    return const_cast<Node*>(this)->find_path(steps);
  }
  /// The child `name`; `example` is a value for the message if it is missing.
  [[nodiscard]] const Node& require(std::string_view name, std::string_view example = "...") const;
  /// Adds or replaces a child of this map.
  Node& put(std::string_view name, Node child);
  /// Adding one moves the others.
  Node& find_or_add(std::string_view name);
  void erase(std::string_view name);
  /// Sets `path` here and below.
  void assign_paths(std::string own_path);

  /// "file:line: path: message"
  [[nodiscard]] std::string describe(std::string_view message) const;
  /// Throws an InputError that points here.
  [[noreturn]] void reject(std::string_view message) const;
  template <class First, class... Rest>
  [[noreturn]] void reject(fmt::format_string<const First&, const Rest&...> message,
                           const First& first, const Rest&... rest) const {
    reject(fmt::format(message, first, rest...));
  }
};

}  // namespace loadline
