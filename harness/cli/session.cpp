#include "harness/cli/session.hpp"

#include "core/base/errors.hpp"
#include "core/base/text.hpp"
#include "harness/results/json/report_file.hpp"
#include "harness/results/render/text.hpp"
#include "harness/run/resources.hpp"
#include "harness/system/host/interrupt.hpp"

namespace loadline {

LiveOptions checked_live_options(const Arguments& arguments, const Node& spec) {
  LiveOptions live = arguments.live;
  if (live.is_standard_output()) live.file = "-";
  if (live.file.empty()) return live;
  const auto full = [](const std::string& name) {
    std::error_code none;
    return std::filesystem::weakly_canonical(
        std::filesystem::absolute(name == "/dev/stdout" ? "-" : name, none), none);
  };
  if (!arguments.report.empty() && full(live.file) == full(arguments.report))
    throw InputError("--live and --report both name {}. Give each a file of its own.", live.file);
  OutputFile(live.file).refuse_to_replace(spec.source, "the spec");
  return live;
}

Session::Session(const Arguments& arguments, const SpecRequest& request, ReportKind kind)
    : plan(request, kind == ReportKind::kSearch || arguments.versus.each == "search"),
      progress(arguments.quiet, checked_live_options(arguments, plan.spec)),
      report(begin_report(plan, kind)),
      lines_go_to_output_(arguments.live.is_standard_output()) {
  if (!arguments.report.empty()) write_to(arguments.report);
  if (arguments.report.ends_with(".html") || arguments.report.ends_with(".csv"))
    report.warnings.emplace_back(
        "--report writes JSON. `loadline report` turns that into HTML or CSV.");
  if (const Node* sweep = plan.spec.find("sweep"))
    report.warnings.push_back(sweep->describe("not used: only `loadline sweep` reads this key."));
}

Testbed& Session::set_up(const Plan& for_plan) {
  add_warnings(report, for_plan.warnings);
  add_warnings(report, reserve_resources(for_plan));
  for (const std::string& warning : std::span(report.warnings).subspan(warnings_shown_))
    progress.warn(warning);
  if (for_plan.cluster != nullptr) require_reachable_servers(for_plan);
  if (!for_plan.services.empty()) add_warnings(report, make_files(for_plan, progress));
  Testbed& testbed = testbeds_.emplace_back(for_plan, progress);
  append(report.environment.servers, testbed.server_names());
  testbed.add_addresses_to(report.environment);
  add_warnings(report, testbed.warnings());
  warnings_shown_ = report.warnings.size();
  testbed.prepare();
  return testbed;
}

void Session::write_to(const std::string& name) {
  file_.emplace(name).refuse_to_replace(plan.spec.source, "the spec");
}

void Session::save_so_far() {
  try {
    if (file_ && file_->is_replaceable()) write_report(*file_, report);
  } catch (const InputError& error) {
    progress.warn(error.what());
  }
}

int Session::finish(Document page, int exit_code) {
  page.say(report.summary);
  report.interrupted = interrupted();
  progress.clear();
  if (const std::optional<std::string> warning = progress.live().finish()) progress.warn(*warning);
  const bool has_own_output = lines_go_to_output_ || (file_ && file_->is_standard_output());
  (has_own_output ? print_message : print_result)("\n" + text_of(page));
  if (file_) write_report(*file_, report);
  const bool has_bad_input =
      !report.trials.empty() && report.trials.back().has_finding(FindingCode::kBadInput);
  return interrupted() ? kExitInterrupted : has_bad_input ? kExitBadInput : exit_code;
}

}  // namespace loadline
