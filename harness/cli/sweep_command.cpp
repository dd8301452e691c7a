#include <fmt/core.h>

#include <random>

#include "core/base/errors.hpp"
#include "core/base/output.hpp"
#include "core/spec/values.hpp"
#include "harness/cli/commands.hpp"
#include "harness/results/analysis/comparison.hpp"
#include "harness/results/json/report_file.hpp"
#include "harness/results/render/documents.hpp"
#include "harness/results/render/text.hpp"
#include "harness/run/plan.hpp"
#include "harness/run/sweep_run.hpp"
#include "harness/system/host/interrupt.hpp"

namespace loadline {
namespace {

std::string default_report_name(const SweepDesign& design) {
  return std::filesystem::path(design.spec.source).stem().string() + ".sweep.json";
}

/// All that must stay the same for a sweep to go on.
Json identity_of(const SweepDesign& design) {
  Json names = Json::array();
  for (const SweepDesign::Factor& factor : design.factors) names.push_back(factor.name);
  return {{"written_spec", spec_json(design.spec)},
          {"factors", names},
          {"templates", std::to_string(design.templates_hash)}};
}

bool could_be_masked_as(const Json& plain, const Json& shown) {
  if (shown.is_string())
    return plain == shown ||
           (!plain.is_null() && shown.get<std::string>().find("***") != std::string::npos);
  if (!shown.is_structured()) return plain == shown;
  return plain.type() == shown.type() && std::ranges::equal(plain, shown, could_be_masked_as);
}

void require_same_spec(const SweepDesign& design, const Json& earlier, const std::string& path) {
  const Json now = identity_of(design);
  Json differences = Json::array();
  // An earlier release may have written out what is masked now.
  for (const Json& difference :
       differences_between(field(earlier, "written_spec"), now["written_spec"], "")) {
    if (!could_be_masked_as(difference.at("a"), difference.at("b")))
      differences.push_back(difference);
  }
  const bool has_same_order = field(earlier, "factors") == now["factors"];
  if (differences.empty() && has_same_order && field(earlier, "templates") == now["templates"])
    return;
  std::string change =
      has_same_order ? "a service's template is different" : "the factors are in another order";
  if (!differences.empty()) {
    change = fmt::format("{} was {:.60}, and is now {:.60}", text_in(differences[0]["key"]),
                         text_in(differences[0]["a"]), text_in(differences[0]["b"]));
  }
  throw InputError(
      "cannot resume {}: the spec has changed: {}. Change it back, or start a new sweep with "
      "another --report.",
      path, change);
}

int show_sweep(const Report& report, bool is_output_taken) {
  (is_output_taken ? print_message : print_result)("\n" + text_of(overview_of(report)) + "\n" +
                                                   text_of(Document{{Paragraph{report.summary}}}));
  if (interrupted()) return kExitInterrupted;
  if (!report.sweep.complete || report.sweep.unmeasured_cells > 0) return kExitNotMeasured;
  return report.sweep.missed_cells > 0 ? kExitMissed : kExitMet;
}

/// Checks a journal that is there against the spec, or begins one.
void open_journal(const SweepDesign& design, Journal& journal, bool resumes) {
  if (!journal.header().is_null()) {
    if (!resumes) {
      throw InputError(journal.path() +
                       " holds a sweep that has not finished. Add --resume to continue it, or "
                       "remove it to start again.");
    }
    require_same_spec(design, journal.header(), journal.path());
    return;
  }
  const Node* load = design.spec.find("load");
  const Node* seed = load != nullptr ? load->find("seed") : nullptr;
  Json header = identity_of(design);
  header["seed"] = seed != nullptr ? read_integer(*seed, 0, UINT64_MAX) : std::random_device()();
  journal.begin(header);
}

Report begin_sweep_report(const SweepDesign& design, const Journal& journal) {
  Report report = begin_report(*design.plan_for(design.cells.front(), 0), ReportKind::kSweep);
  add_warnings(report, design.warnings);
  // One cell's defaults would not be right for the others.
  report.spec = spec_json(design.spec);
  report.spec["load"]["seed"] = report.seed = journal.header().at("seed");
  report.resume = identity_of(design);
  return report;
}

}  // namespace

int sweep_command(const Arguments& arguments) {
  const SweepDesign design(arguments.request);
  const std::string name =
      arguments.report.empty() ? default_report_name(design) : arguments.report;
  const OutputFile file(name);
  file.refuse_to_replace(design.spec.source, "the spec");

  const std::string journal_path =
      (file.is_replaceable() ? name : default_report_name(design)) + ".journal";
  if (arguments.resume && file.is_replaceable() && std::filesystem::exists(name) &&
      !std::filesystem::exists(journal_path)) {
    const Report finished = read_report(name);
    if (finished.kind != ReportKind::kSweep)
      throw InputError(
          name +
          " is not the report of a sweep, so there is nothing to resume. Give another --report.");
    require_same_spec(design, finished.resume, name);
    return show_sweep(finished, file.is_standard_output());
  }

  Progress progress(arguments.quiet, checked_live_options(arguments, design.spec));
  Journal journal(journal_path);
  open_journal(design, journal, arguments.resume);
  Report report = begin_sweep_report(design, journal);
  SweepState state(design, journal, report);

  for (const std::string& warning : design.warnings) progress.warn(warning);
  progress.note(fmt::format("Sweeping {} cells {} times, {}; finished trials go to {}",
                            design.cells.size(), design.repetitions, design.start_text(),
                            journal_path));
  SweepRun(design, state, report, progress).run_all();
  progress.clear();
  if (const std::optional<std::string> warning = progress.live().finish()) progress.warn(*warning);
  if (report.trials.empty()) {
    journal.remove();
    if (interrupted()) throw Interrupted();
    throw MeasureError("no cell could be measured, for the reasons above.");
  }

  report.interrupted = interrupted();
  state.conclude();
  write_report(file, report);
  const int exit_code =
      show_sweep(report, file.is_standard_output() || arguments.live.is_standard_output());
  if (report.sweep.complete) journal.remove();
  progress.note(report.sweep.complete
                    ? "The report is " + name
                    : "Add --resume to run what is missing. The report so far is " + name);
  return exit_code;
}

}  // namespace loadline
