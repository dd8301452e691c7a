#include "harness/run/sweep_design.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "core/base/errors.hpp"
#include "core/base/text.hpp"
#include "core/spec/secrets.hpp"
#include "core/spec/spec_file.hpp"
#include "core/spec/values.hpp"
#include "core/spec/variables.hpp"
#include "core/spec/yaml.hpp"
#include "harness/results/analysis/analyses.hpp"
#include "harness/run/server_list.hpp"
#include "harness/system/host/installation.hpp"
#include "loadline/sdk/random.hpp"

namespace loadline {
namespace {

constexpr std::size_t kMostRuns = 100'000;

/// FNV-1a, since journals keep it.
std::uint64_t hashed(std::string_view text, std::uint64_t hash = 0xcbf29ce484222325) {
  for (const char letter : text) hash = (hash ^ static_cast<unsigned char>(letter)) * 0x100000001b3;
  return hash;
}

std::string servers_signature(const Plan& plan) {
  std::string text = describe_services(plan.services, plan.placeholders());
  for (const Scenario& scenario : plan.scenarios) {
    for (const ServerName& server : scenario.servers) text += server.text() + "\n";
    text += join(scenario.services, ",") + ";";
  }
  for (const int cpu : plan.services.empty() ? std::vector<int>() : plan.service_cpus)
    text += std::to_string(cpu) + ",";
  return text;
}

std::string data_signature(const Plan& plan) {
  std::string text;
  for (const Scenario& scenario : plan.scenarios) {
    const Traits& traits = scenario.workload.traits;
    if (!traits.prepare_before_load) continue;
    Node options = scenario.spec.require("workload");
    for (const std::string& key : traits.prepare_ignores) options.erase(key);
    text += fmt::format("{} {} {}", scenario.workload.plugin.name, traits.prepare_steps,
                        yaml_text(options));
  }
  return text;
}

/// All that a trial depends on.
std::string whole_signature(const Plan& plan) {
  Node spec = plan.spec;
  for (const char* key : {"vars", "sweep", "services", "name", "description"}) spec.erase(key);
  return servers_signature(plan) + yaml_text(spec);
}

/// Masked levels are numbered, so that they stay apart.
Json shown_level(const Node& level, std::size_t index) {
  const Json shown = spec_json(level);
  return shown.dump().find("***") == std::string::npos ? shown
                                                       : Json(fmt::format("*** {}", index + 1));
}

template <class Items>
void shuffle(Items& items, sdk::Random& random) {
  for (std::size_t left = items.size(); left > 1; --left)
    std::swap(items[left - 1], items[random.below(left)]);
}

}  // namespace

SweepDesign::SweepDesign(SpecRequest request)
    : spec(requested_spec(request, false)), request_(std::move(request)) {
  if (!request_.servers.empty()) replace_servers(spec, request_.servers);
  const Node& sweep =
      spec.require("sweep", "{factors: {load.clients: [2, 8, 32]}, repetitions: 3}");
  allow_keys(sweep, spec_keys("sweep."));
  if (const Node* given = sweep.find("factors")) read_factors(*given, "");
  const Node* count = sweep.find("repetitions");
  repetitions = count != nullptr ? read_integer(*count, 1, kMostRuns) : 3;
  if (const Node* each = sweep.find("each")) searches = read_choice(*each, {"run", "search"}) == 1;
  if (const Node* order = sweep.find("order"))
    is_shuffled = read_choice(*order, {"shuffled", "listed"}) == 0;
  if (const Node* start = sweep.find("start"))
    starts_fresh = read_choice(*start, {"warm", "fresh"}) == 1;
  make_cells();
  survey_cells();
}

// `--set sweep.factors.load.clients=[1,2]` nests what a spec writes with dots, and replaces it.
void SweepDesign::read_factors(const Node& group, const std::string& prefix) {
  if (!group.is_map())
    group.reject("expected keys with lists of levels, as in {load.clients: [2, 8, 32]}.");
  for (const Node& entry : group.children) {
    Factor factor{prefix + entry.key};
    if (entry.is_map()) {
      read_factors(entry, factor.name + ".");
      continue;
    }
    if (!entry.is_list() || entry.children.empty())
      entry.reject("expected a list of levels, as in [2, 8, 32].");
    if (factor.name.starts_with("sweep")) entry.reject("a sweep cannot vary itself. Remove this.");
    for (const std::string& assignment : request_.overrides) {
      if (!assignment.starts_with(factor.name + "=")) continue;
      entry.reject(
          "the sweep sets this key, so --set cannot. Write --set 'sweep.factors.{}=[VALUE]'.",
          factor.name);
    }
    for (std::set<std::string> seen; Node level : entry.children) {
      if (!seen.insert(yaml_text(level)).second)
        level.reject("this level is repeated. Remove it, or raise `repetitions`.");
      level.key = factor.name;
      if (!factor.name.starts_with("services") && !factor.name.starts_with("events"))
        escape_placeholders(level);  // they are filled in already
      factor.levels.push_back(std::move(level));
    }
    const auto earlier = std::ranges::find(factors, factor.name, &Factor::name);
    (earlier != factors.end() ? *earlier : factors.emplace_back()) = std::move(factor);
  }
}

void SweepDesign::make_cells() {
  cells = {Cell{.levels = Json::object()}};
  for (const Factor& factor : factors) {
    if (cells.size() * factor.levels.size() * repetitions > kMostRuns) {
      spec.require("sweep").reject(
          "this makes over 100,000 runs. Use fewer factors, levels or repetitions.");
    }
    for (const Cell& partial : std::exchange(cells, {})) {
      for (std::size_t index = 0; index < factor.levels.size(); ++index) {
        Cell& cell = cells.emplace_back(partial);
        cell.settings.push_back(factor.levels[index]);
        cell.level_numbers.push_back(index);
      }
    }
  }
}

void SweepDesign::label(Cell& cell) const {
  for (std::size_t index = 0; index < factors.size(); ++index) {
    const std::size_t number = cell.level_numbers[index];
    cell.levels[factors[index].name] = shown_level(factors[index].levels[number], number);
  }
}

void SweepDesign::survey_cells() {
  std::map<std::string, std::size_t> setups;
  std::vector<std::uint64_t> wholes;
  for (Cell& cell : cells) {
    std::unique_ptr<Plan> plan;
    try {
      plan = plan_for(cell, 0);
    } catch (const InputError& error) {
      label(cell);
      throw InputError(cell.settings.empty() ? error.what()
                                             : fmt::format("{} (in the cell {})", error.what(),
                                                           levels_text(cell.levels)));
    }
    const auto is_running = [](const Scenario& each) { return !each.servers.empty(); };
    if (starts_fresh && std::ranges::any_of(plan->scenarios, is_running))
      spec.require("sweep").require("start").reject(
          "only the spec's own services can be restarted. Remove this, or the servers.");
    copy_secrecy(plan->spec, spec);
    for (std::size_t index = 0; index < factors.size(); ++index) {
      if (const Node* used = plan->spec.find_path(factors[index].name))
        copy_secrecy(*used, factors[index].levels[cell.level_numbers[index]]);
    }
    const std::string servers = servers_signature(*plan);
    cell.servers = setups.try_emplace(servers, setups.size()).first->second;
    cell.data = setups.try_emplace(servers + "\ndata\n" + data_signature(*plan), setups.size())
                    .first->second;
    const LoadPlan& load = plan->window();
    cell.least_time = load.lead_in() + load.duration + load.cooldown;
    wholes.push_back(hashed(whole_signature(*plan)));
    for (const ServiceSpec& service : plan->services) {
      for (const ServiceSpec::File& file : service.files)
        templates_hash = hashed(file.contents.text, templates_hash + 1);
    }
    for (const std::string& warning : plan->warnings) add_once(warnings, warning);
  }
  for (Cell& cell : cells) label(cell);
  require_factors_to_matter(wholes);
}

void SweepDesign::require_factors_to_matter(const std::vector<std::uint64_t>& wholes) const {
  // The last factor changes fastest among the cells.
  std::size_t stride = cells.size();
  for (const Factor& factor : factors) {
    stride /= factor.levels.size();
    bool matters = factor.levels.size() == 1;
    for (std::size_t index = 0; index < cells.size(); ++index) {
      matters = matters ||
                wholes[index] != wholes[index - index / stride % factor.levels.size() * stride];
    }
    if (matters) continue;
    factor.levels[0].reject("{} changes nothing: the spec does not use it{}. Remove this factor.",
                            factor.name,
                            request_.servers.empty() ? "" : ", or --server has replaced what does");
  }
}

const char* SweepDesign::start_text() const {
  return starts_fresh ? "each run on freshly started servers"
                      : "with servers that stay warm from run to run (sweep.start: warm)";
}

std::vector<SweepDesign::Run> SweepDesign::order(std::uint64_t seed) const {
  sdk::Random random(seed);
  std::vector<Run> runs;
  for (std::uint64_t repetition = 1; repetition <= repetitions; ++repetition) {
    std::vector<Run> round;
    round.reserve(cells.size());
    while (round.size() < cells.size()) round.push_back({round.size(), repetition});
    if (is_shuffled) {
      shuffle(round, random);
      // Each group goes where its first cell fell.
      std::map<std::size_t, std::size_t> places;
      for (const Run& run : round) {
        for (const std::size_t group : {cells[run.cell].servers, cells[run.cell].data})
          places.try_emplace(group, places.size());
      }
      std::ranges::stable_sort(round, {}, [&](const Run& run) {
        return std::pair(places[cells[run.cell].servers], places[cells[run.cell].data]);
      });
    }
    runs.insert(runs.end(), round.begin(), round.end());
  }
  return runs;
}

std::unique_ptr<Plan> SweepDesign::plan_for(const Cell& cell, std::uint64_t seed) const {
  SpecRequest request = request_;
  request.overrides.push_back(fmt::format("load.seed={}", seed));
  request.settings = cell.settings;
  return std::make_unique<Plan>(request, searches);
}

SweepResult SweepDesign::description() const {
  SweepResult sweep{.repetitions = repetitions,
                    .each = searches ? ReportKind::kSearch : ReportKind::kRun};
  for (const Factor& factor : factors) {
    std::vector<Json>& levels = sweep.factors.emplace_back(SweepFactor{factor.name}).levels;
    for (const Node& level : factor.levels) levels.push_back(shown_level(level, levels.size()));
  }
  for (const Cell& cell : cells) sweep.cells.push_back({cell.levels});
  return sweep;
}

}  // namespace loadline
