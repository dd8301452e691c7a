#include "core/spec/yaml_writer.hpp"

#include <yaml-cpp/emitter.h>

#include <algorithm>

namespace loadline {
namespace {

void emit(YAML::Emitter& out, const Node& node, int depth) {
  if (node.is_text()) {
    if (node.quoted) out << YAML::DoubleQuoted;
    out << node.text;
    return;
  }
  const bool is_flat = std::ranges::all_of(node.children, &Node::is_text);
  if (is_flat && (depth > 1 || node.is_list())) out << YAML::Flow;
  out << (node.is_map() ? YAML::BeginMap : YAML::BeginSeq);
  for (const Node& child : node.children) {
    if (node.is_map()) out << child.key;
    emit(out, child, depth + 1);
  }
  for (const std::string& key : node.null_keys) {
    if (node.find(key) == nullptr) out << key << YAML::Null;
  }
  out << (node.is_map() ? YAML::EndMap : YAML::EndSeq);
}

}  // namespace

std::string yaml_text(const Node& node) {
  YAML::Emitter out;
  emit(out, node, 0);
  return std::string(out.c_str()) + "\n";
}

}  // namespace loadline
