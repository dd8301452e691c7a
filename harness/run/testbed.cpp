#include "harness/run/testbed.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/base/errors.hpp"
#include "core/base/quantity.hpp"
#include "core/base/text.hpp"
#include "core/verdict/wording.hpp"
#include "harness/cluster/cluster.hpp"
#include "harness/run/resources.hpp"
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

RankedResult run_anywhere(const Plan& plan, const std::vector<Server>& servers,
                          const TrialPlan& trial, const TrialObserver& observer) {
  const bool stays_here =
      plan.cluster == nullptr || (trial.prepare_steps && plan.workload->traits.prepare_saves);
  if (stays_here) return {run_local_trial(*plan.workload, servers, trial, observer)};
  return plan.cluster->run(plan, servers, trial, observer);
}

void warn_of_uneven_starts(const Plan& plan, Trial& trial) {
  constexpr Nanos kTolerableStartError = 5 * kMillisecond;
  const auto worst = std::ranges::max_element(trial.ranks, {}, &RankFigures::start_error);
  if (worst == trial.ranks.end() || worst->start_error <= kTolerableStartError) return;
  trial.judgement.findings.push_back(finding<wording::kUnevenStart>(
      Effect::kNote,
      name_of_rank(plan.cluster->members(), static_cast<std::size_t>(worst - trial.ranks.begin())),
      time_text(worst->start_error)));
}

/// What the other ranks saw of their hosts.
std::vector<OtherHost> other_hosts(const Plan& plan, const std::vector<RankFigures>& ranks) {
  std::vector<OtherHost> hosts;
  std::set<std::string> seen;
  for (std::size_t rank = 0; rank < ranks.size(); ++rank) {
    const std::optional<HostFigures>& figures = ranks[rank].host.whole;
    if ((rank > 0 && !figures) || !seen.insert(plan.cluster->members()[rank].host_id).second)
      continue;
    if (figures) {
      hosts.push_back({ranks[rank].host_name, *figures, ranks[rank].role == Role::kMonitor,
                       plan.layout.assignments[rank].spare_cpus});
    }
  }
  return hosts;
}

}  // namespace

std::vector<std::string> make_files(const Plan& plan, Progress& progress) {
  if (!plan.workload->traits.makes_files) return {};
  return inspect_first(plan, progress, {}, LL_MAKE_FILES);
}

Testbed::Testbed(const Plan& plan, Progress& progress) : plan_(&plan), progress_(progress) {
  if (plan.cluster != nullptr) plan.cluster->share(plan);
  std::vector<ServerName> names = plan.servers;
  if (!plan.services.empty()) {
    if (std::ranges::any_of(plan.services, &ServiceSpec::needs_setup)) {
      progress.note("Setting up the services");
    }
    names = services_.emplace(plan.services, plan.placeholders(), plan.service_cpus).targets();
  }
  servers_ = find_servers(names, plan.workload->traits.streams_optional);
  processes_ = services_ ? services_->processes() : find_listeners(servers_);
  std::vector<std::string> texts;
  texts.reserve(servers_.size());
  for (const Server& server : servers_) texts.push_back(server.name);
  if (services_) progress.note("Started the services; load goes to " + join(texts, ", "));
  inspect_servers();
}

void Testbed::adopt(const Plan& plan) {
  plan_ = &plan;
  if (plan.cluster != nullptr) plan.cluster->share(plan);
  inspect_servers();
}

void Testbed::inspect_servers() {
  warnings_ = inspect_first(*plan_, progress_, servers_, LL_SERVERS_READY);
  if (plan_->cluster != nullptr) plan_->cluster->send_servers(*plan_, servers_);
}

void Testbed::prepare() {
  const std::uint64_t steps = plan_->workload->traits.prepare_steps;
  if (steps == 0) return;
  const std::string all = format_number(static_cast<double>(steps));
  const Nanos start = read_clock();
  inspect_first(*plan_, progress_, servers_, LL_BEFORE_PREPARE);
  const MeasuredTrial result =
      run_anywhere(*plan_, servers_, plan_->preparation(), [&](const TrialProgress& now) {
        const auto done = static_cast<double>(now.totals.ok);
        if (progress_.wants_status()) {
          progress_.status("Preparing", done / static_cast<double>(steps),
                           format_number(done) + " of " + all);
        }
        return !interrupted() && now.totals.failed == 0;
      }).all;
  inspect_first(*plan_, progress_, servers_, LL_AFTER_PREPARE);
  if (result.measurements.total_counts().failed() > 0 || !result.measurements.faults.empty()) {
    throw MeasureError(fmt::format("cannot prepare the data on {}{}: {}", servers_.front().name,
                                   servers_.size() > 1 ? " and the other servers" : "",
                                   first_failure(result.measurements)));
  }
  if (plan_->cluster != nullptr && plan_->workload->traits.prepare_saves) {
    plan_->cluster->share(*plan_);
    plan_->cluster->send_servers(*plan_, servers_);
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
  auto [result, ranks, latency_rank] =
      run_anywhere(*plan_, servers_, plan, [&](const TrialProgress& now) {
        if (now.start != kNever) monitor.start_at(now.start + plan.load.lead_in());
        return display(now);
      });
  HostRecord host = monitor.finish(result.measurements.window);
  progress_.clear();
  inspection.counters = result.measurements.counters;
  inspect(*plan_, progress_, inspection, LL_AFTER_TRIAL);

  if (services_ && !interrupted()) add_growth(inspection, before, *services_);

  Judgement judgement =
      judge(plan.qos, result.measurements, plan.load.rate, latency_rank ? &*latency_rank : nullptr);
  for (const std::string& warning : inspection.warnings)
    judgement.findings.push_back({FindingCode::kPluginWarning, Effect::kNote, warning});
  for (const std::string& ended :
       services_ ? services_->dead_services() : std::vector<std::string>())
    judgement.findings.push_back({FindingCode::kServiceEnded, Effect::kNote, ended});
  Trial trial{plan,
              std::move(result.measurements),
              result.ending,
              std::move(judgement),
              std::move(inspection.figures),
              std::move(host),
              std::move(ranks)};
  warn_of_uneven_starts(*plan_, trial);
  if (const std::optional<Finding> forecast = port_forecast(*plan_, trial, servers_))
    trial.judgement.findings.push_back(*forecast);
  const Measurements& measured = trial.measurements;
  trial.bottleneck = find_bottleneck(measured, trial.judgement, trial.host.whole,
                                     other_hosts(*plan_, trial.ranks));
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
        services_ ? services_->dead_services() : std::vector<std::string>();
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
  if (lost_data && plan_->workload->traits.prepare_before_load) prepare();
}

}  // namespace loadline
