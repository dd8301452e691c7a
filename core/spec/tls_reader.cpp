#include "core/spec/tls_reader.hpp"

#include "core/spec/values.hpp"

namespace loadline {

std::optional<TlsContext> read_tls(const Node& node) {
  TlsSettings settings;
  if (node.is_map()) {
    allow_keys(node, {"verify", "ca_file", "cert_file", "key_file", "server_name"});
    if (const Node* verify = node.find("verify")) settings.verify = read_flag(*verify);
    if (const Node* name = node.find("server_name")) settings.server_name = read_text(*name);
    if (const Node* file = node.find("ca_file")) settings.ca_file = read_path(*file);
    if (const Node* file = node.find("key_file")) settings.key_file = read_path(*file);
    if (node.find("cert_file") != nullptr || !settings.key_file.empty()) {
      settings.cert_file = read_path(node.require("cert_file", "client.pem"));
    }
  } else if (!read_flag(node)) {
    return std::nullopt;
  }
  try {
    return TlsContext(settings);
  } catch (const std::runtime_error& error) {
    node.reject(std::string(error.what()) + ". Name a readable PEM file with no passphrase.");
  }
}

}  // namespace loadline
