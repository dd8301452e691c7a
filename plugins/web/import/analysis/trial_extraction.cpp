// Runs the plugin's own Extraction on a rule that is in no spec yet. It reads its settings through
// the host, which lends a command no way to parse one, so a table that reads Yaml stands in.

#include "import/analysis/trial_extraction.hpp"

#include "script/extraction.hpp"

namespace loadline::web::importing {
namespace {

const Yaml& yaml_of(const ll_node* node) { return *reinterpret_cast<const Yaml*>(node); }
const ll_node* node_of(const Yaml* yaml) { return reinterpret_cast<const ll_node*>(yaml); }

/// It has only what an extraction calls. The real host must never be given these nodes.
ll_host host_that_reads_yaml() {
  ll_host table{};
  table.node_kind = [](const ll_node* node) {
    const Yaml& yaml = yaml_of(node);
    return yaml.is_scalar()                ? LL_NODE_TEXT
           : yaml.kind == Yaml::Kind::kMap ? LL_NODE_MAP
                                           : LL_NODE_LIST;
  };
  table.node_key = [](const ll_node*) { return "value"; };
  table.node_null_key = [](const ll_node*, std::size_t) -> const char* { return nullptr; };
  table.node_size = [](const ll_node* node) { return yaml_of(node).children.size(); };
  table.node_at = [](const ll_node* node, std::size_t at) {
    return node_of(&yaml_of(node).children[at]);
  };
  table.node_find = [](const ll_node* node, const char* key) {
    return node_of(node != nullptr ? yaml_of(node).find(key) : nullptr);
  };
  table.read_text = [](ll_setup*, const ll_node* node) { return yaml_of(node).text.c_str(); };
  table.read_choice = [](ll_setup*, const ll_node* node, const char* const* names,
                         std::size_t* at) {
    for (*at = 0; names[*at] != nullptr && yaml_of(node).text != names[*at];) ++*at;
    return names[*at] != nullptr;
  };
  table.allow_keys = [](ll_setup*, const ll_node*, const char* const*) { return true; };
  table.mark_secret = [](ll_setup*, const ll_node*, bool) {};
  table.reject = [](ll_setup*, const ll_node*, const char*) {};
  return table;
}

class HostStandIn {
 public:
  HostStandIn() { sdk::detail::host_table = &table_; }
  HostStandIn(const HostStandIn&) = delete;
  HostStandIn& operator=(const HostStandIn&) = delete;
  ~HostStandIn() { sdk::detail::host_table = real_; }

 private:
  const ll_host* real_ = &sdk::host();
  ll_host table_ = host_that_reads_yaml();
};

std::optional<Extraction> read_rule(const Yaml& rule, Names& names) {
  const HostStandIn stand_in;
  try {
    return Extraction(sdk::Option(nullptr, node_of(&rule)), names);
  } catch (const std::invalid_argument&) {
    return std::nullopt;
  }
}

}  // namespace

std::optional<std::string> try_extraction(const Yaml& rule, Reply& reply) {
  Names names;
  const std::optional<Extraction> extraction = read_rule(rule, names);
  sdk::Random random(0);
  UniqueTexts unique;
  Scope scope(names, random, unique);
  if (!extraction || !extraction->apply(reply, scope).empty()) return std::nullopt;
  return std::string(scope.get(extraction->slot()));
}

}  // namespace loadline::web::importing
