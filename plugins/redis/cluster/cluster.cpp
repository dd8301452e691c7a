#include "cluster/cluster.hpp"

#include <algorithm>
#include <set>

#include "cluster/slot.hpp"
#include "wire/errors.hpp"

namespace loadline::redis {
namespace {

template <class Texts>
std::string with_commas(const Texts& texts) {
  std::string all;
  for (const std::string& text : texts) all += (all.empty() ? "" : ", ") + text;
  return all;
}

}  // namespace

std::string nodes_command() { return command_of({"CLUSTER", "NODES"}); }

bool Cluster::discover(sdk::Inspection& inspection, const Access& access) {
  members_.clear();
  if (!meet_named(inspection, access) || !add_unnamed_members(inspection)) return false;
  // For a slot that nobody has, any node says so.
  const auto asked = std::ranges::find_if(members_, [](auto& each) { return each.node.is_asked; });
  owners_.assign(kSlots, asked->server.value_or(0));
  has_slots_.resize(inspection.server_count());
  std::vector<Node> nodes;
  nodes.reserve(members_.size());
  for (const Member& member : members_) nodes.push_back(member.node);
  if (const std::uint32_t covered = adopt(nodes); covered < kSlots) {
    inspection.warn("The cluster has no primary for " + std::to_string(kSlots - covered) +
                    " of its 16384 slots. Run redis-cli --cluster check.");
  }
  std::vector<std::string> names;
  names.reserve(has_slots_.size());
  for (std::uint32_t server = 0; server < has_slots_.size(); ++server)
    names.push_back(inspection.server_name(server) + (has_slots_[server] ? "" : " (no slots)"));
  inspection.note("The cluster's nodes are " + with_commas(names));
  return true;
}

bool Cluster::meet_named(sdk::Inspection& inspection, const Access& access) {
  std::string first_name;
  std::vector<std::string> failures;
  for (std::uint32_t server = 0; server < inspection.server_count(); ++server) {
    const std::string name = inspection.server_name(server);
    const Reply reply = access.ask(inspection, server, nodes_command()).reply;
    const std::vector<Node> nodes = parse_nodes(reply.text());
    const auto asked = std::ranges::find_if(nodes, &Node::is_asked);
    if (asked == nodes.end()) {
      failures.push_back(name + " does not list a cluster's nodes (" +
                         std::string(name_error(reply.error.value_or("an empty list")).cause) +
                         ")");
      continue;
    }
    if (members_.empty()) {
      first_name = name;
      for (const Node& node : nodes) members_.push_back({node, std::nullopt});
    }
    const auto member =
        std::ranges::find(members_, asked->id, [](auto& each) { return each.node.id; });
    if (member == members_.end()) {
      inspection.refuse((name + " is not in the cluster of ").append(first_name) +
                        ". Name nodes of one cluster.");
      return false;
    }
    member->server = member->server.value_or(server);
  }
  if (members_.empty()) {
    inspection.refuse(with_commas(failures) +
                      ". Name a node of a cluster, or change workload.placement.");
    return false;
  }
  for (const std::string& failure : failures)
    inspection.warn(failure + ", so it gets load only if the others give it slots.");
  return true;
}

bool Cluster::add_unnamed_members(sdk::Inspection& inspection) {
  std::set<std::string> unnamed_hosts;
  for (auto& [node, server] : members_) {
    if (!server) server = inspection.add_server(node.address, node.port);
    if (!server) unnamed_hosts.insert('"' + node.address + '"');
  }
  if (unnamed_hosts.empty()) return true;
  inspection.refuse(
      "the cluster has nodes on hosts that the spec does not name. If they may get load, add "
      "--set 'workload.cluster.hosts=[" +
      with_commas(unnamed_hosts) + "]', or --set workload.cluster.hosts=any.");
  return false;
}

void Cluster::update(sdk::Inspection& inspection, const Access& access) {
  for (std::uint32_t server = 0; server < has_slots_.size(); ++server) {
    if (adopt(parse_nodes(access.ask(inspection, server, nodes_command()).reply.text())) > 0) break;
  }
}

std::uint32_t Cluster::adopt(const std::vector<Node>& nodes) {
  const std::uint32_t covered = apply(nodes, owners_);
  has_slots_.assign(has_slots_.size(), false);
  for (const std::uint32_t owner : owners_) has_slots_[owner] = true;
  return covered;
}

std::uint32_t Cluster::primaries() const {
  return static_cast<std::uint32_t>(std::count(has_slots_.begin(), has_slots_.end(), true));
}

std::optional<std::uint32_t> Cluster::target_of(const Redirection& redirection,
                                                std::uint32_t from) const {
  std::string_view host = redirection.host;
  const auto sender = std::ranges::find(members_, std::optional(from), &Member::server);
  if (host.empty() && sender != members_.end()) host = sender->node.address;
  for (const auto& [node, server] : members_) {
    if (node.port == redirection.port &&
        (node.address == host || (!host.empty() && node.host_name == host)))
      return server;
  }
  // Behind a balancer, or with "?" for a host name that is not set, the port alone may tell.
  if (!redirection.host.empty() && redirection.host != "?") return std::nullopt;
  const auto has_port = [&](const Member& each) { return each.node.port == redirection.port; };
  if (std::ranges::count_if(members_, has_port) != 1) return std::nullopt;
  return std::ranges::find_if(members_, has_port)->server;
}

std::uint32_t Cluster::apply(const std::vector<Node>& nodes, Owners& owners) const {
  std::uint32_t covered = 0;
  for (const Node& node : nodes) {
    const auto member =
        std::ranges::find_if(members_, [&](const Member& each) { return each.node.id == node.id; });
    if (member == members_.end()) continue;
    for (const auto& [first, last] : node.slots) {
      std::fill(owners.begin() + first, owners.begin() + last + 1, member->server.value_or(0));
      covered += last - first + 1U;
    }
  }
  return covered;
}

}  // namespace loadline::redis
