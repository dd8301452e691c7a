#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/base/clock.hpp"
#include "core/io/address.hpp"
#include "core/spec/node.hpp"

namespace loadline {

/// One entry of a spec's `services`. Its nodes still hold their ${placeholders}.
struct ServiceSpec {
  struct File {
    std::string name;
    Node contents;
  };

  std::string name;
  std::vector<Node> command;
  std::vector<Node> setup_command;  ///< These five may be empty.
  std::vector<Node> ready_command;
  std::vector<Node> snapshot_command;
  std::vector<Node> reset_command;
  std::vector<Node> tally_command;
  std::string host = "127.0.0.1";
  std::uint16_t first_port = 0;  ///< Zero for any free ones.
  std::string socket;            ///< If set, it listens on this file in its folder, and on no port.
  std::string figures_file;      ///< In its folder; may be empty.
  std::vector<File> files;
  std::vector<int> cpus;  ///< Empty: those that the workers leave.
  std::uint32_t count = 1;
  Nanos ready_timeout = 10 * kSecond;
  bool is_target = false;
  std::string package;  ///< The Debian package to suggest if the program is missing.

  [[nodiscard]] bool needs_setup() const { return !setup_command.empty(); }
};

/// A list of words. Throws InputError.
std::vector<Node> read_command(const Node& command);

/// Whether it is one host, and so is also where clients can connect.
bool can_listen_on(const ServerName& name);

/// Values for a service's placeholders.
class Placeholders {
 public:
  /// Starts with the spec's `vars`, which may be null, and those that are the same for all.
  Placeholders(const Node* variables, const std::string& spec_file);

  void enter_instance(const ServiceSpec& service, std::uint32_t index, std::uint16_t port,
                      const std::string& folder, std::uint16_t second_port = 1);
  /// Throws InputError for an unknown name, or a value that would not stay a single one.
  [[nodiscard]] std::string fill(const Node& text) const;
  /// For a configuration file, where quotes and spaces also end a value.
  [[nodiscard]] std::string fill_file(const Node& contents) const;
  [[nodiscard]] std::vector<std::string> fill(const std::vector<Node>& words) const;

 private:
  [[nodiscard]] const std::string& value_of(const std::string& name, const Node& place) const;

  std::map<std::string, std::string> values_;
  std::vector<Node> unset_;  ///< Variables that the spec leaves for the user to give.
};

/// Text that is the same for two lists of services just if they would run alike.
std::string describe_services(const std::vector<ServiceSpec>& services, Placeholders placeholders);

/// The contents of the services' files, as far as they can be read.
std::vector<Node> service_templates(const Node& spec);

/// Reads `services`, and checks every placeholder.
std::vector<ServiceSpec> read_services(const Node& services, const Placeholders& placeholders);

}  // namespace loadline
