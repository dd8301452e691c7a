#include "harness/run/server_list.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.hpp"
#include "core/base/text_file.hpp"
#include "core/spec/values.hpp"

namespace loadline {
namespace {

Node entry_of(std::string text, std::string source, int line) {
  return {.kind = LL_NODE_TEXT, .text = std::move(text), .source = std::move(source), .line = line};
}

std::vector<Node> read_servers_file(const std::filesystem::path& path) {
  constexpr std::string_view kSeparators = ",; \t";
  std::vector<Node> entries;
  TextReader reader(path);
  for (int number = 1; const std::optional<std::string_view> line = reader.read_line(); ++number) {
    std::string text(trim(line->substr(0, line->find('#'))));
    std::erase(text, '"');
    text.erase(text.find_last_not_of(kSeparators) + 1);
    const std::size_t gap = text.find_first_of(kSeparators);
    if (gap != std::string::npos) {
      const std::string host = text.substr(0, gap);
      const std::string port(trim(text.substr(text.find_first_not_of(kSeparators, gap))));
      if (entries.empty() && to_lower(port) == "port") continue;  // a header
      const bool needs_brackets = host.find(':') != std::string::npos && !host.starts_with('[');
      text = fmt::format("{}:{}", needs_brackets ? "[" + host + "]" : host, port);
    }
    if (!text.empty()) entries.push_back(entry_of(text, path, number));
  }
  return entries;
}

bool starts_as_url(std::string_view text) {
  const std::size_t scheme_end = text.find("://");
  return scheme_end < text.find_first_of("/?#");
}

ServerName read_url(const Node& entry, std::string url, const Traits& traits,
                    std::vector<std::string>& warnings) {
  const std::string scheme = to_lower(url.substr(0, url.find("://")));
  const auto known = traits.schemes.find(scheme);
  if (known == traits.schemes.end()) {
    std::string forms = "HOST:PORT";
    for (const auto& [name, port] : traits.schemes) forms += " or " + name + "://HOST";
    entry.reject("this plugin does not speak {}. Write {}.", scheme, forms);
  }
  const std::optional<ServerName> name =
      parse_server_url(url.replace(0, scheme.size(), scheme), known->second);
  if (!name) {
    entry.reject(
        "this is not a server's URL. Write {}://HOST[:PORT][/PATH], with no user or password.",
        scheme);
  }
  // The query is not shown, as it may hold a credential.
  if (const std::string sent = url.substr(0, url.find('#')); sent.find('?') < sent.size() - 1) {
    warnings.push_back(
        entry.describe(fmt::format("the URL's query is left out, and the load goes to {}. To send "
                                   "it, put it in the workload's requests.",
                                   name->text())));
  }
  return *name;
}

}  // namespace

void replace_servers(Node& spec, const std::vector<std::string>& servers) {
  Node list = entry_of("", "--server", 0);
  list.kind = LL_NODE_LIST;
  for (const std::string& server : servers)
    list.children.push_back(entry_of(server, list.source, 0));
  spec.put("servers", list);
}

void drop_server_queries(Node& spec) {
  const auto drop = [](Node& entry) {
    if (starts_as_url(entry.text))
      entry.text = entry.text.substr(0, entry.text.find_first_of("?#"));
  };
  if (Node* servers = spec.find("servers")) {
    drop(*servers);
    if (servers->is_list()) std::ranges::for_each(servers->children, drop);
  }
  if (Node* scenarios = spec.find("scenarios"))
    std::ranges::for_each(scenarios->children, drop_server_queries);
}

std::vector<Node> list_servers(const Node& servers) {
  std::vector<Node> entries;
  if (servers.is_map()) {
    allow_keys(servers, {"file"});
    entries = read_servers_file(read_path(servers.require("file")));
  } else {
    std::ranges::copy(read_list(servers), std::back_inserter(entries));
  }
  if (entries.empty())
    servers.reject("no server is named. Write a list such as [\"127.0.0.1:8000\"].");
  return entries;
}

std::vector<ServerName> read_servers(const std::vector<Node>& entries, const Traits& traits,
                                     std::vector<std::string>& warnings) {
  std::vector<ServerName> names;
  for (const Node& entry : entries) {
    const std::string text(trim(read_text(entry)));
    std::optional<ServerName> name =
        starts_as_url(text)
            ? read_url(entry, text, traits, warnings)
            : parse_server_name(text, static_cast<std::uint16_t>(traits.default_port));
    if (!name && !traits.schemes.empty() && text.find_first_of("/?") != std::string::npos)
      entry.reject("this URL lacks its scheme. Write {}:// first.", traits.schemes.begin()->first);
    if (!name) {
      entry.reject(
          "\"{}\" is not an address. Write HOST:PORT with a port up to 65535, \"[::1]:PORT\" for "
          "IPv6, or unix:PATH.",
          entry.text);
    }
    if (name->is_unix()) name->host = path_from(entry, name->host);
    names.push_back(*name);
  }
  return names;
}

}  // namespace loadline
