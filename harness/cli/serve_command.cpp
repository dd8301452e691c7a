
#include "core/base/errors.hpp"
#include "core/base/output.hpp"
#include "core/base/text.hpp"
#include "harness/cli/commands.hpp"
#include "harness/run/testbed.hpp"
#include "harness/system/host/cpus.hpp"
#include "harness/system/host/interrupt.hpp"
#include "harness/system/host/limits.hpp"

namespace loadline {
namespace {

/// The services that take the load go there, on consecutive ports if one is given.
void place_targets(std::vector<ServiceSpec>& services, const std::string& listen) {
  const std::optional<ServerName> with_port = parse_server_name(listen, 0);
  const std::optional<ServerName> place = parse_server_name(listen, 1);
  if (!place || !can_listen_on(*place)) {
    throw InputError("--listen " + listen +
                     ": write one address or name of this machine, as HOST or HOST:PORT.");
  }
  std::uint32_t port = with_port ? with_port->port : 0;
  for (ServiceSpec& service : services) {
    if (!service.is_target) continue;
    if (port + service.count - 1 > UINT16_MAX)
      throw InputError("--listen " + listen + ": too few ports follow it. Write a lower one.");
    service.host = place->host;
    service.first_port = static_cast<std::uint16_t>(port);
    if (port != 0) port += service.count;
  }
}

}  // namespace

int serve_command(const Arguments& arguments) {
  Plan plan(arguments.request, false);
  if (plan.services.empty())
    plan.scenarios.front().spec.require("servers").reject(
        "with this, no services start. Remove it (--set {}=null).",
        plan.scenarios.front().spec.require("servers").path);
  if (!arguments.listen.empty()) place_targets(plan.services, arguments.listen);
  Progress progress(arguments.quiet);
  make_files(plan, progress);
  raise_descriptor_limit(0);
  Services services(plan.services, plan.placeholders(), allowed_cpus());
  std::vector<std::string> targets;
  for (const Scenario& scenario : plan.scenarios) append(targets, scenario.services);
  for (const ServerName& target : services.addresses_of(targets))
    print_result(target.text() + "\n");

  progress.note("The services run until you interrupt this. Give these addresses to --server.");
  try {
    while (services.dead_services().empty()) pause_for(100 * kMillisecond);
  } catch (const Interrupted&) {
    return kExitMet;
  }
  throw MeasureError(services.dead_services().front());
}

}  // namespace loadline
