#include "import/writer/steps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "import/analysis/analysis.hpp"
#include "regex/match.hpp"

namespace loadline::web::importing {
namespace {

constexpr double kShortestPause = 0.1995;  // 200 ms, on a clock that counts in ms

/// Requests that go side by side, or one alone.
struct Burst {
  double pause = 0;  ///< Before it.
  Yaml requests = Yaml::list();
  Yaml derived{};
  std::size_t first_call = 0;
  double first_end = 0;  ///< A call that starts before this overlaps them all.
  double end = 0;        ///< With the assets.
  bool is_page = false;
};

Yaml think_step(double seconds) {
  constexpr double kLongest = 3600;
  return Yaml::pair(
      "think",
      Yaml::literal(seconds < 0.995 ? fmt::format("{}ms", 10 * std::lround(100 * seconds))
                                    : fmt::format("{:.1f}s", std::min(seconds, kLongest))));
}

/// Sites that have one script for everything tell in a field what a request is for.
std::string row_name(const Call& call) {
  static const RE2 names("action|rest_route|route|operationName");
  static const RE2 plain(R"([A-Za-z/][\w/.-]{0,59})");
  if (!call.link.empty()) return label_of(call);
  for (const Field& field : call.fields) {
    if (field.place == Place::kPath && !field.uses.empty()) return "";
    const std::string start =
        field.value.substr(0, field.uses.empty() ? SIZE_MAX : field.uses[0].at);
    if (field.place != Place::kPath && regex::full_match(field.name, names) &&
        regex::full_match(start, plain))
      return label_of(call) + " " + start;
  }
  return "";
}

std::vector<Burst> bursts_of(const Journey& journey, SideFiles& side_files, Notes& notes) {
  const std::vector<Call>& calls = journey.calls;
  std::vector<Burst> bursts;
  for (std::size_t at = 0; at < calls.size(); ++at) {
    const std::size_t first = at;
    while (at + 1 < calls.size() && calls[at + 1].is_folded) ++at;
    const Call& call = calls[first];
    const double end = std::max(call.entry.end, calls[at].entry.end);
    const double pause = bursts.empty() ? 0 : call.entry.start - bursts.back().end;
    if (call.entry.kind == Kind::kAsset) {  // one that comes later was loaded while the user read
      if (pause < kShortestPause) bursts.back().end = std::max(bursts.back().end, end);
      continue;
    }
    const bool is_page = call.entry.kind == Kind::kPage;
    if (bursts.empty() || is_page || bursts.back().is_page ||
        call.needs > bursts.back().first_call || call.entry.start >= bursts.back().first_end)
      bursts.push_back({.pause = pause, .first_call = first, .first_end = end, .end = end});
    Burst& burst = bursts.back();
    // What follows a login needs its cookie.
    burst.is_page = is_page || call.sends_password;
    burst.first_end = std::min(burst.first_end, end);
    burst.end = std::max(burst.end, end);
    Yaml& step =
        burst.requests.children.emplace_back(request_step(call, calls[at], side_files, notes));
    if (const std::string name = row_name(call); !name.empty()) {
      step.keys.insert(step.keys.begin() + 1, "name");
      step.children.insert(step.children.begin() + 1, Yaml::of(name));
    }
    for (const std::string& name : calls[at].derived.keys)
      burst.derived[name] = *calls[at].derived.find(name);
  }
  return bursts;
}

void add_steps(const Burst& burst, double pause, Yaml& steps) {
  if (pause >= kShortestPause) steps.children.push_back(think_step(pause));
  const std::vector<Yaml>& requests = burst.requests.children;
  steps.children.push_back(requests.size() == 1 ? requests.front()
                                                : Yaml::pair("parallel", burst.requests));
  if (!burst.derived.is_empty()) steps.children.push_back(Yaml::pair("set", burst.derived));
}

}  // namespace

Yaml steps_of(const Journey& journey, SideFiles& side_files, Notes& notes) {
  constexpr std::size_t kFewestRepeats = 3;
  constexpr std::size_t kMostRepeats = 1000;
  const std::vector<Burst> bursts = bursts_of(journey, side_files, notes);
  Yaml steps = Yaml::list();
  for (std::size_t at = 0; at < bursts.size();) {
    // A poll: the same again, after much the same pause.
    const Burst& burst = bursts[at];
    std::size_t times = 0;
    double pauses = 0;
    for (const Burst& next : std::span(bursts).subspan(at)) {
      const bool is_alike = std::abs(next.pause - burst.pause) <= 0.1 + std::abs(burst.pause) / 4;
      if (!is_alike || next.requests != burst.requests || times == kMostRepeats) break;
      ++times;
      pauses += next.pause;
    }
    if (times < kFewestRepeats) {
      add_steps(bursts[at++], burst.pause, steps);
      continue;
    }
    Yaml repeat = Yaml::pair("times", Yaml::literal(std::to_string(times)));
    add_steps(burst, pauses / static_cast<double>(times), repeat["steps"] = Yaml::list());
    steps.children.push_back(Yaml::pair("repeat", std::move(repeat)));
    at += times;
  }
  return steps;
}

}  // namespace loadline::web::importing
