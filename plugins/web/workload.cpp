#include "workload.hpp"

#include <fmt/core.h>

#include "mix/known_variables.hpp"
#include "script/secrets.hpp"

namespace loadline::web {
namespace {

constexpr const char* kDefineIt =
    "Extract or set it earlier, in on_start for example, or give it a value under `variables`.";

Names read_random_values(const sdk::Option& values) {
  if (values && !values.is_map())
    values.reject("expected names with kinds, as in {remark: {text: 80}}.");
  Names names;
  for (const sdk::Option& value : values.entries()) {
    Names::Entry& entry = names[names.define(value.key(), value)];
    entry.is_secret = entry.random.emplace(value).is_secret() || entry.is_secret;
  }
  return names;
}

/// The workload, once its operations have the keys that the mix reads.
sdk::Option with_valid_operations(const sdk::Option& options) {
  const sdk::Option operations = options.require("operations");
  if (!operations.is_map() || operations.entries().empty()) {
    operations.reject("expected named operations, as in {home: {steps: [{get: /}]}}.");
  }
  for (const sdk::Option& each : operations.entries()) {
    each.allow_keys({"steps", "weight", "when", "then", "next", "every", "timeout", "on_failure"});
    if (each.key() == "on_start" || each.key() == "default" || each.key().empty()) {
      each.reject("this name is taken. Choose another.");
    }
    for (const char* key : {"weight", "next", "then"}) {
      if (each["every"] && each[key])
        each[key].reject("a poll runs beside the mix. Remove this, or `every`.");
    }
  }
  return options;
}

/// A name such as reset_password would have all that is under it masked in reports.
void reveal_settings(const sdk::Option& option) {
  if (option.is_text()) option.mark_secret(false);
  for (const sdk::Option& entry : option.entries()) {
    if (option.key() == "next" || !suggests_secret(entry.key())) reveal_settings(entry);
  }
}

void collect_requests(Steps& steps, std::vector<Request*>& all) {
  const auto add = [&](Request& request) {
    all.push_back(&request);
    for (Request::Branch& branch : request.branches) collect_requests(branch.steps, all);
  };
  for (Step& step : steps) {
    if (auto* request = std::get_if<Request>(&step.action)) add(*request);
    if (auto* parallel = std::get_if<Parallel>(&step.action))
      std::ranges::for_each(parallel->requests, add);
  }
}

/// A lone request with no name would only repeat its operation's row.
void declare_requests(sdk::Setup& setup, Routine& routine) {
  std::vector<Request*> all;
  collect_requests(routine.script.steps, all);
  for (Request* request : all) {
    const bool has_assets = request->finds_assets || !request->assets.empty();
    if (all.size() > 1 || request->is_named || has_assets)
      request->row = setup.request(routine.id, request->name);
    if (has_assets) request->assets_row = setup.request(routine.id, "assets of " + request->name);
  }
}

void declare(sdk::Setup& setup, Routine& routine, double share) {
  routine.id = setup.operation(routine.name, share);
  declare_requests(setup, routine);
  routine.requests = setup.counter("requests." + routine.name);
  routine.bytes_received = setup.counter("bytes_received." + routine.name);
}

}  // namespace

Figures::Figures(sdk::Setup& setup)
    : requests(setup.counter("requests")),
      body_bytes_sent(setup.counter("body_bytes_sent")),
      bytes_received(setup.counter("bytes_received")),
      connections(setup.counter("connections")),
      redirects(setup.counter("redirects")),
      resends(setup.counter("resends")),
      assets_cached(setup.counter("assets_cached")),
      assets_elsewhere(setup.counter("assets_elsewhere")),
      users_started(setup.counter("users_started")),
      restarts(setup.counter("restarts")),
      small_replies(setup.metric("small_replies", LL_UNIT_SHARE, sdk::Better::kLower)) {}

Workload::Workload(sdk::Setup& setup)
    : names(read_random_values(setup.options()["random"])),
      user_list(setup.options()["users"], names),
      browser(setup),
      figures(setup),
      mix(with_valid_operations(setup.options())),
      small_reply(static_cast<std::uint64_t>(
          std::min(setup.options()["small_reply"].quantity(LL_UNIT_SIZE), 1e18))) {
  const sdk::Option& options = setup.options();
  std::set<Slot> known = standing_slots(names);
  known.merge(user_list.slots_before_creation());
  known = read_variables(options, known);

  StepReader reader(options, names, user_list.columns());
  for (const sdk::Option& option : options["operations"].entries())
    read_operation(setup, option, reader);
  on_start = {.name = "on_start", .script = reader.read(options["on_start"])};
  if (on_start.script.effects.sends) declare(setup, on_start, 0);
  if (reader.picks_users() && user_list.size() < 2)
    options["users"].reject("pick_user needs two users or more. Add one.");
  create = operations.front();  // preparing has no report, so any row will do
  create.name = "create";
  create.timeout.reset();
  create.script = reader.read(options["users"]["create"]);
  asset_request = reader.plain_request();
  turns = reader.turns();

  check_creation(options["users"], known);
  known.merge(user_list.saved_slots());
  check_variables(options, known);
  declare_traits(setup, reader);
}

std::set<Slot> Workload::read_variables(const sdk::Option& options, std::set<Slot> known) {
  const sdk::Option values = options["variables"];
  if (values && !values.is_map()) values.reject("expected names with values, as in {page: 1}.");
  TemplateReader reader(names);
  const auto check_uses = [&] {
    require_defined(std::exchange(reader.uses, {}), known, names,
                    "Use a column of the users' file, a random value, or a variable above it.");
  };
  for (const sdk::Option& value : values.entries()) {
    variables.push_back(reader.read_assignment(value));
    check_uses();
    known.insert(variables.back().slot);
  }
  if (const sdk::Option credentials = options["basic_auth"]) {
    credentials.mark_secret(true);
    basic_auth = reader.read(credentials);
    check_uses();
  }
  return known;
}

void Workload::read_operation(sdk::Setup& setup, const sdk::Option& option, StepReader& reader) {
  const auto index = static_cast<std::uint32_t>(operations.size());
  reveal_settings(option);
  Routine& routine =
      operations.emplace_back(Routine{option.key(), reader.read(option.require("steps"))});
  if (!routine.script.effects.sends)
    option["steps"].reject("these send nothing. Add a request, such as {get: /}.");
  if (option["timeout"]) {
    const double timeout = option["timeout"].positive_quantity(LL_UNIT_DURATION);
    if (timeout > 1800e9)
      option["timeout"].reject("histograms do not reach this far. Write at most 30min.");
    routine.timeout = static_cast<ll_ns>(timeout);
  }
  if (option["every"]) {
    routine.every = option["every"].distribution(LL_UNIT_DURATION);
    if (routine.every->quantile(0.5) < 1e6)
      option["every"].reject("this is too often. Write at least 1ms.");
    if (routine.script.effects.starts_session)
      option["steps"].reject("a poll cannot start a session. Remove new_session.");
  }
  const sdk::Option recovery = (option["on_failure"] ? option : setup.options())["on_failure"];
  routine.restarts_on_failure = recovery.choice({"restart", "continue"}) == 0;
  routine.disturbs_polls = routine.script.effects.starts_session || mix.changes_state(index);
  declare(setup, routine, mix.share(index));
}

void Workload::check_variables(const sdk::Option& options, std::set<Slot> known) {
  require_defined(on_start.script.effects.needs, known, names, kDefineIt);
  known.merge(on_start.script.effects.gives);
  std::vector<std::set<Slot>> gives;
  gives.reserve(operations.size());
  for (const Routine& routine : operations) gives.push_back(routine.script.effects.gives);
  const auto known_at = known_at_nodes(mix.chain(), gives, known);

  for (std::uint32_t index = 0; index < operations.size(); ++index) {
    bool is_used = false;
    for (const auto& [node, slots] : known_at) {
      const bool runs = operations[index].every
                            ? mix.allows(index, node)
                            : std::ranges::count(mix.chain()[node], index, &Move::operation) > 0;
      if (runs) require_defined(operations[index].script.effects.needs, slots, names, kDefineIt);
      is_used = is_used || runs;
    }
    if (!is_used && operations[index].every) {
      options["operations"].entries()[index].warn("not used: users never reach its state.");
    }
  }
}

void Workload::check_creation(const sdk::Option& users, const std::set<Slot>& known) const {
  if (!users["create"]) return;
  const Effects& effects = create.script.effects;
  if (!effects.sends)
    users["create"].reject("these steps send nothing. Add the request that makes a user.");
  require_defined(effects.needs, known, names, "Extract or set it in an earlier step of `create`.");
  for (const Slot slot : user_list.saved_slots()) {
    if (effects.gives.contains(slot)) continue;
    users["save"].reject(fmt::format(
        "`create` does not always give {}. Extract it in every branch.", names[slot].name));
  }
  if (users["prepare"] && !users["prepare"].flag()) user_list.require_complete(users);
}

void Workload::declare_traits(sdk::Setup& setup, const StepReader& reader) const {
  const sdk::Option users = setup.options()["users"];
  const auto polls = static_cast<std::uint32_t>(std::ranges::count_if(
      operations, [](const Routine& each) { return each.every.has_value(); }));
  ll_traits traits{};
  traits.default_port = browser.tls != nullptr ? 443 : 80;
  traits.schemes = http::kSchemes.data();
  traits.default_clients = 10;
  traits.descriptors_per_client =
      polls + (reader.has_parallel_requests() ? browser.connections : 1);
  traits.arrival_name = "ops";
  traits.weights_are_shares = true;
  traits.can_trace = true;
  traits.most_clients = user_list.size();
  traits.more_clients_help =
      "each needs a user of its own. Lower this, or add users (workload.users).";
  for (const Routine& routine : operations) {
    traits.longest_timeout = std::max(traits.longest_timeout, routine.timeout.value_or(0));
  }
  if (users["create"]) {
    traits.prepare_steps = user_list.size();
    static constexpr auto kWhatUsersDo =
        std::to_array<const char*>({"operations", "on_start", "start_state", "first", "on_failure",
                                    "http_version", "compression", "keep_alive", "connections",
                                    "cache_assets", "engine", "tls_resume", nullptr});
    traits.prepare_ignores = kWhatUsersDo.data();
    traits.prepare_clients = 4;
    traits.prepare_saves = true;
    traits.prepare_before_load = !users["prepare"] || users["prepare"].flag();
  }
  setup.declare(traits);
}

void Workload::inspect(sdk::Inspection& inspection) {
  error_samples.clear();
  if (inspection.moment() == LL_BEFORE_PREPARE) user_list.begin_creating();
  if (inspection.moment() == LL_AFTER_PREPARE) user_list.end_creating();
  if (inspection.moment() != LL_AFTER_TRIAL) return;
  const std::uint64_t started = inspection.counter(figures.users_started);
  const bool has_an_opening = on_start.script.effects.sends || mix.chain().size() > 1;
  if (has_an_opening && 20 * started > inspection.counter(figures.requests)) {
    inspection.warn(
        fmt::format("{} users began inside the window, so their first steps weigh on its figures. "
                    "Raise load.warmup.",
                    started));
  }
}

}  // namespace loadline::web
