#include "harness/experiment/testbed.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "core/spec/input_error.hpp"
#include "core/spec/quantity.hpp"
#include "core/spec/words.hpp"
#include "harness/host/interrupt.hpp"
#include "harness/measure_error.hpp"
#include "harness/monitor/monitor.hpp"

namespace loadline {
namespace {

constexpr Nanos kConnectTimeout = 3 * kSecond;

/// The first of the name's addresses that accepts a connection.
Server find_server(const ServerName& name, bool streams_optional) {
  std::vector<Address> addresses;
  try {
    addresses = resolve(name);
  } catch (const std::runtime_error& error) {
    throw MeasureError(fmt::format("cannot find the server {}: {}. Check the host's name.",
                                   name.text(), error.what()));
  }
  int error = 0;
  for (const Address& address : addresses) {
    error = try_connect(address, kConnectTimeout);
    if (interrupted()) throw Interrupted();
    if (error == 0) return {name.text(), address, name};
  }
  if (streams_optional) {
    // Nothing tells the addresses apart; a server is likelier to listen on IPv4.
    const auto ipv4 = std::ranges::find(
        addresses, AF_INET, [](const Address& address) { return address.storage.ss_family; });
    return {name.text(), ipv4 != addresses.end() ? *ipv4 : addresses.front(), name, false};
  }
  throw MeasureError(
      fmt::format("no server at {}: {}. Start it, or name another with --server HOST:PORT.",
                  name.text(), std::strerror(error)));
}

std::string first_failure(const Measurements& measurements) {
  if (!measurements.faults.empty()) return measurements.faults.front();
  const ErrorCauses causes = measurements.total().causes;
  return causes.entries.empty() ? "The server does not answer."
                                : printable(causes.entries.front().cause, kMaxCauseLength) + ".";
}

/// Shows a trial's progress, with figures for the stretch since the last time.
class TrialDisplay {
 public:
  TrialDisplay(Progress& progress, const LoadPlan& load, std::string label)
      : progress_(progress), load_(load), label_(std::move(label)) {}

  bool operator()(const TrialProgress& now) {
    if (now.elapsed > 0 && progress_.wants_status()) {
      const Nanos length = load_.lead_in() + load_.duration + load_.cooldown;
      const auto ok = static_cast<double>(now.totals.ok - last_.totals.ok);
      std::string detail = fmt::format(
          "{}{} ok/s", now.elapsed < load_.lead_in() ? "warm-up, " : "",
          format_number(round_to_digits(ok / to_seconds(now.elapsed - last_.elapsed), 3)));
      if (ok > 0) {
        const double mean = (now.totals.latency_sum - last_.totals.latency_sum) / ok;
        detail += ", mean " + format_quantity(mean, LL_UNIT_DURATION);
      }
      if (now.totals.failed > 0) {
        detail += fmt::format(", {} failed", format_number(static_cast<double>(now.totals.failed)));
      }
      progress_.status(label_, to_seconds(now.elapsed) / to_seconds(length), detail);
      last_ = now;
    }
    return !interrupted();
  }

 private:
  Progress& progress_;
  const LoadPlan& load_;
  std::string label_;
  TrialProgress last_;
};

void inspect(const Plan& plan, Progress& progress, Inspection& inspection, ll_moment moment) {
  inspection.on_note = [&progress](const char* message) { progress.note(message); };
  inspection.on_progress = [&progress](const char* task, double done, const char* detail) {
    if (progress.wants_status()) progress.status(task, done, detail);
    return !interrupted();
  };
  plan.workload->inspect(inspection, moment);
  progress.clear();
}

/// An inspection outside any trial, whose refusal ends the command. Returns its warnings.
std::vector<std::string> inspect_first(const Plan& plan, Progress& progress,
                                       std::span<const Server> servers, ll_moment moment) {
  Inspection inspection(servers);
  inspect(plan, progress, inspection, moment);
  if (interrupted()) throw Interrupted();
  if (inspection.refusal && inspection.refusal_is_bad_input) throw InputError(*inspection.refusal);
  if (inspection.refusal) throw MeasureError(*inspection.refusal);
  for (const std::string& warning : inspection.warnings) progress.warn(warning);
  return inspection.warnings;
}

/// What the services' counts rose by goes with the first server. A failure loses no trial.
void add_growth(Inspection& inspection, const Tallies& before, Services& services) {
  try {
    for (const auto& [key, count] : services.tallies()) {
      const double earlier = before.contains(key) ? before.at(key) : 0;
      inspection.figures.push_back({0, key.first, key.second, count - earlier});
    }
  } catch (const MeasureError& error) {
    inspection.warnings.emplace_back(error.what());
  } catch (const Interrupted&) {  // NOLINT(bugprone-empty-catch): the caller asks interrupted()
  }
}

}  // namespace

std::vector<std::string> make_files(const Plan& plan, Progress& progress) {
  if (!plan.workload->traits().makes_files) return {};
  return inspect_first(plan, progress, {}, LL_MAKE_FILES);
}

Testbed::Testbed(const Plan& plan, Progress& progress) : plan_(&plan), progress_(progress) {
  std::vector<ServerName> names = plan.servers;
  if (!plan.services.empty()) {
    if (std::ranges::any_of(plan.services, &ServiceSpec::needs_setup)) {
      progress.note("Setting up the services");
    }
    names = services_.emplace(plan.services, plan.placeholders(), plan.service_cpus).targets();
  }
  std::vector<std::string> texts;
  for (const ServerName& name : names) {
    servers_.push_back(find_server(name, plan.workload->traits().streams_optional));
    texts.push_back(name.text());
  }
  if (services_) progress.note("Started the services; load goes to " + join(texts, ", "));
  if (services_) processes_ = services_->processes();
  for (const Server& server : services_ ? std::vector<Server>() : servers_) {
    const std::optional<Watched> found = find_listener(server);
    if (found && std::ranges::count(processes_, found->process, &Watched::process) == 0)
      processes_.push_back(*found);
  }
  adopt(plan);
}

void Testbed::adopt(const Plan& plan) {
  plan_ = &plan;
  warnings_ = inspect_first(plan, progress_, servers_, LL_SERVERS_READY);
}

void Testbed::prepare() {
  const std::uint64_t steps = plan_->workload->traits().prepare_steps;
  if (steps == 0) return;
  const std::string all = format_number(static_cast<double>(steps));
  const Nanos start = read_clock();
  inspect_first(*plan_, progress_, servers_, LL_BEFORE_PREPARE);
  const TrialResult result = run_local_trial(
      *plan_->workload, servers_, plan_->preparation(), [&](const TrialProgress& now) {
        const auto done = static_cast<double>(now.totals.ok);
        if (progress_.wants_status()) {
          progress_.status("Preparing", done / static_cast<double>(steps),
                           format_number(done) + " of " + all);
        }
        return !interrupted() && now.totals.failed == 0;
      });
  inspect_first(*plan_, progress_, servers_, LL_AFTER_PREPARE);
  if (result.measurements.total_counts().failed() > 0 || !result.measurements.faults.empty()) {
    throw MeasureError(fmt::format("cannot prepare the data on {}{}: {}", servers_.front().name,
                                   servers_.size() > 1 ? " and the other servers" : "",
                                   first_failure(result.measurements)));
  }
  progress_.note(
      fmt::format("Prepared {} items in {}", all,
                  format_quantity(static_cast<double>(read_clock() - start), LL_UNIT_DURATION)));
}

Trial Testbed::run(const TrialPlan& plan, const std::string& label) {
  Inspection inspection(servers_);
  inspect(*plan_, progress_, inspection, LL_BEFORE_TRIAL);
  const Tallies before = services_ ? services_->tallies() : Tallies();
  Monitor monitor(processes_, plan_->service_cpus, plan.load.duration,
                  timeline_interval_for(plan.load.duration));
  TrialDisplay display(progress_, plan.load, label);
  TrialResult result =
      run_local_trial(*plan_->workload, servers_, plan, [&](const TrialProgress& now) {
        if (now.start != kNever) monitor.start_at(now.start + plan.load.lead_in());
        return display(now);
      });
  HostRecord host = monitor.finish(result.measurements.window);
  progress_.clear();
  inspection.counters = result.measurements.counters;
  inspect(*plan_, progress_, inspection, LL_AFTER_TRIAL);

  if (services_ && !interrupted()) add_growth(inspection, before, *services_);

  Judgement judgement = judge(plan.qos, result.measurements, plan.load.rate);
  std::ranges::copy(inspection.warnings, std::back_inserter(judgement.warnings));
  if (services_) std::ranges::copy(services_->casualties(), std::back_inserter(judgement.warnings));
  Trial trial{plan,
              std::move(result.measurements),
              result.ending,
              std::move(judgement),
              std::move(inspection.figures),
              std::move(host)};
  const Measurements& measured = trial.measurements;
  trial.bottleneck = find_bottleneck(measured, trial.judgement, trial.host.whole);
  if (plan.grows()) trial.plan.load.clients = measured.clients;
  if (plan.load.rate && plan_->workload->times_arrivals() && measured.window > 0) {
    const double offered = static_cast<double>(measured.arrivals) / to_seconds(measured.window);
    trial.nominal_rate = std::exchange(trial.plan.load.rate, round_to_digits(offered, 6));
  }
  return trial;
}

bool Testbed::drain(Nanos limit, bool expect_backlog) {
  const Nanos deadline = read_clock() + limit;
  while (true) {
    pause_for(50 * kMillisecond);  // at the least, for the server to close the old connections
    const std::vector<std::string> ended =
        services_ ? services_->casualties() : std::vector<std::string>();
    if (!ended.empty()) throw MeasureError(ended.front());
    const auto gone = std::ranges::find_if(servers_, [](const Server& server) {
      return server.accepts_streams && try_connect(server.address, kConnectTimeout) != 0;
    });
    if (gone == servers_.end() && (!expect_backlog || answers_a_lone_client())) return true;
    if (read_clock() < deadline) continue;
    if (gone == servers_.end()) return false;
    throw MeasureError(fmt::format("The server at {} no longer accepts connections.", gone->name));
  }
}

bool Testbed::answers_a_lone_client() const {
  TrialPlan probe;
  probe.load.duration = 20 * kMillisecond;
  probe.load.think_time = Distribution::constant(2 * kMillisecond);
  probe.load.timeout = plan_->load.timeout;
  const auto go_on = [](const TrialProgress& /*now*/) { return !interrupted(); };
  const Counts probed =
      run_local_trial(*plan_->workload, servers_, probe, go_on).measurements.total_counts();
  // Over a lossy transport, some request may always go unanswered.
  return probed.timeouts == 0 || probed.ok > probed.timeouts;
}

void Testbed::take_snapshot() { has_snapshot_ = services_ && services_->take_snapshots(); }

void Testbed::reset() {
  const bool lost_data = services_ && services_->reset() && !has_snapshot_;
  if (lost_data && plan_->workload->traits().prepare_before_load) prepare();
}

}  // namespace loadline
