#include "harness/run/testbed.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/errors.hpp"
#include "core/base/quantity.hpp"
#include "core/base/text.hpp"
#include "core/load/thread_runner.hpp"
#include "harness/system/host/interrupt.hpp"
#include "harness/system/monitor/monitor.hpp"
#include "harness/system/services/server_lookup.hpp"

namespace loadline {
namespace {

std::string first_failure(const Measurements& measurements) {
  if (!measurements.faults.empty())
    return measurements.faults.front().text + " " + measurements.faults.front().advice;
  const ErrorCauses causes = measurements.total().causes;
  return causes.entries.empty() ? "The server does not answer."
                                : printable(causes.entries.front().cause, kMaxCauseLength) + ".";
}

void inspect(const Scenario& scenario, Progress& progress, Inspection& inspection,
             ll_moment moment) {
  inspection.on_note = [&progress](const char* message) { progress.note(message); };
  inspection.on_progress = [&progress](const char* task, double done, const char* detail) {
    if (progress.wants_status()) progress.status(task, done, detail);
    return !interrupted();
  };
  scenario.workload.inspect(inspection, moment);
  progress.clear();
}

/// An inspection outside any trial, whose refusal ends the command. Returns its warnings.
std::vector<std::string> inspect_first(const Scenario& scenario, Progress& progress,
                                       Inspection& inspection, ll_moment moment) {
  inspect(scenario, progress, inspection, moment);
  if (interrupted()) throw Interrupted();
  if (inspection.refusal && inspection.refusal_is_bad_input) throw InputError(*inspection.refusal);
  if (inspection.refusal) throw MeasureError(*inspection.refusal);
  for (const std::string& warning : inspection.warnings) progress.warn(warning);
  return inspection.warnings;
}

std::vector<std::string> inspect_first(const Scenario& scenario, Progress& progress,
                                       std::span<const Server> servers, ll_moment moment) {
  Inspection inspection(servers);
  return inspect_first(scenario, progress, inspection, moment);
}

/// The first inspection of a target, in which a plugin may add the other members of a cluster.
std::vector<std::string> meet_servers(Target& target, Progress& progress) {
  const Scenario& scenario = *target.scenario;
  std::vector<Server>& servers = target.servers;
  const auto& hosts = scenario.workload.traits.cluster_hosts;
  servers.resize(scenario.server_count);  // without those that an earlier plan added
  Inspection inspection(servers);
  inspection.on_new_server = [&](const ServerName& name) {
    const std::optional<Server> member =
        hosts ? find_member(name, std::span(servers).first(scenario.server_count), *hosts)
              : std::nullopt;
    if (member) servers.push_back(*member);
    inspection.servers = servers;
    return member.has_value();
  };
  return inspect_first(scenario, progress, inspection, LL_SERVERS_READY);
}

/// What the services' counts rose by goes with the first server. A failure loses no trial.
void add_growth(Inspection& inspection, const Tallies& before, Services& services) {
  try {
    const Tallies after = services.tallies();
    for (const auto& [key, count] : after.counts) {
      const double earlier = before.counts.contains(key) ? before.counts.at(key) : 0;
      inspection.figures.push_back({0, key.first, key.second, count - earlier});
    }
    append(inspection.warnings, after.warnings);
  } catch (const MeasureError& error) {
    inspection.warnings.emplace_back(error.what());
  } catch (const Interrupted&) {  // NOLINT(bugprone-empty-catch): the caller asks interrupted()
  }
}

}  // namespace

std::vector<std::string> make_files(const Plan& plan, Progress& progress) {
  std::vector<std::string> warnings;
  for (const Scenario& scenario : plan.scenarios) {
    if (scenario.workload.traits.makes_files)
      append(warnings, inspect_first(scenario, progress, {}, LL_MAKE_FILES));
  }
  return warnings;
}

Testbed::Testbed(const Plan& plan, Progress& progress) : plan_(&plan), progress_(progress) {
  // A rank that refuses its part should say so before anything is started.
  plan.share();
  is_shared_ = true;
  if (std::ranges::any_of(plan.services, &ServiceSpec::needs_setup))
    progress.note("Setting up the services");
  if (!plan.services.empty())
    services_.emplace(plan.services, plan.placeholders(), plan.service_cpus);
  for (const Scenario& scenario : plan.scenarios) {
    targets_.emplace_back(
        Target{&scenario, find_servers(services_ && scenario.servers.empty()
                                           ? services_->addresses_of(scenario.services)
                                           : scenario.servers,
                                       scenario.workload.traits.streams_optional)});
  }
  if (services_) progress.note("Started the services; load goes to " + join(server_names(), ", "));
  inspect_servers();
  tell_addresses();
  std::vector<Server> running;
  for (const auto& [scenario, servers] : targets_) {
    if (!scenario->servers.empty()) running.insert(running.end(), servers.begin(), servers.end());
  }
  processes_ = find_listeners(running);
  if (services_) std::ranges::copy(services_->processes(), std::back_inserter(processes_));
}

void Testbed::adopt(const Plan& plan) {
  plan_ = &plan;
  is_shared_ = false;
  for (std::size_t index = 0; index < targets_.size(); ++index)
    targets_[index].scenario = &plan.scenarios.at(index);
  inspect_servers();
}

std::vector<std::string> Testbed::server_names() const {
  std::vector<std::string> names;
  for (const Target& target : targets_) {
    for (const Server& server : target.servers) names.push_back(server.name);
  }
  return names;
}

void Testbed::inspect_servers() {
  warnings_.clear();
  for (Target& target : targets_) append(warnings_, meet_servers(target, progress_));
  share();
}

void Testbed::share() {
  if (!std::exchange(is_shared_, true)) plan_->share();
  addresses_ =
      plan_->cluster != nullptr ? plan_->cluster->send_servers(targets_) : LoadedAddresses();
  if (plan_->cluster != nullptr && plan_->layout.assignments[0].role == Role::kMonitor) return;
  for (const Target& target : targets_) {
    for (const Server& server : target.servers) {
      if (has_host_name(server)) add_once(addresses_[server.name], server.address.host_text());
    }
  }
}

void Testbed::tell_addresses() {
  LoadedAddresses untold = addresses_;
  for (const Target& target : targets_) {
    for (const Server& server : target.servers) {
      const auto entry = untold.extract(server.name);
      if (entry.empty()) continue;
      if (const auto warning = unloaded_addresses_warning(server, entry.mapped())) {
        progress_.warn(warnings_.emplace_back(*warning));
      } else {
        progress_.note(
            fmt::format("Load for {} goes to {}", server.name, join(entry.mapped(), ", ")));
      }
    }
  }
}

void Testbed::add_addresses_to(Environment& environment) const {
  for (const auto& [server, addresses] : addresses_) {
    for (const std::string& address : addresses) add_once(environment.addresses[server], address);
  }
}

MergedTrial Testbed::measure(std::size_t first, std::span<const TrialPlan> plans,
                             const TrialObserver& observer) {
  const bool saves_files =
      plans.front().prepare_steps && targets_[first].scenario->workload.traits.prepare_saves;
  if (plan_->cluster != nullptr && !saves_files) {
    if (!is_shared_) share();
    return plan_->cluster->run(targets_, first, plans, observer);
  }
  std::vector<TrialPart> parts;
  for (const TrialPlan& plan : plans) {
    const Target& target = targets_[first + parts.size()];
    parts.push_back({target.scenario->workload, target.servers, plan});
  }
  return {run_local_trial(std::move(parts), observer)};
}

void Testbed::prepare(bool all) {
  for (std::size_t index = 0; index < targets_.size(); ++index) {
    const Traits& traits = targets_[index].scenario->workload.traits;
    if (traits.prepare_steps > 0 && (all || traits.prepare_before_load)) prepare_scenario(index);
  }
}

void Testbed::prepare_scenario(std::size_t index) {
  const Target& target = targets_[index];
  const Scenario& scenario = *target.scenario;
  const std::uint64_t steps = scenario.workload.traits.prepare_steps;
  const Nanos start = read_clock();
  inspect_first(scenario, progress_, target.servers, LL_BEFORE_PREPARE);
  const Measurements measured =
      measure(index, TrialPlans{plan_->preparation(scenario)},
              [&](const TrialProgress& now) {
                if (progress_.wants_status())
                  progress_.status("Preparing", share_of(now.totals.ok, steps),
                                   count_text(now.totals.ok) + " of " + count_text(steps));
                return !interrupted() && now.totals.failed == 0;
              })
          .parts.front()
          .measurements;
  inspect_first(scenario, progress_, target.servers, LL_AFTER_PREPARE);
  if (measured.total_counts().failed() > 0 || !measured.faults.empty()) {
    throw MeasureError("cannot prepare the data on {}{}: {}", target.servers.front().name,
                       target.servers.size() > 1 ? " and the other servers" : "",
                       first_failure(measured));
  }
  if (scenario.workload.traits.prepare_saves) is_shared_ = false;  // the ranks need the new files
  progress_.note(
      fmt::format("Prepared {} items in {}", count_text(steps), time_text(read_clock() - start)));
}

std::vector<Inspection> Testbed::inspect_all(ll_moment moment,
                                             std::vector<Inspection> inspections) {
  for (std::size_t index = 0; index < targets_.size(); ++index) {
    if (index == inspections.size()) inspections.emplace_back(targets_[index].servers);
    inspect(*targets_[index].scenario, progress_, inspections[index], moment);
  }
  return inspections;
}

Trial Testbed::run(TrialPlans plans, const std::string& label) {
  LiveOutputs& live = progress_.live();
  for (TrialPlan& plan : plans) plan.is_live = live.is_on();
  const LoadPlan& load = plans.front().load;
  std::vector<Inspection> inspections = inspect_all(LL_BEFORE_TRIAL, {});
  const Tallies before = services_ ? services_->tallies() : Tallies();
  EventRunner events(plan_->events, services_ ? &*services_ : nullptr,
                     services_ ? services_->placeholders() : plan_->placeholders(),
                     std::filesystem::absolute(plan_->spec.source).parent_path(),
                     plan_->service_cpus);
  std::vector<WatchedProcess> watched = processes_;
  std::ranges::copy(events.processes(), std::back_inserter(watched));
  Monitor monitor(watched, plan_->service_cpus, load.longest_window(),
                  timeline_interval_for(load.duration));
  const TrialObserver display = trial_display(progress_, load, label);
  live.begin_trial(*plan_);
  Observations seen{measure(0, plans, [&](const TrialProgress& now) {
    if (now.start != kNever) {
      monitor.start_at(now.start + load.lead_in());
      events.start_at(now.start + load.lead_in());
    }
    live.add(now);
    if (now.is_stopping) events.stop();
    return display(now);
  })};
  const Nanos window = seen.measured.parts.front().measurements.window;
  live.end_trial(window);
  seen.host = monitor.finish(window);
  seen.events = events.finish();
  progress_.clear();
  for (std::size_t index = 0; index < inspections.size(); ++index)
    inspections[index].counters = seen.measured.parts[index].measurements.counters;
  seen.inspections = inspect_all(LL_AFTER_TRIAL, std::move(inspections));
  append(seen.inspections.front().warnings, seen.host.warnings);
  if (services_ && !interrupted()) add_growth(seen.inspections.front(), before, *services_);
  if (services_) seen.dead_services = services_->dead_services();
  return conclude(*plan_, plans, seen);
}

void Testbed::undo_events() {
  const std::vector<std::string> emptied =
      services_ ? services_->undo_events() : std::vector<std::string>();
  for (std::size_t index = 0; index < targets_.size() && !emptied.empty(); ++index) {
    const Scenario& scenario = *targets_[index].scenario;
    const Traits& traits = scenario.workload.traits;
    // Data may lie in a service behind the target, but a snapshot is the way back to that.
    const bool is_lost = !has_snapshot_ || std::ranges::find_first_of(scenario.services, emptied) !=
                                               scenario.services.end();
    if (is_lost && traits.prepare_steps > 0 && traits.prepare_before_load) prepare_scenario(index);
  }
}

bool Testbed::drain(Nanos limit, bool expect_backlog) {
  undo_events();
  const Nanos deadline = read_clock() + limit;
  while (true) {
    pause_for(50 * kMillisecond);  // at the least, for the server to close the old connections
    const std::vector<std::string> ended =
        services_ ? services_->dead_services() : std::vector<std::string>();
    if (!ended.empty()) throw MeasureError(ended.front());
    const Server* gone = nullptr;
    for (const Target& target : targets_) {
      for (const Server& server : target.servers) {
        if (gone == nullptr && server.accepts_streams &&
            try_connect(server.address, kConnectTimeout) != 0)
          gone = &server;
      }
    }
    if (gone == nullptr &&
        (!expect_backlog || std::ranges::all_of(targets_, answers_a_lone_client)))
      return true;
    if (read_clock() < deadline) continue;
    if (gone == nullptr) return false;
    throw MeasureError("The server at {} no longer accepts connections.", gone->name);
  }
}

bool Testbed::answers_a_lone_client(const Target& target) {
  const TrialPlan probe{.load = {.think_time = Distribution::constant(2 * kMillisecond),
                                 .duration = 20 * kMillisecond,
                                 .timeout = target.scenario->load.timeout}};
  const auto go_on = [](const TrialProgress& /*now*/) { return !interrupted(); };
  const Counts probed = run_local_trial(target.scenario->workload, target.servers, probe, go_on)
                            .measurements.total_counts();
  // Over a lossy transport, some request may always go unanswered.
  return probed.timeouts == 0 || probed.ok > probed.timeouts;
}

void Testbed::take_snapshot() { has_snapshot_ = services_ && services_->take_snapshots(); }

void Testbed::reset() {
  if (services_ && services_->reset() && !has_snapshot_) prepare();
}

}  // namespace loadline
