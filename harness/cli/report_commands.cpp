#include <fmt/core.h>

#include <filesystem>
#include "core/base/errors.hpp"
#include "core/base/output.hpp"
#include "core/base/quantity.hpp"
#include "core/base/text.hpp"
#include "harness/cli/commands.hpp"
#include "harness/results/analysis/comparison.hpp"
#include "harness/results/json/report_file.hpp"
#include "harness/results/render/documents.hpp"
#include "harness/results/render/exports.hpp"
#include "harness/results/render/html.hpp"
#include "harness/results/render/junit.hpp"
#include "harness/results/render/markdown.hpp"
#include "harness/results/render/svg.hpp"
#include "harness/results/render/text.hpp"

namespace loadline {
namespace {

std::optional<OutputFile> output_for(const std::string& name,
                                     const std::vector<std::string>& reports) {
  if (name.empty()) return std::nullopt;
  OutputFile file(name);
  for (const std::string& report : reports) file.refuse_to_replace(report, "the report");
  return file;
}

/// Each chart's file is named after its title, of which only letters and digits are kept.
void write_charts(const Document& document, const std::string& folder,
                  const std::vector<std::string>& reports) {
  constexpr std::size_t kLongestName = 60;
  if (std::error_code error; !std::filesystem::create_directories(folder, error) && error)
    throw InputError("cannot make the folder {}: {}. Name another with --svg.", folder,
                     error.message());
  std::map<std::string, int> uses;
  for (const Block& block : document.blocks) {
    const auto* chart = std::get_if<Chart>(&block);
    if (chart == nullptr) continue;
    const std::string svg = svg_file(*chart);
    if (svg.empty()) continue;
    std::string name;
    for (const char letter : to_lower(chart->title.substr(0, kLongestName))) {
      if (std::isalnum(static_cast<unsigned char>(letter)) != 0)
        name += letter;
      else if (!name.empty() && name.back() != '-')
        name += '-';
    }
    name = name.empty() ? "chart" : name.substr(0, name.find_last_not_of('-') + 1);
    if (const int use = ++uses[name]; use > 1) name += fmt::format(".{}", use);
    if (const auto file = output_for(fmt::format("{}/{}.svg", folder, name), reports))
      file->write(svg);
  }
}

/// With a first column that tells them apart.
Dataset table_of_all(const std::vector<ChartedReport>& reports) {
  Dataset all{.columns = {"report"}};
  for (const ChartedReport& each : reports) {
    const Dataset own = tidy_table(each.report);
    for (const std::string& column : own.columns) add_once(all.columns, column);
    for (const Dataset::Row& row : own.rows) {
      std::vector<Dataset::Cell>& cells = all.rows.emplace_back().cells;
      cells.resize(all.columns.size());
      cells[0].text = label_of(each.report, reports);
      for (std::size_t column = 0; column < own.columns.size(); ++column)
        cells[all.column(own.columns[column])] = row.cells[column];
    }
  }
  for (Dataset::Row& row : all.rows) row.cells.resize(all.columns.size());
  return all;
}

/// `wanted` counts from 1, and is zero for the one that the answer rests on.
std::size_t chosen_trial(const Report& report, std::size_t wanted) {
  const std::optional<std::size_t> index =
      wanted > 0 ? std::optional(wanted - 1) : report.deciding_trial();
  if (!index || *index >= report.trials.size()) {
    throw InputError("{} has {} trials. Name one with --trial NUMBER, counting from 1.",
                     report.path, report.trials.size());
  }
  return *index;
}

Latencies read_latencies(const Report& report, std::size_t index, const std::string& operation) {
  std::vector<std::string> names;
  for (const auto& [name, figures] : report.trials[index].operations) names.push_back(name);
  if (!operation.empty() && std::ranges::count(names, operation) == 0) {
    throw InputError("{} has no operation \"{}\". {}", report.path, operation,
                     suggest(operation, names));
  }
  Latencies latencies;
  std::size_t seen = 0;
  read_report(report.path, [&](const TrialResult& trial) {
    if (seen++ == index) latencies = latencies_of(trial, operation);
  });
  if (latencies.empty())
    throw InputError("trial {} of {} has no such latencies. Name another.", index + 1, report.path);
  return latencies;
}

void print_report(const Report& report, std::size_t wanted_trial) {
  Document text;
  text.say(report.summary);
  if (wanted_trial == 0) text.add(overview_of(report));
  if (wanted_trial > 0 || report.deciding_trial()) {
    const std::size_t index = chosen_trial(report, wanted_trial);
    text.add(Heading{
        fmt::format("Trial {}: {}", index + 1, report.load_text(report.trials[index].load))});
    text.add(trial_details(report, report.trials[index]));
  }
  print_result(text_of(text));
}

/// Those of the report as a whole, and then those of one trial if there is one to show.
Document charts_of(const ChartedReport& charted, std::size_t wanted_trial) {
  Document charts = wanted_trial == 0 ? overview_of(charted.report) : Document();
  if (wanted_trial > 0 || charted.report.deciding_trial())
    charts.add(charted.trial_charts.at(chosen_trial(charted.report, wanted_trial)));
  return charts;
}

}  // namespace

int report_command(const Arguments& arguments) {
  const Reading& options = arguments.reading;
  const bool is_overlay = options.files.size() > 1;
  if (is_overlay && (!options.hgrm.empty() || options.trial > 0))
    throw InputError("--hgrm and --trial are for one report. Name only one.");
  const std::optional<OutputFile> html = output_for(options.html, options.files);
  const std::optional<OutputFile> csv = output_for(options.csv, options.files);
  const std::optional<OutputFile> listing = output_for(options.hgrm, options.files);
  const std::optional<OutputFile> junit = output_for(options.junit, options.files);
  const std::optional<OutputFile> markdown = output_for(options.markdown, options.files);
  const bool has_charts = html || !options.svg.empty();
  const bool prints_text = !has_charts && !csv && !listing && !junit && !markdown;
  warn_of_unused({{"--operation", !options.operation.empty() && !listing}}, "it is for --hgrm.");
  warn_of_unused(
      {{"--trial", options.trial > 0 && !prints_text && !listing && options.svg.empty()}},
      "it is for the text, --svg and --hgrm.");
  const auto reports = collect(options.files, [&](const std::string& path) {
    return read_with_charts(path, has_charts && !is_overlay, is_overlay);
  });
  const Report& report = reports.front().report;
  const Document overlay = is_overlay ? overlay_of(reports) : Document();
  if (listing)
    listing->write(percentile_listing(
        read_latencies(report, chosen_trial(report, options.trial), options.operation)));
  if (csv) csv->write(csv_text(is_overlay ? table_of_all(reports) : tidy_table(report)));
  if (html)
    html->write(is_overlay
                    ? document_page(fmt::format("{} reports side by side", reports.size()), overlay)
                    : report_page(reports.front()));
  if (junit) junit->write(junit_text(reports));
  if (markdown) markdown->write(markdown_summary(reports));
  if (!options.svg.empty())
    write_charts(is_overlay ? overlay : charts_of(reports.front(), options.trial), options.svg,
                 options.files);
  if (prints_text)
    is_overlay ? print_result(text_of(overlay)) : print_report(report, options.trial);
  return kExitMet;
}

double read_tolerance(const std::string& text) {
  const double tolerance = parse_quantity(text, LL_UNIT_SHARE).value.value_or(-1);
  if (tolerance < 0) throw InputError("--tolerance takes a percentage, such as 5%.");
  return tolerance;
}

int compare_command(const Arguments& arguments) {
  const Reading& options = arguments.reading;
  const double tolerance = read_tolerance(options.tolerance);
  const Report first = read_report(options.files.at(0));
  const Report second = read_report(options.files.at(1));
  const Comparison comparison = compare_reports(first, second, tolerance);
  print_result((options.as_json ? json_text(comparison.result.json, 0) + "\n"
                                : text_of(comparison.result.document)));
  if (comparison.is_unsound) return kExitNotMeasured;
  return comparison.is_worse ? kExitMissed : kExitMet;
}

}  // namespace loadline
