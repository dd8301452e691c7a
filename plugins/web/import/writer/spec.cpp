#include "import/writer/spec.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "import/analysis/analysis.hpp"
#include "import/encodings.hpp"
#include "import/writer/steps.hpp"

namespace loadline::web::importing {
namespace {

void find_requests(Yaml& steps, std::vector<Yaml*>& requests) {
  for (Yaml& step : steps.children) {
    if (step.is_scalar() || step.find("think") != nullptr || step.find("set") != nullptr) continue;
    if (step.find("parallel") != nullptr) {
      find_requests(step["parallel"], requests);
    } else if (step.find("repeat") != nullptr) {
      find_requests(step["repeat"]["steps"], requests);
    } else {
      requests.push_back(&step);
    }
  }
}

void erase_key(Yaml& map, std::string_view key) {
  const auto place = std::ranges::find(map.keys, key);
  map.children.erase(map.children.begin() + (place - map.keys.begin()));
  map.keys.erase(place);
}

/// Moves an entry that all the maps have to `shared`. It cannot hold an extracted value, since the
/// first request has it too.
void share_entry(const std::vector<Yaml*>& maps, const std::string& key, Yaml& shared) {
  const Yaml* first = maps.front()->find(key);
  const auto has_it = [&](const Yaml* map) {
    return map->find(key) != nullptr && *map->find(key) == *first;
  };
  if (first == nullptr || !std::ranges::all_of(maps, has_it)) return;
  shared[key] = *first;
  for (Yaml* map : maps) erase_key(*map, key);
}

void share_settings(Yaml& operations, Yaml& workload) {
  std::vector<Yaml*> requests;
  for (Yaml& operation : operations.children) find_requests(operation["steps"], requests);
  if (requests.size() < 2) return;
  for (const char* key : {"basic_auth", "bearer_token"}) share_entry(requests, key, workload);
  if (!std::ranges::all_of(requests,
                           [](const Yaml* each) { return each->find("headers") != nullptr; }))
    return;
  std::vector<Yaml*> headers;
  headers.reserve(requests.size());
  for (Yaml* request : requests) headers.push_back(&(*request)["headers"]);
  Yaml shared;
  for (const std::string& name : std::vector(headers.front()->keys))
    share_entry(headers, name, shared);
  if (!shared.is_empty()) workload["headers"] = std::move(shared);
  for (Yaml* request : requests) {
    if ((*request)["headers"].is_empty()) erase_key(*request, "headers");
  }
}

Yaml operations_of(const std::vector<Journey>& journeys, SideFiles& side_files, Notes& notes) {
  Yaml operations;
  Variables names;
  names.add("default");
  names.add("on_start");
  std::map<std::string, std::size_t> places;  // by the steps' text
  std::vector<std::size_t> weights;
  for (const Journey& journey : journeys) {
    Yaml steps = steps_of(journey, side_files, notes);
    const auto [place, is_new] = places.try_emplace(yaml_text(steps), weights.size());
    weights.resize(places.size());
    weights[place->second] += journey.weight;
    if (!is_new) continue;
    const bool is_lone = journey.calls.size() == 1;
    // Each round is a new visitor's. A lone request is no visit.
    if (!is_lone) steps.children.insert(steps.children.begin(), Yaml::of("new_session"));
    operations.keys.push_back(names.add(is_lone ? label_of(journey.calls.front()) : "journey"));
    operations.children.push_back(Yaml::pair("steps", std::move(steps)));
  }
  if (std::ranges::equal(weights, std::vector(weights.size(), weights.front()))) return operations;
  for (std::size_t at = 0; at < weights.size(); ++at) {
    Yaml weighted = Yaml::pair("weight", Yaml::literal(std::to_string(weights[at])));
    weighted["steps"] = std::move(operations.children[at]["steps"]);
    operations.children[at] = std::move(weighted);
  }
  return operations;
}

Yaml whole_seconds(double seconds) {
  return Yaml::literal(fmt::format("{:.0f}s", std::ceil(seconds)));
}

/// Users start spread over one round, and the load holds until the last counted round has ended.
Yaml load_for(const std::vector<Journey>& journeys, bool has_clock) {
  constexpr double kLongestRound = 4 * 3600;
  constexpr double kLongestTimeout = 1800;
  double round = 0;
  double busy = 0;
  std::size_t most_calls = 0;
  for (const Journey& journey : journeys) {
    const double start = journey.calls.front().entry.start;
    double reached = start;
    double waited = 0;
    for (const Call& call : journey.calls) {
      waited += std::max(call.entry.end - std::max(call.entry.start, reached), 0.0);
      reached = std::max(reached, call.entry.end);
    }
    round = std::clamp(reached - start, round, kLongestRound);
    busy = std::max(busy, waited);
    most_calls = std::max(most_calls, journey.calls.size());
  }
  Yaml load = Yaml::pair("clients", Yaml::literal("1"));
  load["clients"].remark = "raise this once a run is clean";
  if (has_clock) load["think_time"] = Yaml::literal("1s");
  round = std::ceil(std::max(round + (has_clock ? 1 : 0), 1.0));
  if (round > 1) load["ramp_up"] = whole_seconds(round);
  load["warmup"] = whole_seconds(round);
  load["duration"] = whole_seconds(std::max(5 * round, 10.0));
  if (round > 1) load["cooldown"] = whole_seconds(round);
  if (most_calls > 1 || busy > 0.5) {
    load["timeout"] = whole_seconds(std::clamp(10 * busy, 30.0, kLongestTimeout));
    load["timeout"].remark = "for a whole round, without its pauses";
  }
  return load;
}

}  // namespace

Yaml spec_of(const std::vector<Journey>& journeys, const SpecSettings& settings,
             SideFiles& side_files, Notes& notes) {
  Yaml spec = Yaml::pair("plugin", Yaml::of("web"));
  (spec["servers"] = Yaml::list()).children.push_back(Yaml::of(settings.site));
  spec["load"] = load_for(journeys, settings.has_clock);
  Yaml& workload = spec["workload"];
  if (!settings.users_file.empty()) workload["users"]["file"] = Yaml::of(settings.users_file);
  if (settings.is_insecure && settings.site.starts_with("https"))
    workload["tls"]["verify"] = Yaml::literal("false");
  Yaml operations = operations_of(journeys, side_files, notes);
  share_settings(operations, workload);
  workload["operations"] = std::move(operations);
  return spec;
}

}  // namespace loadline::web::importing
