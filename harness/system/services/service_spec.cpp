#include "harness/system/services/service_spec.hpp"

#include <fmt/format.h>
#include <pwd.h>
#include <unistd.h>

#include <algorithm>
#include <utility>

#include "core/base/errors.hpp"
#include "core/base/text.hpp"
#include "core/base/text_file.hpp"
#include "core/load/load_reader.hpp"
#include "core/spec/values.hpp"
#include "core/spec/variables.hpp"
#include "core/spec/yaml.hpp"
#include "harness/system/host/limits.hpp"

namespace loadline {
namespace {

std::vector<ServiceSpec::File> read_files(const Node& files) {
  if (!files.is_map())
    files.reject("expected names with templates, as in {app.conf: app.conf.in}.");
  std::vector<ServiceSpec::File> all;
  for (const Node& file : files.children) {
    if (file.key.find('/') != std::string::npos || file.key.starts_with('.')) {
      file.reject("a file goes directly into the service's folder. Give a plain name.");
    }
    if (file.is_map()) {
      allow_keys(file, {"text"});
      read_text(file.require("text"));
      all.push_back({file.key, file.require("text")});
      continue;
    }
    const std::filesystem::path path = read_path(file);
    Node contents = file;
    try {
      contents.text = read_text_file(path, kMaxSpecBytes);
    } catch (const InputError& error) {
      file.reject(error.what());
    }
    all.push_back({file.key, std::move(contents)});
  }
  return all;
}

/// Follows a text as it grows, and looks at each byte once.
class OpenQuote {
 public:
  /// The quote that is open in the last line of `text`, or zero.
  char at_end_of(std::string_view text) {
    for (; seen_ < text.size(); ++seen_) {
      const char letter = text[seen_];
      const bool is_plain = !std::exchange(is_escaped_, !is_escaped_ && letter == '\\');
      if (letter == '\n' || (is_plain && letter == quote_)) {
        quote_ = 0;
      } else if (is_plain && quote_ == 0 && (letter == '"' || letter == '\'')) {
        quote_ = letter;
      }
    }
    return quote_;
  }

 private:
  std::size_t seen_ = 0;
  char quote_ = 0;
  bool is_escaped_ = false;
};

std::string read_listen(const Node& node, const Placeholders& placeholders) {
  read_text(node);
  std::string host = placeholders.fill(node);
  const std::optional<ServerName> name =
      parse_server_name(host.find(':') != std::string::npos ? "[" + host + "]" : host, 1);
  if (!name || !can_listen_on(*name) || std::ranges::count(host, ':') == 1) {
    node.reject("write the one address of this machine that the load goes to, with no port.");
  }
  return host;
}

ServiceSpec read_service(const Node& node, const Placeholders& placeholders) {
  allow_keys(node, spec_keys("services.*."));
  ServiceSpec service;
  service.name = node.key;
  service.command = read_command(node.require("command", "[server, --port, \"${port}\"]"));
  if (const Node* count = node.find("count")) {
    service.count = static_cast<std::uint32_t>(read_integer(*count, 1, 256));
  }
  if (const Node* cpus = node.find("cpus")) service.cpus = read_cpus(*cpus);
  if (const Node* files = node.find("files")) service.files = read_files(*files);
  for (const auto& [key, command] : {std::pair{"setup", &service.setup_command},
                                     {"snapshot", &service.snapshot_command},
                                     {"reset", &service.reset_command},
                                     {"tally", &service.tally_command}}) {
    if (const Node* words = node.find(key)) *command = read_command(*words);
  }
  if (service.reset_command.empty() && !service.snapshot_command.empty()) {
    node.require("snapshot").reject("nothing would restore it. Add a `reset` command.");
  }
  if (const Node* figures = node.find("figures")) service.figures_file = read_text(*figures);
  if (const Node* socket = node.find("socket")) service.socket = read_text(*socket);
  if (const Node* listen = node.find("listen")) service.host = read_listen(*listen, placeholders);
  if (const Node* target = node.find("target")) service.is_target = read_flag(*target);
  if (const Node* package = node.find("package")) service.package = read_text(*package);
  if (const Node* ready = node.find("ready")) {
    allow_keys(*ready, {"command", "timeout"});
    if (const Node* command = ready->find("command"))
      service.ready_command = read_command(*command);
    if (const Node* limit = ready->find("timeout")) {
      service.ready_timeout = read_positive_duration(*limit);
    }
  }
  return service;
}

}  // namespace

std::vector<Node> read_command(const Node& command) {
  if (!command.is_list() || command.children.empty()) {
    command.reject(
        "a command is a list of words, as in [server, --port, \"${port}\"]. No shell is involved.");
  }
  for (const Node& word : command.children) read_text(word);
  return command.children;
}

bool can_listen_on(const ServerName& name) {
  return !name.is_unix() && name.host != "0.0.0.0" && name.host != "::";
}

Placeholders::Placeholders(const Node* variables, const std::string& spec_file) {
  const passwd* user = getpwuid(geteuid());
  values_["user"] = user != nullptr ? user->pw_name : std::to_string(geteuid());
  values_["spec_dir"] = std::filesystem::absolute(spec_file).parent_path();
  values_["start_dir"] = std::filesystem::current_path();
  // Servers set memory aside for each connection that they allow.
  values_["descriptors"] = std::to_string(std::min<std::uint64_t>(descriptor_limit(), 65'535));
  if (variables == nullptr) return;
  for (const Node& variable : variables->children) {
    if (variable.is_text()) values_[variable.key] = variable.text;
    if (variable.kind == LL_NODE_EMPTY) unset_.push_back(variable);
  }
}

void Placeholders::enter_instance(const ServiceSpec& service, std::uint32_t index,
                                  std::uint16_t port, const std::string& folder,
                                  std::uint16_t second_port) {
  values_["index"] = std::to_string(index);
  values_["second_port"] = std::to_string(second_port);
  std::string& addresses = values_[service.name + ".addresses"];
  addresses = (index == 0 ? "" : addresses + ",") + ServerName{service.host, port}.text();
  for (const auto& [key, value] :
       {std::pair{"host", service.host}, {"port", std::to_string(port)}, {"dir", folder}}) {
    values_[key] = values_[fmt::format("{}.{}.{}", service.name, index, key)] = value;
    if (index == 0) values_[fmt::format("{}.{}", service.name, key)] = value;
  }
}

const std::string& Placeholders::value_of(const std::string& name, const Node& place) const {
  const auto found = values_.find(name);
  if (found == values_.end()) {
    if (const auto unset = std::ranges::find(unset_, name, &Node::key); unset != unset_.end()) {
      unset->reject(
          "a service needs this. Give it with --set vars.{}=VALUE, or name a running server with "
          "--server.",
          name);
    }
    const auto names = collect(values_, [](const auto& entry) { return entry.first; });
    place.reject("${{{}}} is not defined. {}", name, suggest(name, names));
  }
  if (found->second.find_first_of("\r\n") != std::string::npos) {
    place.reject("${{{}}} has a line break, which could start a new setting. Remove it.", name);
  }
  if (found->second.find('\0') != std::string::npos)
    place.reject("${{{}}} holds a NUL, which cannot be passed to a service. Remove it.", name);
  return found->second;
}

std::string Placeholders::fill(const Node& text) const {
  return fill_placeholders(text.text, text, [&](const std::string& name, auto /*before*/) {
    return value_of(name, text);
  });
}

std::string Placeholders::fill_file(const Node& contents) const {
  constexpr std::size_t kMostFilledBytes = std::size_t{16} << 20U;
  OpenQuote open_quote;
  const auto single_value = [&](const std::string& name, std::string_view before) {
    if (before.size() > kMostFilledBytes)
      contents.reject("with its placeholders filled in, this file is over the limit of 16 MiB.");
    if (name.ends_with("|raw")) return value_of(name.substr(0, name.rfind('|')), contents);
    const std::string& value = value_of(name, contents);
    const char quote = open_quote.at_end_of(before);
    const std::size_t end =
        value.find_first_of(quote != 0 ? std::string{quote, '\\', '$'} : " \t;#{}\"'\\$");
    if (end == std::string::npos) return value;
    contents.reject(
        "${{{0}}} has the character '{1}', so it would not stay one value in this file. {2}, or "
        "write ${{{0}|raw}} in the template if that is meant.",
        name, value[end],
        quote != 0 ? "Remove it" : "Remove it, put quotes around the placeholder");
  };
  return fill_placeholders(contents.text, contents, single_value);
}

std::vector<std::string> Placeholders::fill(const std::vector<Node>& words) const {
  return collect(words, [&](const Node& word) { return fill(word); });
}

std::string describe_services(const std::vector<ServiceSpec>& services, Placeholders placeholders) {
  std::string text;
  for (const ServiceSpec& service : services) {
    for (std::uint32_t index = 0; index < service.count; ++index) {
      placeholders.enter_instance(service, index, 1, "");
    }
    text += fmt::format("{} {} {} {} {} {} {}\n", service.name, service.host, service.count,
                        service.is_target, fmt::join(service.cpus, ","), service.socket,
                        service.figures_file);
    for (const auto* words :
         {&service.command, &service.setup_command, &service.ready_command,
          &service.snapshot_command, &service.reset_command, &service.tally_command}) {
      text += join(placeholders.fill(*words), "\t") + "\n";
    }
    for (const ServiceSpec::File& file : service.files)
      text += file.name + "\n" + placeholders.fill_file(file.contents);
  }
  return text;
}

std::vector<Node> service_templates(const Node& spec) {
  std::vector<Node> templates;
  if (spec.find("services") == nullptr) return templates;
  for (const Node& service : spec.require("services").children) {
    try {
      for (const ServiceSpec::File& file : read_files(service.require("files")))
        templates.push_back(file.contents);
    } catch (const InputError&) {
      continue;  // read_services says so, if it matters
    }
  }
  return templates;
}

std::vector<ServiceSpec> read_services(const Node& services, const Placeholders& placeholders) {
  if (!services.is_map() || services.children.empty()) {
    services.reject("expected named services, as in `services: {cache: {command: [...]}}`.");
  }
  auto all = collect(services.children,
                     [&](const Node& node) { return read_service(node, placeholders); });
  describe_services(all, placeholders);  // for its errors
  if (std::ranges::none_of(all, &ServiceSpec::is_target)) all.back().is_target = true;
  return all;
}

}  // namespace loadline
