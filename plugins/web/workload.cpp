#include "workload.hpp"

#include <fmt/core.h>

#include "mix/known_variables.hpp"
#include "script/secrets.hpp"

namespace loadline::web {
namespace {

constexpr const char* kDefineIt =
    "Extract or set it earlier, in on_start for example, or give it a value under `variables`.";
constexpr const char* kDefineItAbove =
    "Use a column of the users' file, a random value, or a variable above it.";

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

/// The steps that wait for the server, wherever they lie.
struct TimedSteps {
  void add(Steps& steps) {
    for (Step& step : steps) std::visit([this](auto& action) { add_action(action); }, step.action);
  }
  void add_action(Request& request) {
    all.emplace_back(&request, &request);
    for (Request::Branch& branch : request.branches) add(branch.steps);
  }
  void add_action(Parallel& parallel) {
    for (Request& request : parallel.requests) add_action(request);
  }
  void add_action(Repeat& repeat) {
    repeats = true;
    add(repeat.steps);
  }
  void add_action(If& choice) {
    add(choice.then);
    add(choice.otherwise);
  }
  void add_action(OpenChannel& opening) { all.emplace_back(&opening.request, nullptr); }
  void add_action(ReceiveMessage& receive) { all.emplace_back(&receive, nullptr); }
  void add_action(const auto& /*other*/) {}

  std::vector<std::pair<TimedStep*, Request*>>
      all;  ///< The second is null but for a plain request.
  bool repeats = false;
};

void keep_pages_for_forms(Script& script) {
  if (!script.effects.submits) return;
  TimedSteps steps;
  steps.add(script.steps);
  for (const auto& [step, request] : steps.all) {
    if (request != nullptr) request->keeps_page = request->reads_body = true;
  }
}

/// A lone request with no name would only repeat its operation's row.
void declare_requests(sdk::Setup& setup, Routine& routine) {
  TimedSteps steps;
  steps.add(routine.script.steps);
  for (const auto& [step, request] : steps.all) {
    const bool has_assets =
        request != nullptr && (request->finds_assets || !request->assets.empty());
    if (steps.all.size() > 1 || steps.repeats || step->is_named || has_assets)
      step->row = setup.request(routine.id, step->name);
    if (has_assets) request->assets_row = setup.request(routine.id, "assets of " + step->name);
  }
}

Routine read_routine(std::string name, const sdk::Option& steps, StepReader& reader) {
  Routine routine{std::move(name), reader.read(steps)};
  const Effects& effects = routine.script.effects;
  if (effects.needs_page)
    effects.needs_page->reject(
        "no page comes before this. Get the form's page first, in the same operation.");
  if (effects.may_send && !effects.sends) {
    steps.reject(
        "these may send nothing, and such an operation would count as a quick success. "
        "Add a request that is always sent, or an `else`.");
  }
  keep_pages_for_forms(routine.script);
  for (Steps& all = routine.script.steps;
       !all.empty() && std::holds_alternative<Think>(all.back().action); all.pop_back())
    routine.closing_thinks.push_back(std::get<Think>(all.back().action));
  return routine;
}

void check_poll(const sdk::Option& steps, const Effects& effects) {
  if (effects.starts_session) steps.reject("a poll cannot start a session. Remove new_session.");
  if (effects.think)
    effects.think->reject("a poll cannot think, since `every` paces it. Remove this.");
  if (!effects.opens.empty() || !effects.closes.empty())
    steps.reject("a poll cannot open or close a channel. Do that in on_start, or in the mix.");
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
      requests_after_load(setup.rare_counter("requests_after_load")),
      small_replies(setup.metric("small_replies", LL_UNIT_SHARE, sdk::Better::kLower)) {}

Workload::Workload(sdk::Setup& setup)
    : names(read_random_values(setup.options()["random"])),
      user_list(setup.options()["users"], names),
      feeders(read_feeders(setup.options()["feeders"], names)),
      browser(setup),
      figures(setup),
      mix(with_valid_operations(setup.options())),
      small_reply(static_cast<std::uint64_t>(
          std::min(setup.options()["small_reply"].quantity(LL_UNIT_SIZE), 1e18))) {
  const sdk::Option& options = setup.options();
  std::set<Slot> known = standing_slots(names);
  known.merge(user_list.slots_before_creation());
  known = read_variables(options, known);

  StepReader reader(options, names, user_list.columns(), feeders);
  for (const sdk::Option& group : options["groups"].entries()) reveal_settings(group);
  for (const sdk::Option& option : options["operations"].entries())
    read_operation(setup, option, reader);
  read_on_start(setup, reader);
  if (reader.picks_users() && user_list.size() < 2)
    options["users"].reject("pick_user needs two users or more. Add one.");
  read_creation(options["users"]["create"], reader);
  asset_request = reader.requests().plain_request();
  turns = reader.turns();
  declare_pushes(setup, reader);

  check_credentials(options, reader, known);
  check_creation(options["users"], known);
  known.merge(user_list.saved_slots());
  if (const std::optional<Slot> stamp = names.push_stamp()) known.insert(*stamp);
  check_variables(options, known);
  declare_traits(setup, reader);
  reader.set_aside_unused();
}

std::set<Slot> Workload::read_variables(const sdk::Option& options, std::set<Slot> known) {
  const sdk::Option values = options["variables"];
  if (values && !values.is_map()) values.reject("expected names with values, as in {page: 1}.");
  TemplateReader reader(names);
  for (const sdk::Option& value : values.entries()) {
    variables.push_back(reader.read_assignment(value));
    require_defined(std::exchange(reader.uses, {}), known, names, kDefineItAbove);
    known.insert(variables.back().slot);
  }
  return known;
}

void Workload::read_operation(sdk::Setup& setup, const sdk::Option& option, StepReader& reader) {
  const auto index = static_cast<std::uint32_t>(operations.size());
  reveal_settings(option);
  Routine& routine =
      operations.emplace_back(read_routine(option.key(), option.require("steps"), reader));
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
    check_poll(option["steps"], routine.script.effects);
  }
  const sdk::Option recovery = (option["on_failure"] ? option : setup.options())["on_failure"];
  routine.restarts_on_failure = recovery.choice({"restart", "continue"}) == 0;
  routine.disturbs_polls = routine.script.effects.starts_session || mix.changes_state(index);
  declare(setup, routine, mix.share(index));
}

void Workload::read_on_start(sdk::Setup& setup, StepReader& reader) {
  on_start = read_routine("on_start", setup.options()["on_start"], reader);
  const Effects& effects = on_start.script.effects;
  if (effects.sends) {
    declare(setup, on_start, 0);
  } else if (effects.think) {
    effects.think->reject("these steps send nothing. To spread users' starts, set load.ramp_up.");
  }
}

void Workload::read_creation(const sdk::Option& steps, StepReader& reader) {
  Routine read = read_routine("create", steps, reader);
  if (const std::optional<sdk::Option>& feed = read.script.effects.feed)
    feed->reject("creating users takes no rows from a feeder. Add the columns to users.file.");
  create = operations.front();  // preparing has no report, so any row will do
  create.name = read.name;
  create.script = std::move(read.script);
  create.closing_thinks.clear();
  create.timeout.reset();
}

void Workload::declare_pushes(sdk::Setup& setup, const StepReader& reader) {
  channels = reader.channels().checked_names();
  names.settle_push_stamp();
  if (channels.empty() && !names.push_stamp()) return;
  push_figures.emplace(setup);
  if (!channels.empty()) push_figures->delay = setup.metric("push_delay", LL_UNIT_DURATION);
  Effects polls;
  for (const Routine& routine : operations) {
    if (routine.every) polls.add_beside(routine.script.effects);
  }
  const auto is_polled = [&](ChannelId id) {
    return polls.sends_on.contains(id) || polls.receives_on.contains(id);
  };
  for (Routine& routine : operations) {
    const Effects& effects = routine.script.effects;
    if (std::ranges::any_of(effects.opens, is_polled) ||
        std::ranges::any_of(effects.closes, is_polled))
      routine.disturbs_polls = true;
  }
}

/// The workload's token is left out while it is empty, so a step may set it at any time.
void Workload::check_credentials(const sdk::Option& options, const StepReader& reader,
                                 const std::set<Slot>& known) {
  const std::vector<TemplateReader::Use>& uses = reader.requests().credential_uses();
  if (options["basic_auth"]) require_defined(uses, known, names, kDefineItAbove);
  for (const auto& [slot, place] : uses) {
    if (known.contains(slot)) continue;
    if (!names[slot].is_defined)
      place.reject("nothing sets {{" + names[slot].name + "}}. " + kDefineIt);
    names[slot].is_secret = true;
    token_slots.push_back(slot);
  }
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
  traits.descriptors_per_client = static_cast<std::uint32_t>(channels.size());
  if (reader.has_requests())
    traits.descriptors_per_client +=
        polls + (reader.has_parallel_requests() ? browser.connections : 1);
  const auto thinks = [](const Routine& each) { return each.script.effects.think.has_value(); };
  traits.operations_think =
      thinks(on_start) || thinks(create) || std::ranges::any_of(operations, thinks);
  if (names.push_stamp()) traits.listening_time = setup.load_timeout();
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
                                    "cache_assets", "engine", "tls_resume", "feeders", nullptr});
    traits.prepare_ignores = kWhatUsersDo.data();
    traits.prepare_clients = 4;
    traits.prepare_saves = true;
    traits.prepare_before_load = !users["prepare"] || users["prepare"].flag();
  }
  setup.declare(traits);
}

void Workload::warn_of_pushes(sdk::Inspection& inspection) const {
  if (!push_figures || channels.empty()) return;
  if (const std::uint64_t lost = inspection.counter(push_figures->lost); lost > 0) {
    inspection.warn(fmt::format(
        "Channels lost: {}. Until their users opened them again, they got no messages.", lost));
  }
  if (inspection.counter(push_figures->stamps_sent) > 0 &&
      inspection.counter(push_figures->stamps_received) == 0) {
    inspection.warn(
        "No {{push_stamp}} reached another user, so there is no push_delay. Check with --trace "
        "that the server pushes it, and that there are two users or more.");
  }
}

void Workload::inspect(sdk::Inspection& inspection) {
  error_samples.clear();
  if (inspection.moment() == LL_BEFORE_PREPARE) user_list.begin_creating();
  if (inspection.moment() == LL_AFTER_PREPARE) user_list.end_creating();
  if (inspection.moment() != LL_AFTER_TRIAL) return;
  warn_of_pushes(inspection);
  const std::uint64_t requests = inspection.counter(figures.requests);
  if (const std::uint64_t late = inspection.counter(figures.requests_after_load);
      10 * late > requests) {
    inspection.warn(
        fmt::format("{:.0f}% of the measured requests came after the load had ended, when the "
                    "server had less to do. "
                    "Set load.cooldown to the length of an operation with its think times.",
                    100.0 * static_cast<double>(late) / static_cast<double>(requests)));
  }
  const std::uint64_t messages = push_figures ? inspection.counter(push_figures->messages_sent) : 0;
  const std::uint64_t started = inspection.counter(figures.users_started);
  const bool has_an_opening = on_start.script.effects.sends || mix.chain().size() > 1;
  if (has_an_opening && 20 * started > requests + messages) {
    inspection.warn(
        fmt::format("{} users began inside the window, so their first steps weigh on its figures. "
                    "Raise load.warmup.",
                    started));
  }
}

}  // namespace loadline::web
