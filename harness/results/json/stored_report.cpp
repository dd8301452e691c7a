#include "harness/results/json/stored_report.hpp"

#include <fmt/core.h>

#include <array>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "core/base/errors.hpp"
#include "core/base/quantity.hpp"
#include "core/base/text.hpp"
#include "core/base/text_file.hpp"
#include "harness/run/report.hpp"

namespace loadline {
namespace {

constexpr const char* kRemedy =
    "Name a file that `loadline run`, `search` or `sweep` wrote with --report.";

void check_version(const std::string& path, const Json& version) {
  if (version.is_number_integer() && version > kSchemaVersion) {
    throw InputError(fmt::format(
        "{} is a report of format {}, and this Loadline reads up to {}. Use a newer one.", path,
        version.dump(), kSchemaVersion));
  }
}

void check_head(const StoredReport& report) {
  const Json& head = report.head;
  const std::string kind = text_in(head, "kind");
  if (field(head, "schema_version") != kSchemaVersion || !field(head, "trials").is_array() ||
      (kind != "run" && kind != "search" && kind != "sweep")) {
    throw InputError(fmt::format("{} is not a Loadline report. {}", report.path, kRemedy));
  }
}

void check_cells(const StoredReport& report) {
  for (const Json& cell : field(report.head, "sweep/cells")) {
    for (const Json& run : cell.at("runs")) {
      for (const Json& index : run.at("trials")) {
        if (index.is_number_unsigned() && index < report.trials.size()) continue;
        throw InputError(fmt::format("{} is damaged: its cells name a trial that it lacks. {}",
                                     report.path, kRemedy));
      }
    }
  }
}

std::string cause_of(const Json::exception& error) {
  const std::string_view text = error.what();
  return printable(text.substr(text.find("] ") + 2), 120);
}

Json parse_stream(const std::string& path, std::istream& stream,
                  const Json::parser_callback_t& callback) {
  try {
    return Json::parse(stream, callback);
  } catch (const Json::parse_error& error) {
    throw InputError(stream.eof()
                         ? path + " is cut off. Copy it again, or repeat the run."
                         : fmt::format("{} is not JSON ({}). {}", path, cause_of(error), kRemedy));
  }
}

/// A pipe counts as plain, since a look into it would take bytes from the next reader.
bool is_plain_json(const std::string& path, std::ifstream& file) {
  std::error_code none;
  if (std::filesystem::is_fifo(path, none)) return true;
  std::array<char, 2> start{};
  return file.read(start.data(), start.size()).seekg(0) && start[0] == '{' && start[1] != '\0';
}

/// One that was compressed, or saved in another encoding, takes the slow way.
Json parse_file(const std::string& path, const Json::parser_callback_t& callback) {
  std::ifstream file(path, std::ios::binary);
  if (!is_plain_json(path, file)) {
    std::istringstream text(read_text_file(path, std::size_t{1} << 31U));
    return parse_stream(path, text, callback);
  }
  return parse_stream(path, file, callback);
}

}  // namespace

std::string StoredReport::load_text(const Json& trial) const {
  const double load = load_of(trial);
  if (field(trial, "load/rate").is_null())
    return format_number(load) + (load == 1 ? " client" : " clients");
  return fmt::format("{} {}/s", format_number(load), head.value("arrival_name", "req"));
}

std::optional<std::size_t> StoredReport::deciding_trial() const {
  if (trials.empty() || kind() == "sweep") return std::nullopt;
  for (std::size_t index = trials.size(); index-- > 0;) {
    if (load_of(trials[index]) == number_in(head, "peak/value") &&
        field(trials[index], "verdict") == "pass")
      return index;
  }
  return trials.size() - 1;
}

bool looks_like_report(const std::string& path) {
  if (path.ends_with(".json")) return true;
  // A pipe can be read only once.
  std::error_code none;
  if (!std::filesystem::is_regular_file(path, none)) return false;
  TextReader reader(path);
  reader.tolerate_damage();  // a report may be one long line
  return trim(reader.read_line().value_or("")).starts_with('{');
}

Json without_bulk(Json trial) {
  trial.erase("timeline");
  for (Json& operation : trial.at("operations")) operation.erase("latency_histogram");
  for (const char* unread : {"servers", "connections"}) trial.erase(unread);
  return trial;
}

StoredReport read_report(const std::string& path,
                         const std::function<void(const Json&)>& on_trial) {
  constexpr int kDeepest = 100;
  StoredReport report{path};
  Json section;
  const auto take = [&](int depth, Json::parse_event_t event, Json& parsed) {
    if (depth > kDeepest)
      throw InputError(fmt::format("{} is not a Loadline report. {}", path, kRemedy));
    if (depth == 1 && event == Json::parse_event_t::key) section = parsed;
    if (depth == 1 && event == Json::parse_event_t::value && section == "schema_version")
      check_version(path, parsed);
    if (depth != 2 || event != Json::parse_event_t::object_end || section != "trials") return true;
    for (const char* required : {"load", "verdict", "total", "throughput_per_s"})
      static_cast<void>(parsed.at(required));
    if (on_trial) on_trial(parsed);
    report.trials.push_back(without_bulk(std::move(parsed)));
    return false;
  };
  blaming_reports(path, [&] {
    report.head = parse_file(path, take);
    check_head(report);
    check_cells(report);
  });
  return report;
}

void blaming_reports(const std::string& names, const std::function<void()>& work) {
  try {
    work();
  } catch (const Json::exception& error) {
    throw InputError(fmt::format("{} is damaged, or not a Loadline report ({}). {}", names,
                                 cause_of(error), kRemedy));
  }
}

double load_of(const Json& trial) {
  return number_in(trial, field(trial, "load/rate").is_null() ? "load/clients" : "load/rate");
}

Latencies latencies_of(const Json& trial, const std::string& operation) {
  std::vector<std::uint64_t> counts(Histogram::kBuckets);
  for (const auto& [name, each] : trial.at("operations").items()) {
    if (!operation.empty() && name != operation) continue;
    std::uint64_t bucket = 0;
    for (const Json& entry : field(each, "latency_histogram")) {
      const auto run = entry.get<std::int64_t>();
      if (run > 0 && bucket < counts.size()) counts[bucket] += static_cast<std::uint64_t>(run);
      bucket += run < 0 ? 0 - static_cast<std::uint64_t>(run) : 1;
    }
  }
  Latencies latencies;
  for (std::size_t bucket = 0; bucket < counts.size(); ++bucket) {
    if (counts[bucket] == 0) continue;
    const std::int64_t middle =
        (Histogram::lowest_in(bucket) + Histogram::lowest_in(bucket + 1)) / 2;
    latencies.emplace_back(middle, counts[bucket]);
  }
  return latencies;
}

}  // namespace loadline
