#include "core/spec/spec_file.hpp"

#include "core/base/markdown.hpp"
#include "core/base/text.hpp"
#include "core/base/text_file.hpp"
#include "core/spec/values.hpp"
#include "core/spec/variables.hpp"
#include "core/spec/yaml.hpp"

namespace loadline {
namespace {

bool starts_with_spec_key(std::string_view line, bool /*follows_fence*/) {
  static const std::vector<std::string> keys = spec_keys("");
  const std::size_t colon = line.find(':');
  return colon != std::string_view::npos && std::ranges::count(keys, line.substr(0, colon)) > 0;
}

}  // namespace

Node read_spec_file(const std::filesystem::path& path) {
  std::vector<std::string> lines = split(read_text_file(path, kMaxSpecBytes), '\n');
  keep_fenced_block(lines, path, {{"yaml", "yml", "json"}, starts_with_spec_key});
  Node root = parse_yaml(join(lines, "\n") + "\n", path.string(), SourceKind::kFile);
  if (!root.is_map()) {
    root.reject(
        "this is no spec. A spec is YAML with the keys plugin, servers, load and workload; "
        "`loadline workloads` lists examples.");
  }
  return root;
}

Node resolve_spec(Node root, const std::vector<std::string>& overrides,
                  const std::vector<Node>& settings) {
  // A preset comes first, so that other settings can change it.
  const auto names_preset = [](const std::string& text) { return text.starts_with("preset="); };
  for (const std::string& assignment : overrides) {
    if (names_preset(assignment)) apply_override(root, assignment);
  }
  for (const Node& setting : settings)
    if (setting.key == "preset") apply_setting(root, setting);
  apply_preset(root);
  for (const std::string& assignment : overrides) {
    if (!names_preset(assignment)) apply_override(root, assignment);
  }
  for (const Node& setting : settings)
    if (setting.key != "preset") apply_setting(root, setting);
  for (const std::string key :
       {"rate", "clients", "threads", "warmup", "duration", "count", "timeout"}) {
    if (const Node* stray = root.find(key))
      stray->reject("this belongs under `load`: load." + key + ".");
  }
  allow_keys(root, spec_keys(""));
  expand_variables(root);
  return root;
}

}  // namespace loadline
