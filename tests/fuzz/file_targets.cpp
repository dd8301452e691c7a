// Readers of users' files. Each may refuse one only as bad input.

#include <sys/mman.h>
#include <unistd.h>

#include "core/base/descriptor.hpp"
#include "core/base/errors.hpp"
#include "core/plugin/host_table.hpp"
#include "core/spec/variables.hpp"
#include "core/spec/yaml.hpp"
#include "harness/results/analysis/comparison.hpp"
#include "harness/results/analysis/dataset.hpp"
#include "harness/results/analysis/report_tables.hpp"
#include "harness/results/json/report_file.hpp"
#include "harness/results/render/exports.hpp"
#include "harness/results/render/html.hpp"
#include "harness/results/render/junit.hpp"
#include "harness/results/render/markdown.hpp"
#include "harness/run/plan.hpp"
#include "plugins/common/kv/keys/dataset_file.hpp"
#include "plugins/common/kv/trace/trace_file.hpp"
#include "plugins/common/kv/ycsb/generator.hpp"
#include "plugins/video/commands/log_report.hpp"
#include "plugins/video/files/mp4.hpp"
#include "plugins/video/logs/session_log.hpp"
#include "plugins/video/study/fitted_spec.hpp"
#include "plugins/web/import/import.hpp"
#include "plugins/web/users/json_table.hpp"
#include "tests/fuzz/targets.hpp"

namespace loadline::fuzz {
namespace {

template <void (*kRead)(const std::string& path)>
bool from_file(std::string_view input) {
  sdk::detail::host_table = &host_table();
  const Descriptor file(memfd_create("input", MFD_CLOEXEC));
  require(write(file.get(), input.data(), input.size()) == std::ssize(input), "no memory");
  try {
    kRead("/proc/self/fd/" + std::to_string(file.get()));
    return true;
  } catch (const InputError&) {
    return false;
  } catch (const sdk::BadInput&) {
    return false;
  }
}

void plan_spec(const std::string& path) {
  const Plan plan({.spec = path, .plugin_folders = {PLUGIN_DIR}}, false);
  try {
    parse_yaml(yaml_text(plan.spec), "again", SourceKind::kFile);
  } catch (const InputError& error) {
    throw std::logic_error(std::string("what `check` prints is no spec: ") + error.what());
  }
}

void show_report(const std::string& path) {
  const std::vector<ChartedReport> reports{read_with_charts(path, true, true)};
  const Report& report = reports[0].report;
  report_page(reports[0]);
  document_page("", overlay_of(reports));
  junit_text(reports);
  markdown_summary(reports);
  csv_text(tidy_table(report));
  compare_reports(report, report, 0.05);
}

void analyse_csv(const std::string& path) {
  const Dataset data = read_csv(path, 0);
  csv_text(data);
  if (data.columns.size() < 3) return;
  find_means(data, {0}, {2});
  if (data.group_by({0}).size() > 2) {
    find_knees(data, {.load = 0, .throughput = 2});
  } else {
    find_effects(data, {0, 1}, 2);
  }
}

void read_dataset(const std::string& path) { kv::DatasetFile::read(path); }
void read_users(const std::string& path) { web::read_table(path, {}); }

void read_json_rows(const std::string& path) { web::read_json_table(path); }

void read_trace(const std::string& path) {
  for (kv::TraceFile trace(path); trace.next();) {
  }
}

void draw_from_properties(const std::string& path) {
  kv::ycsb::Properties properties;
  properties.add_file(path);
  const kv::ycsb::Definition definition(properties, 1000);
  kv::ycsb::Generator generator(definition, {});
  sdk::Random random(1);
  for (int draw = 0; draw < 10; ++draw) generator.next(random);
}

void read_sessions(const std::string& path) {
  video::LoggedFiles files;
  static_cast<void>(video::SessionLog(path, 10, files).usual_pace());
}

void read_video_file(const std::string& path) {
  const video::Mp4Layout layout = video::read_mp4(path);
  for (const auto& [first, size] : {std::pair(layout.index_first, layout.index_size),
                                    std::pair(layout.media_first, layout.media_size)})
    require(size > 0 && first < layout.file_size && size <= layout.file_size - first,
            "a part is empty, or leaves the file");
  require(layout.duration > 0 && std::isfinite(layout.duration), "the duration is none");
}

void study_log(const std::string& path) {
  video::SeenFiles files(video::kBundledNames, {});
  video::LogStats stats(files);
  video::ChainFinder finder(files, 3600, [&](auto chains) { stats.add(chains); });
  chain_report(read_logs({path}, video::kBundledLogFormat, 1, finder), stats);
  fitted_spec(stats);
}

/// The format is told by the content, so the targets differ only in their seeds.
void import_recording(const std::string& path) {
  const web::importing::Imported imported = web::importing::import_recording({.path = path});
  try {
    Node spec = parse_yaml(imported.spec, "imported", SourceKind::kFile);
    expand_variables(spec);
  } catch (const InputError& error) {
    throw std::logic_error(std::string("what `import` writes is no spec: ") + error.what());
  }
}

}  // namespace

Targets file_targets() {
  return {{"spec", from_file<plan_spec>},
          {"report", from_file<show_report>},
          {"csv", from_file<analyse_csv>},
          {"dataset", from_file<read_dataset>},
          {"trace", from_file<read_trace>},
          {"ycsb_properties", from_file<draw_from_properties>},
          {"users", from_file<read_users>},
          {"json_rows", from_file<read_json_rows>},
          {"import_har", from_file<import_recording>},
          {"import_curl", from_file<import_recording>},
          {"import_vegeta", from_file<import_recording>},
          {"import_httperf", from_file<import_recording>},
          {"mp4", from_file<read_video_file>},
          {"session_log", from_file<read_sessions>},
          {"access_log", from_file<study_log>}};
}

}  // namespace loadline::fuzz
