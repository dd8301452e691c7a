#include "harness/cluster/follower.hpp"

#include <fmt/core.h>

#include "core/spec/input_error.hpp"
#include "harness/cluster/input_files.hpp"
#include "harness/cluster/shift.hpp"
#include "harness/cluster/wire.hpp"
#include "harness/exit_code.hpp"
#include "harness/experiment/server_search.hpp"
#include "harness/host/cpus.hpp"
#include "harness/host/interrupt.hpp"
#include "harness/measure_error.hpp"
#include "harness/monitor/kernel_files.hpp"

namespace loadline {
namespace {

constexpr Nanos kStatusInterval = 200 * kMillisecond;

class Follower {
 public:
  Follower(Link& link, const std::vector<std::string>& plugin_folders,
           const std::function<message::Reply()>& errand)
      : link_(link), plugin_folders_(plugin_folders), errand_(errand) {}

  void turn() {
    const bool is_connecting = shift_ && !shift_->has_started();
    try {
      if (const auto letter = link_.receive((is_connecting ? 5 : 50) * kMillisecond))
        std::visit([this](auto&& order) { obey(std::forward<decltype(order)>(order)); },
                   decode(letter->bytes));
      if (shift_) report_status(*shift_);
    } catch (const InputError& error) {
      say(message::Reply{kExitBadInput, "", error.what()});
    } catch (const std::exception& error) {
      say(message::Reply{kExitNotMeasured, "", error.what()});
    } catch (const Interrupted&) {
      say(message::Reply{kExitNotMeasured, "", "it was interrupted."});
    }
  }

 private:
  void say(const message::Any& message) { link_.send(0, encode(message)); }

  void obey(message::Spec sent) {
    copy_.reset();
    copy_ = std::make_unique<PlanCopy>(std::move(sent), plugin_folders_);
    say(message::Reply());
  }

  void obey(const message::Servers& order) {
    if (order.seat.role == Role::kMonitor) copy_.reset();
    link_.keep_to(order.seat.spare_cpus);
    run_on(order.seat.spare_cpus);
    // A monitor's host need not reach every server: it looks only for its own.
    servers_ = copy_ ? find_servers(order.names, copy_->plan().workload->traits().streams_optional)
                     : local_servers(order.names);
    inspect(LL_SERVERS_READY);
    say(message::Reply());
  }

  void obey(message::Errand /*order*/) { say(run_errand(errand_)); }

  void obey(const message::Begin& order) {
    if (!order.prepares) inspect(LL_BEFORE_TRIAL);
    last_status_.reset();
    shift_.emplace(copy_ ? &copy_->plan() : nullptr, servers_, order);
  }

  void obey(message::Start order) {
    if (shift_) shift_->start_at(order.time);
  }

  void obey(message::Stop order) {
    if (shift_) shift_->stop_at(order.time);
  }

  void obey(message::Collect order) {
    if (shift_) say(shift_->finish(order.window));
    shift_.reset();
  }

  template <class Answer>
  void obey(const Answer& /*answer*/) {}

  /// Rank 0 has the same warnings.
  void inspect(ll_moment moment) {
    if (!copy_) return;
    Inspection inspection(servers_);
    copy_->plan().workload->inspect(inspection, moment);
    if (inspection.refusal && moment == LL_SERVERS_READY) throw MeasureError(*inspection.refusal);
  }

  void report_status(Shift& shift) {
    const message::Status status = shift.look();
    const auto flags = [](const message::Status& each) {
      const CrewStatus& crew = each.crew;
      return std::tuple(crew.ready, crew.hopeless, crew.done, crew.stopped, each.is_interrupted);
    };
    const bool has_changed = !last_status_ || flags(*last_status_) != flags(status);
    if (!has_changed && (status.crew.done || read_clock() < next_status_)) return;
    say(status);
    last_status_ = status;
    next_status_ = read_clock() + kStatusInterval;
  }

  Link& link_;
  const std::vector<std::string>& plugin_folders_;
  const std::function<message::Reply()>& errand_;
  std::unique_ptr<PlanCopy> copy_;
  std::vector<Server> servers_;
  std::optional<Shift> shift_;
  std::optional<message::Status> last_status_;
  Nanos next_status_ = 0;
};

}  // namespace

std::string own_build() {
  return fmt::format("loadline {}, {}", product_version(), fingerprint_of("/proc/self/exe"));
}

Member own_membership() {
  Member member{read_environment(), read_kernel_file("/proc/sys/kernel/random/boot_id")};
  if (member.kernel_id.empty()) member.kernel_id = member.environment.host;
  std::error_code none;
  member.host_id =
      member.kernel_id + std::filesystem::read_symlink("/proc/self/ns/net", none).string();
  return member;
}

message::Reply run_errand(const std::function<message::Reply()>& errand) {
  try {
    return errand();
  } catch (const InputError& error) {
    return {kExitBadInput, "", fmt::format("error: {}\n", error.what())};
  } catch (const std::exception& error) {
    return {kExitNotMeasured, "", fmt::format("error: {}\n", error.what())};
  }
}

void follow(Link& link, const std::vector<std::string>& plugin_folders,
            const std::function<message::Reply()>& errand) {
  const Member member = own_membership();
  link.send(0, fmt::format("{}\n{}\n", own_build(), member.environment.host) + encode(member));
  Follower follower(link, plugin_folders, errand);
  while (!link.is_dismissed()) follower.turn();
}

}  // namespace loadline
