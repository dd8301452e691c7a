#include "script/step_reader.hpp"

#include <fmt/format.h>

#include <array>

namespace loadline::web {
namespace {

constexpr std::array kPlainStepKeys{"set", "pick_user", "parallel", "feed", "think", "repeat"};

bool has_placeholder(const sdk::Option& option) {
  return option.is_text() && option.text().find("{{") != std::string::npos;
}

}  // namespace

StepReader::StepReader(const sdk::Option& options, Names& names, std::vector<std::string> columns,
                       const Feeders& feeders)
    : options_(options),
      templates_(names),
      requests_(options, templates_),
      channels_(templates_, requests_),
      columns_(std::move(columns)),
      feeders_(feeders) {
  const sdk::Option groups = options["groups"];
  if (groups && !groups.is_map())
    groups.reject("expected names with steps, as in {log_in: [{post: /login}]}.");
}

Script StepReader::read(const sdk::Option& steps, const std::string& prefix) {
  Script script;
  int number = 0;
  for (const sdk::Option& step : steps.as_list()) {
    read_step(step, prefix + std::to_string(++number), script);
  }
  return script;
}

void StepReader::read_step(const sdk::Option& step, const std::string& label, Script& script) {
  const std::string word = step.is_text() ? step.text() : "";
  if (word == "new_session") {
    script.steps.emplace_back().action = NewSession();
    script.effects.starts_session = true;
    return;
  }
  for (const char* kind : ChannelReader::kKeys) {
    if (!step[kind] && (word != kind || (word != "receive" && word != "close"))) continue;
    script.steps.push_back(channels_.read(kind, step, label, script.effects));
    return;
  }
  if (!step.is_map())
    step.reject("this is no step. Write one such as {get: /path}, or new_session.");
  for (const char* alone : kPlainStepKeys) {
    if (step[alone]) step.allow_keys({alone});
  }
  if (step["set"]) {
    read_assignments(step["set"], script);
  } else if (step["pick_user"]) {
    script.steps.push_back({read_pick(step["pick_user"], script.effects)});
  } else if (step["parallel"]) {
    script.steps.push_back({read_parallel(step["parallel"], label, script.effects)});
  } else if (step["feed"]) {
    read_feeds(step["feed"], label, script);
  } else if (const sdk::Option time = step["think"]) {
    script.steps.push_back({Think{time.distribution(LL_UNIT_DURATION)}});
    script.effects.append({.think = time});
  } else if (step["repeat"]) {
    script.steps.push_back({read_repeat(step["repeat"], label, script.effects)});
  } else if (step["if"]) {
    script.steps.push_back({read_if(step, label, script.effects)});
  } else if (step["use"]) {
    read_group(step, label, script);
  } else {
    // The other steps' keys are there for the hint at a misspelt one.
    std::vector<const char*> keys = RequestReader::keys();
    keys.insert(keys.end(), kPlainStepKeys.begin(), kPlainStepKeys.end());
    keys.insert(keys.end(), ChannelReader::kKeys.begin(), ChannelReader::kKeys.end());
    keys.insert(keys.end(), {"if", "use"});
    step.allow_keys(keys);
    script.steps.push_back({read_request(step, label, script.effects)});
  }
}

void StepReader::read_assignments(const sdk::Option& values, Script& script) {
  if (!values.is_map()) values.reject("expected names with values, as in {name: \"u{{unique}}\"}.");
  for (const sdk::Option& value : values.entries()) {
    const Assignment assignment = templates_.read_assignment(value);
    Effects effects = take_uses(templates_);
    effects.gives = {assignment.slot};
    script.effects.append(effects);
    script.steps.push_back({assignment});
  }
}

Request StepReader::read_request(const sdk::Option& step, const std::string& label,
                                 Effects& effects) {
  has_requests_ = true;
  Request request;
  request.label = label;
  effects.append(requests_.read_sending(step, request));
  Effects handled = requests_.read_handling(step, request);
  if (request.finds_assets || !request.assets.empty()) has_parallel_requests_ = true;
  const sdk::Option branches = step["on_status"];
  if (branches && !branches.is_map())
    branches.reject("expected statuses with steps, as in {401: [...]}.");
  for (const sdk::Option& branch : branches.entries()) {
    Script script = read(branch, fmt::format("{}/{}/", label, branch.key()));
    request.branches.push_back({{}, std::move(script.steps)});
    request.branches.back().statuses.add(branch.key(), branch);
    handled.add_alternative(script.effects);
  }
  effects.append(handled);
  return request;
}

Parallel StepReader::read_parallel(const sdk::Option& list, const std::string& label,
                                   Effects& effects) {
  has_parallel_requests_ = true;
  Parallel parallel;
  Effects all;
  for (const sdk::Option& step : list.as_list()) {
    step.allow_keys(RequestReader::keys());
    // Each may use only what was set before any of them started.
    Effects own;
    parallel.requests.push_back(
        read_request(step, fmt::format("{}.{}", label, parallel.requests.size() + 1), own));
    all.add_beside(own);
  }
  if (parallel.requests.empty()) list.reject("expected requests, as in [{get: /a}, {get: /b}].");
  for (const std::optional<sdk::Option>& step : {all.think, all.channel_step}) {
    if (step) step->reject("this cannot run beside other requests. Move it after `parallel`.");
  }
  effects.append(all);
  return parallel;
}

PickUser StepReader::read_pick(const sdk::Option& option, Effects& effects) {
  if (columns_.empty()) option.reject("there are no users to pick from. Add workload.users.");
  picks_users_ = true;
  if (option.is_map()) option.allow_keys({"as", "among", "order"});
  const std::string prefix = (option.is_map() ? option.require("as") : option).text() + ".";
  PickUser pick{.number = templates_.names.define(prefix + "user_number", option)};
  for (const std::string& column : columns_) {
    pick.slots.push_back(templates_.names.define(prefix + column, option));
    templates_.names[pick.slots.back()].is_secret =
        templates_.names[templates_.names.slot_of(column)].is_secret;
  }
  pick.among_clients = option["among"] && option["among"].choice({"all", "clients"}) == 1;
  if (option["order"] && option["order"].choice({"random", "in_turn"}) == 1) pick.turn = turns_++;
  effects.gives.insert(pick.slots.begin(), pick.slots.end());
  effects.gives.insert(pick.number);
  return pick;
}

void StepReader::read_feeds(const sdk::Option& names, const std::string& label, Script& script) {
  for (const sdk::Option& name : names.as_list()) {
    const auto feeder = std::ranges::find(feeders_, canonical_name(name.text()), &Feeder::name);
    if (feeder == feeders_.end()) {
      name.reject(
          fmt::format("there is no such feeder. Add it to workload.feeders, as in {{{}: "
                      "{{file: rows.csv}}}}.",
                      name.text()));
    }
    used_feeders_.insert(feeder->name());
    script.steps.push_back({Feed{label, static_cast<std::uint32_t>(feeder - feeders_.begin())}});
    script.effects.append(
        {.gives = {feeder->slots().begin(), feeder->slots().end()}, .feed = name});
  }
}

bool StepReader::read_rounds(const sdk::Option& option, Repeat& repeat) {
  constexpr std::uint64_t kMostRounds = 1'000'000;
  constexpr std::array kRoundKeys{"times", "until", "while", "for_each"};
  const auto is_given = [&](const char* key) { return static_cast<bool>(option[key]); };
  if (std::ranges::count_if(kRoundKeys, is_given) != 1)
    option.reject("say how often, with exactly one of times, until, while and for_each.");
  const auto* kind = std::ranges::find_if(kRoundKeys, is_given);
  repeat.kind = static_cast<Repeat::Kind>(kind - kRoundKeys.begin());
  const sdk::Option rounds = option[*kind];
  repeat.at_most = 10'000;
  bool has_a_round = repeat.kind == Repeat::Kind::kUntil;
  if (has_a_round || repeat.kind == Repeat::Kind::kWhile) {
    repeat.condition.emplace(rounds, templates_);
    repeat.at_most = 100;
  } else if (repeat.kind == Repeat::Kind::kForEach && rounds.is_list()) {
    templates_.read_json(rounds, repeat.value);
    has_a_round = !rounds.entries().empty();
  } else if (has_placeholder(rounds)) {
    repeat.value = templates_.read(rounds);
  } else if (repeat.kind == Repeat::Kind::kForEach) {
    rounds.reject("expected a list, or a variable that holds one, as in \"{{ids}}\".");
  } else {
    if (rounds.is_text()) repeat.at_most = rounds.integer(0, kMostRounds);
    has_a_round = repeat.times.emplace(rounds.distribution(LL_UNIT_NUMBER)).least() >= 0.5;
  }
  if (option["at_most"]) repeat.at_most = option["at_most"].integer(1, kMostRounds);
  // A limit of the user's own on a known number of rounds is meant to cut them short.
  repeat.fails_at_limit = option["on_limit"] ? option["on_limit"].choice({"fail", "continue"}) == 0
                                             : repeat.condition || !option["at_most"];
  return has_a_round;
}

Repeat StepReader::read_repeat(const sdk::Option& option, const std::string& label,
                               Effects& effects) {
  option.allow_keys(
      {"times", "until", "while", "for_each", "as", "counter", "at_most", "on_limit", "steps"});
  Repeat repeat{.label = label + " (repeat)"};
  const bool has_a_round = read_rounds(option, repeat);
  const Effects deciding = take_uses(templates_);
  Names& names = templates_.names;
  Effects round;
  if (repeat.kind == Repeat::Kind::kForEach) {
    repeat.item = option["as"] ? names.define(option["as"].text(), option["as"])
                               : names.define("item", option);
    round.gives.insert(repeat.item);
    for (const Template::Part& part : repeat.value.parts())
      names[repeat.item].is_secret = names[repeat.item].is_secret || names[part.slot].is_secret;
  } else if (option["as"]) {
    option["as"].reject(
        "this names the item of for_each. For the round's number, write `counter`.");
  }
  if (const sdk::Option counter = option["counter"])
    round.gives.insert(repeat.counter.emplace(names.define(counter.text(), counter)));
  Script body = read(option.require("steps"), label + "/");
  if (body.steps.empty()) option.reject("there is nothing to repeat. Add steps.");
  repeat.steps = std::move(body.steps);
  round.append(body.effects);

  if (repeat.kind != Repeat::Kind::kUntil) effects.append(deciding);
  effects.append(has_a_round ? round : round.if_at_all());
  if (repeat.kind == Repeat::Kind::kUntil) effects.append(deciding);
  return repeat;
}

If StepReader::read_if(const sdk::Option& step, const std::string& label, Effects& effects) {
  step.allow_keys({"if", "then", "else"});
  If choice{label + " (if)", Condition(step["if"], templates_)};
  effects.append(take_uses(templates_));
  if (!step["then"] && !step["else"]) step.reject("say what follows. Add `then` with its steps.");
  Script then = read(step["then"], label + "/then/");
  Script otherwise = read(step["else"], label + "/else/");
  choice.then = std::move(then.steps);
  choice.otherwise = std::move(otherwise.steps);
  then.effects.add_alternative(otherwise.effects);
  effects.append(then.effects);
  return choice;
}

void StepReader::read_group(const sdk::Option& step, const std::string& label, Script& script) {
  constexpr std::uint32_t kMostSteps = 100'000;
  constexpr std::size_t kDeepest = 20;
  step.allow_keys({"use", "with"});
  const sdk::Option use = step["use"];
  const std::string name = use.text();
  const std::vector<sdk::Option> groups = options_["groups"].entries();
  const auto group = std::ranges::find(groups, name, &sdk::Option::key);
  if (group == groups.end()) use.reject("there is no such group. Add it to workload.groups.");
  if (std::ranges::count(open_groups_, name) > 0) {
    use.reject(fmt::format("this group uses itself ({}, {}). For a loop, write `repeat`.",
                           fmt::join(open_groups_, ", "), name));
  }
  steps_from_groups_ += static_cast<std::uint32_t>(group->as_list().size());
  if (steps_from_groups_ > kMostSteps || open_groups_.size() == kDeepest)
    use.reject("groups may add 100,000 steps, and lie 20 deep. Use `repeat` for fewer.");
  if (step["with"]) read_assignments(step["with"], script);
  used_groups_.insert(name);
  open_groups_.push_back(name);
  Script body = read(*group, fmt::format("{}/{}/", label, name));
  open_groups_.pop_back();
  std::ranges::move(body.steps, std::back_inserter(script.steps));
  script.effects.append(body.effects);
}

void StepReader::set_aside_unused() const {
  for (const sdk::Option& group : options_["groups"].entries()) {
    if (!used_groups_.contains(group.key())) group.set_aside("no step uses this group");
  }
  for (const sdk::Option& feeder : options_["feeders"].entries()) {
    if (!used_feeders_.contains(canonical_name(feeder.key())))
      feeder.set_aside("no step feeds from it");
  }
}

}  // namespace loadline::web
