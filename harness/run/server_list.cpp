#include "harness/run/server_list.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/table.hpp"
#include "core/base/text.hpp"
#include "core/spec/values.hpp"

namespace loadline {
namespace {

Node entry_of(std::string text, std::string source, int line) {
  return {.kind = LL_NODE_TEXT, .text = std::move(text), .source = std::move(source), .line = line};
}

std::vector<std::string> host_column_names() {
  return {"host",    "hosts", "hostname",   "host name", "server",  "servers",
          "address", "ip",    "ip address", "url",       "endpoint"};
}

bool has_any_of(const std::string& text, const char* letters) {
  return text.find_first_of(letters) != std::string::npos;
}

bool looks_like_port(const std::string& cell) {
  return !cell.empty() && cell.find_first_not_of("0123456789") == std::string::npos;
}

/// The cells of a row's host and port. An address comes before a name.
std::vector<std::string> named_cells(const TextTable& table, const TextTable::Row& row,
                                     const Node& place) {
  const std::vector<std::string> names = collect(table.columns, to_lower);
  const auto cell_under = [&](const std::string& name) {
    const auto found = std::ranges::find(names, name);
    return found != names.end() ? &row.cells[static_cast<std::size_t>(found - names.begin())]
                                : nullptr;
  };
  const std::string* host = cell_under("ip");
  for (const char* name : {"ip address", "address", "url", "endpoint"})
    if (host == nullptr) host = cell_under(name);
  for (const std::string& name : host_column_names())
    if (host == nullptr) host = cell_under(name);
  const std::string* port = cell_under("port");
  // "port" alone makes a header too, whatever the other column is called.
  if (host == nullptr && names.size() == 2) host = &row.cells[port == row.cells.data() ? 1 : 0];
  if (host == nullptr || host->empty())
    place.reject("this row has no host. Give it one, in a column named host.");
  for (const std::string& name : names) {
    if (port == nullptr &&
        (name.starts_with("port") || name.ends_with(" port") || name.ends_with("_port")))
      port = cell_under(name);
  }
  if (port == nullptr && !has_any_of(*host, ":/") &&
      std::ranges::any_of(row.cells, looks_like_port))
    place.reject("this row may have a port, but no column is named port. Rename that column.");
  if (port == nullptr || port->empty()) return {*host};
  return {*host, port->substr(0, port->size() - (port->ends_with(".0") ? 2 : 0))};
}

/// Each line may be parted in its own way, and words after the port are a note.
std::vector<std::string> address_words(const TextTable::Row& row) {
  std::string text = join(row.cells, " ");
  std::erase(text, '"');
  std::ranges::replace_if(
      text, [](char letter) { return letter == ',' || letter == ';' || letter == '\t'; }, ' ');
  std::vector<std::string> words = split(text, ' ');
  std::erase(words, "");
  const auto is_numbered = [](const std::string& word) {
    return has_any_of(word, "0123456789.:/");
  };
  while (words.size() > 1 && !is_numbered(words.back()) &&
         (has_any_of(words[0], ":") || (words.size() > 2 && is_numbered(words[1]))))
    words.pop_back();
  return words;
}

/// A title, or the name of the only column. A lone word could also be a host.
bool is_heading(const std::vector<std::string>& words, const TextTable::Row& next) {
  if (words.size() > 1) return !has_any_of(join(words, " "), "0123456789.:/");
  return std::ranges::count(host_column_names(), to_lower(words[0])) > 0 &&
         has_any_of(join(address_words(next), ":"), ".:");
}

std::vector<Node> read_servers_file(const std::filesystem::path& path) {
  constexpr std::size_t kMostListed = 10'000;
  std::vector<std::string> names = host_column_names();
  names.emplace_back("port");
  const TextTable table = read_text_table(path, {TableForm::Kind::kList, names});
  std::vector<Node> entries;
  for (const TextTable::Row& row : table.rows) {
    Node entry = entry_of("", path, static_cast<int>(row.line));
    if (entries.size() == kMostListed)
      entry.reject("the list has over 10,000 servers. Is it the right file?");
    const bool is_unparted = !row.cells.empty() && has_any_of(row.cells[0], " \t") &&
                             std::ranges::count(row.cells, "") + 1 == std::ssize(row.cells);
    std::vector<std::string> words =
        table.columns.empty() || is_unparted ? address_words(row) : named_cells(table, row, entry);
    entry.text = join(words, " ");
    const bool may_be_title =
        entries.empty() && table.columns.empty() && &row != &table.rows.back();
    if (words.empty() || (may_be_title && is_heading(words, *std::next(&row)))) continue;
    if (words.size() == 2 && !has_any_of(words[1], ":")) {
      const bool needs_brackets =
          std::ranges::count(words[0], ':') > 1 && !words[0].starts_with('[');
      entry.text = fmt::format("{}:{}", needs_brackets ? "[" + words[0] + "]" : words[0], words[1]);
    }
    entries.push_back(std::move(entry));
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
