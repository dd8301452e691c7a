#include "session.hpp"

#include "script/secrets.hpp"

namespace loadline::web {

Session::Session(Crowd& own_crowd, sdk::Client& own_client)
    : crowd(own_crowd),
      client(own_client),
      browser(crowd.curl, crowd.sites[client.info().index % crowd.sites.size()],
              crowd.workload.browser, client.info()),
      scope(crowd.workload.names, client.random(), crowd.unique),
      turns_(crowd.workload.turns) {
  for (std::uint64_t& turn : turns_) turn = client.random().bits() >> 1U;
  scope.set(kBaseUrl, browser.site.base_url());
}

void Session::reset(std::uint64_t row) {
  row_ = row;
  browser.forget_cookies();
  take_row(row, crowd.workload.roster.slots(), kUserNumber);
  for (const auto& [slot, value] : crowd.workload.variables) scope.set(slot, value.render(scope));
}

void Session::take_row(std::uint64_t row, const std::vector<Slot>& slots, Slot number) {
  scope.set(number, std::to_string(row + 1));
  for (std::size_t column = 0; column < slots.size(); ++column) {
    scope.set(slots[column], crowd.workload.roster.row(row)[column]);
  }
}

void Session::pick_user(const PickUser& pick) {
  const std::uint64_t all = crowd.workload.roster.size();
  const std::uint64_t pool =
      std::max<std::uint64_t>(pick.among_clients ? std::min(client.info().count, all) : all, 2);
  const std::uint64_t distance =
      pick.turn ? turns_[*pick.turn]++ % (pool - 1) : client.random().below(pool - 1);
  take_row((row_ + 1 + distance) % pool, pick.slots, pick.number);
}

std::string Session::scrub(std::string_view text) {
  std::vector<std::string> secrets = scope.secrets();
  std::ranges::copy(browser.cookie_values(), std::back_inserter(secrets));
  return scrubbed(text, secrets);
}

}  // namespace loadline::web
