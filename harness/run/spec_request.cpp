#include "harness/run/spec_request.hpp"

#include <algorithm>

#include "core/base/errors.hpp"
#include "core/base/text.hpp"
#include "core/plugin/discovery.hpp"
#include "core/spec/spec_file.hpp"
#include "core/spec/yaml.hpp"
#include "harness/system/host/installation.hpp"

namespace loadline {
namespace {

constexpr const char* kUrlSource = "the command line";

Node text_node(std::string key, std::string text, std::string source) {
  return {.kind = LL_NODE_TEXT,
          .text = std::move(text),
          .key = std::move(key),
          .source = std::move(source)};
}

/// "p99<50ms", "mean<5ms" or "success>99.9%", as a spec would have it.
Node qos_rule(const std::string& text) {
  Node rule{.kind = LL_NODE_MAP, .source = "--qos '" + text + "'"};
  const std::size_t sign = std::min(text.find_first_of("<>"), text.size());
  const std::string figure = to_lower(trim(std::string_view(text).substr(0, sign)));
  const std::string_view rest = std::string_view(text).substr(sign);
  const std::string limit(trim(rest.substr(std::min(rest.find_first_not_of("<>="), rest.size()))));
  const auto put = [&](const char* key, const std::string& value) {
    rule.put(key, text_node(key, value, rule.source));
  };
  if (limit.empty() || rest.starts_with('>') != (figure == "success")) {
    rule.reject("this is no rule. Write 'p99<50ms', 'mean<5ms' or 'success>99.9%', in quotes.");
  } else if (figure == "success" || figure == "mean") {
    put(figure == "mean" ? "mean_under" : "success", limit);
  } else if (figure.size() > 1 && figure.find_first_not_of("0123456789.", 1) == std::string::npos &&
             figure[0] == 'p') {
    put("percentile", figure == "p999" ? "99.9" : figure.substr(1));  // as reports name it
    put("under", limit);
  } else {
    rule.reject("\"{}\" is no figure. Write a percentile such as p99, or mean, or success.",
                figure);
  }
  return rule;
}

std::string_view path_in(std::string_view url) {
  url = url.substr(0, url.find_first_of("?#"));
  return url.substr(std::min(url.find('/', url.find("://") + 3), url.size()));
}

PluginLibrary plugin_for(const std::string& url, const std::vector<std::string>& folders) {
  const std::string scheme = to_lower(url.substr(0, url.find("://")));
  std::vector<std::string> ignored;
  std::vector<std::string> schemes;
  std::optional<PluginLibrary> found;
  for (const PluginLibrary& plugin : load_plugins(plugin_folders(folders), ignored)) {
    for (const ll_url_kind& kind : plugin.urls()) {
      add_once(schemes, std::string(kind.scheme));
      if (kind.scheme != scheme) continue;
      if (kind.path_ending == nullptr && !found) found = plugin;
      if (kind.path_ending != nullptr && to_lower(path_in(url)).ends_with(kind.path_ending))
        return plugin;
    }
  }
  if (!found) {
    throw InputError(
        "no plugin takes {}:// URLs. {} For a plugin elsewhere, add --plugin-dir DIR. In a "
        "checkout, scripts/build builds every bundled plugin.",
        scheme, suggest(scheme, schemes));
  }
  return *found;
}

/// What the user typed stays as it is, and the rest reads as a person would write it.
void make_plain(Node& node) {
  node.text = replaced(node.text, "${", "$${");
  const auto is_letter = [](unsigned char letter) { return std::isalnum(letter) != 0; };
  if (node.text.starts_with('/') ||
      (std::ranges::all_of(node.text, is_letter) && to_lower(node.text) != "null"))
    node.quoted = node.text.empty();
  std::ranges::for_each(node.children, make_plain);
}

Node plugin_spec(const PluginLibrary& plugin, const SpecRequest& request) {
  std::vector<ll_url_argument> arguments;
  const std::span<const ll_url_flag> flags = plugin.url_flags();
  for (const auto& [names, value] : request.url_flags) {
    const auto flag = std::ranges::find(flags, names, &ll_url_flag::names);
    if (flag == flags.end())
      throw InputError("{} is not for the URLs of the plugin {}. Leave it out.",
                       names.substr(0, names.find(',')), plugin.name());
    arguments.push_back({static_cast<std::uint32_t>(flag - flags.begin()), value.c_str()});
  }
  Node spec{.kind = LL_NODE_MAP, .source = kUrlSource};
  if (plugin.table().spec_for_url == nullptr) {
    if (path_in(request.spec).size() > 1 || request.spec.find_first_of("@?") != std::string::npos)
      throw InputError("the plugin {} takes a URL with only a host and a port. Remove the rest.",
                       plugin.name());
    spec.put("servers", {.kind = LL_NODE_LIST,
                         .children = {text_node("", request.spec, kUrlSource)},
                         .source = kUrlSource});
    return spec;
  }
  bool is_refused = false;
  const std::string text = plugin.table().spec_for_url(request.spec.c_str(), arguments.data(),
                                                       arguments.size(), &is_refused);
  if (is_refused) throw InputError(text);
  return parse_yaml(text, kUrlSource, SourceKind::kOption);
}

Node spec_for_url(const SpecRequest& request, bool for_search) {
  const std::string& url = request.spec;
  const PluginLibrary plugin = plugin_for(url, request.plugin_folders);
  Node spec = plugin_spec(plugin, request);
  // The name is shown and stored, so it has neither the URL's login nor its query.
  const std::size_t host_at = url.find("://") + 3;
  const std::string authority = url.substr(host_at, url.find_first_of("/?#", host_at) - host_at);
  const std::string name = url.substr(0, host_at) + authority.substr(authority.rfind('@') + 1) +
                           std::string(path_in(url));
  spec.children.insert(spec.children.begin(), {text_node("name", name, kUrlSource),
                                               text_node("plugin", plugin.name(), kUrlSource)});
  make_plain(spec);
  // The plugin's own search holds unless the user gives a rate to begin with.
  const bool has_rate =
      std::ranges::any_of(request.load, [](const auto& flag) { return flag.first == "rate"; });
  if (has_rate) std::erase_if(spec.children, [](const Node& each) { return each.key == "search"; });
  for (const auto& [path, value] : {std::pair("search.vary", "rate"), {"load.duration", "3s"}}) {
    if (for_search && spec.find_path(path) == nullptr)
      apply_setting(spec, text_node(path, value, kUrlSource));
  }
  spec.assign_paths("");
  return spec;
}

}  // namespace

bool is_url(std::string_view text) {
  const std::size_t end = text.find("://");
  return end > 0 && end != std::string_view::npos &&
         std::ranges::all_of(text.substr(0, end), [](unsigned char letter) {
           return std::isalnum(letter) != 0 || letter == '+' || letter == '-';
         });
}

Node requested_spec(const SpecRequest& request, bool for_search) {
  const bool has_url = is_url(request.spec);
  if (!has_url && !request.url_flags.empty()) {
    const std::string& names = request.url_flags.front().first;
    throw InputError("{} goes with a URL, and not with a spec. Change the spec, or use --set.",
                     names.substr(0, names.find(',')));
  }
  Node spec =
      has_url ? spec_for_url(request, for_search) : read_spec_file(locate_spec(request.spec));
  const Node* varied = has_url && for_search ? spec.find_path("search.vary") : nullptr;
  std::vector<Node> settings;
  for (const auto& [key, value] : request.load) {
    // A search has no one value for what it varies, so there the flag says where to begin.
    const std::string path =
        varied != nullptr && key == varied->text ? "search.from" : "load." + key;
    settings.push_back(text_node(path, value, fmt::format("--{} {}", key, value)));
  }
  if (!request.qos.empty())
    settings.push_back({.kind = LL_NODE_LIST,
                        .children = collect(request.qos, qos_rule),
                        .key = "qos",
                        .source = "--qos"});
  settings.insert(settings.end(), request.settings.begin(), request.settings.end());
  return resolve_spec(std::move(spec), request.overrides, settings);
}

}  // namespace loadline
