#pragma once

#include <string>
#include <vector>

#include "core/io/address.hpp"
#include "core/plugin/setup.hpp"
#include "core/spec/node.hpp"

// A spec's `servers`: a list, or {file: PATH} with "host, port" or "host:port" on each line.
namespace loadline {

/// Puts the servers of --server into the spec.
void replace_servers(Node& spec, const std::vector<std::string>& servers);

/// Takes from the servers' URLs what is never sent, so that no report holds it.
void drop_server_queries(Node& spec);

/// One entry for each server; at least one.
std::vector<Node> list_servers(const Node& servers);

std::vector<ServerName> read_servers(const std::vector<Node>& entries, const Traits& traits,
                                     std::vector<std::string>& warnings);

}  // namespace loadline
