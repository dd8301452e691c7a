#include "session.hpp"

#include "loadline/sdk/secrets.hpp"
#include "script/secrets.hpp"

namespace loadline::web {
namespace {

/// A client's seed differs from those in other scenarios, as its number does not.
std::unique_ptr<PushStamps> make_stamps(const WorkerState& shared, const ll_client_info& client) {
  if (!shared.workload.push_figures) return nullptr;
  return std::make_unique<PushStamps>(shared.worker, *shared.workload.push_figures,
                                      static_cast<std::uint32_t>(client.seed));
}

}  // namespace

Session::Session(WorkerState& own_worker_state, sdk::Client& own_client)
    : worker_state(own_worker_state),
      client(own_client),
      browser(worker_state.engine,
              worker_state.sites[client.info().index % worker_state.sites.size()],
              worker_state.workload.browser, client.info()),
      stamps(make_stamps(worker_state, client.info())),
      scope(worker_state.workload.names, client.random(), worker_state.unique, stamps.get()),
      turns_(worker_state.workload.turns) {
  for (std::uint64_t& turn : turns_) turn = client.random().bits() >> 1U;
  scope.set(kBaseUrl, browser.site.base_url());
  const Workload& workload = worker_state.workload;
  if (workload.push_figures && !workload.channels.empty())
    channels = std::make_unique<Channels>(*this, workload.channels.size(), *workload.push_figures);
}

void Session::begin_anew() {
  browser.cookies.clear();
  if (channels) channels->close_all();
}

void Session::reset(std::uint64_t row) {
  row_ = row;
  begin_anew();
  for (const Slot slot : worker_state.workload.token_slots) scope.set(slot, "");
  take_row(row, worker_state.workload.user_list.slots(), kUserNumber);
  for (const auto& [slot, value] : worker_state.workload.variables)
    scope.set(slot, value.render(scope));
}

void Session::take_row(std::uint64_t row, const std::vector<Slot>& slots, Slot number) {
  scope.set(number, std::to_string(row + 1));
  for (std::size_t column = 0; column < slots.size(); ++column) {
    scope.set(slots[column], worker_state.workload.user_list.row(row)[column]);
  }
}

void Session::pick_user(const PickUser& pick) {
  const std::uint64_t all = worker_state.workload.user_list.size();
  const std::uint64_t pool =
      std::max<std::uint64_t>(pick.among_clients ? std::min(client.info().count, all) : all, 2);
  const std::uint64_t distance =
      pick.turn ? turns_[*pick.turn]++ % (pool - 1) : client.random().below(pool - 1);
  take_row((row_ + 1 + distance) % pool, pick.slots, pick.number);
}

std::string Session::scrub(std::string_view text) const {
  std::vector<std::string> secrets = scope.secrets();
  std::ranges::copy(browser.cookies.values(), std::back_inserter(secrets));
  return scrubbed(sdk::masked(text), secrets);
}

}  // namespace loadline::web
