#include "harness/results/json/report_file.hpp"

#include <fmt/core.h>

#include <array>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "core/base/errors.hpp"
#include "core/base/markdown.hpp"
#include "core/base/text.hpp"
#include "core/base/text_file.hpp"
#include "harness/results/json/fields_json.hpp"
#include "harness/results/json/json_parser.hpp"

namespace loadline {
namespace {

constexpr const char* kRemedy =
    "Name a file that `loadline run`, `search` or `sweep` wrote with --report.";

void check_version(const std::string& path, const Json& version) {
  if (version.is_number_integer() && version > kSchemaVersion) {
    throw InputError(
        "{} is a report of format {}, and this Loadline reads up to {}. Use a newer one.", path,
        version.dump(), kSchemaVersion);
  }
}

[[noreturn]] void reject_foreign(const std::string& path) {
  throw InputError("{} is not a Loadline report. {}", path, kRemedy);
}

void check_cells(const Json& head, const Report& report) {
  for (const Json& cell : field(field(head, "sweep"), "cells")) {
    for (const Json& run : cell.at("runs")) {
      if (std::ranges::all_of(run.at("trials"),
                              [&](std::size_t index) { return index < report.trials.size(); }))
        continue;
      throw InputError("{} is damaged: its cells name a trial that it lacks. {}", report.path,
                       kRemedy);
    }
  }
}

std::string cause_of(const Json::exception& error) {
  const std::string_view text = error.what();
  return printable(text.substr(text.find("] ") + 2), 120);
}

Json parse_stream(const std::string& path, std::istream& stream, const JsonFilter& callback) {
  try {
    return parse_json(stream, callback);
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

std::string unfenced(std::string text, const std::string& path) {
  if (text.starts_with('{')) return text;
  std::vector<std::string> lines = split(text, '\n');
  keep_fenced_block(lines, path, {{"json"}, [](std::string_view, bool) { return false; }});
  for (std::string& line : lines)
    if (line.starts_with(kEmptyRemark)) line.clear();
  return join(lines, "\n");
}

/// One that was compressed, or saved in another encoding, takes the slow way.
Json parse_file(const std::string& path, const JsonFilter& callback) {
  std::ifstream file(path, std::ios::binary);
  if (!is_plain_json(path, file)) {
    std::istringstream text(unfenced(read_text_file(path, std::size_t{1} << 31U), path));
    return parse_stream(path, text, callback);
  }
  return parse_stream(path, file, callback);
}

}  // namespace

bool looks_like_report(const std::string& path) {
  if (path.ends_with(".json")) return true;
  // A pipe can be read only once.
  std::error_code none;
  if (!std::filesystem::is_regular_file(path, none)) return false;
  TextReader reader(path);
  reader.tolerate_damage();  // a report may be one long line
  const std::string_view first = trim(reader.read_line().value_or(""));
  return first.starts_with('{') || first == "```json";
}

void write_report(const OutputFile& file, const Report& report) {
  // Trial by trial, since JSON values take many times the memory of their text.
  Json head = Json::object();
  for_each_member(const_cast<Report&>(report), [&](const JsonKey& key, const auto& member) {
    if (key.name != "trials" && (key.style == JsonKey::Style::kPlain || !is_left_out(member)))
      head[key.name] = json_of(member);
  });
  std::string text = json_text(head, 0);
  text.replace(text.rfind('\n'), text.size(), ",\n  \"trials\": [");
  for (const TrialResult& trial : report.trials)
    text.append(&trial == report.trials.data() ? "\n    " : ",\n    ") +=
        json_text(json_of(trial), 2);
  file.write(text += "\n  ]\n}\n");
}

Report read_report(const std::string& path,
                   const std::function<void(const TrialResult&)>& on_trial) try {
  Report report{.path = path};
  const Json head =
      parse_file(path, [&](std::size_t depth, const std::string& key, const Json& parsed) {
        if (depth == 1 && key == "schema_version") check_version(path, parsed);
        if (depth != 2 || key != "trials" || !parsed.is_object()) return true;
        TrialResult& trial = report.trials.emplace_back();
        read_json(parsed, trial);
        if (on_trial) on_trial(trial);
        trial.drop_series();
        return false;
      });
  if (field(head, "schema_version") != kSchemaVersion || !field(head, "trials").is_array())
    reject_foreign(path);
  check_cells(head, report);
  read_json(head, report);
  return report;
} catch (const Json::exception& error) {
  throw InputError("{} is damaged, or not a Loadline report ({}). {}", path, cause_of(error),
                   kRemedy);
}

}  // namespace loadline
