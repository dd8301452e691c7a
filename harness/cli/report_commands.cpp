#include <fmt/core.h>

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
#include "harness/results/render/text.hpp"

namespace loadline {
namespace {

std::optional<OutputFile> output_for(const std::string& name, const std::string& report) {
  if (name.empty()) return std::nullopt;
  OutputFile file(name);
  file.refuse_to_replace(report, "the report");
  return file;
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

}  // namespace

int report_command(const Arguments& arguments) {
  const Reading& options = arguments.reading;
  const std::string& path = options.files.at(0);
  const std::optional<OutputFile> html = output_for(options.html, path);
  const std::optional<OutputFile> csv = output_for(options.csv, path);
  const std::optional<OutputFile> listing = output_for(options.hgrm, path);
  HtmlPage page;
  const Report report = read_report(path, [&](const TrialResult& trial) {
    if (html) page.add_trial(trial);
  });
  if (listing)
    listing->write(percentile_listing(
        read_latencies(report, chosen_trial(report, options.trial), options.operation)));
  if (csv) csv->write(csv_text(tidy_table(report)));
  if (html) html->write(page.finish(report));
  if (!html && !csv && !listing) print_report(report, options.trial);
  return kExitMet;
}

double read_tolerance(const std::string& text) {
  const double tolerance = parse_quantity(text, LL_UNIT_SHARE).value.value_or(-1);
  if (tolerance < 0) throw InputError("--tolerance takes a share. Write one such as 5%.");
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
