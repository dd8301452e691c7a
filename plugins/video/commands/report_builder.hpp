#pragma once

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "commands/log_report.hpp"

namespace loadline::video {

using Json = nlohmann::ordered_json;

/// Text from a log or a path, with what is not UTF-8 replaced.
inline std::string valid_utf8(const std::string& text) {
  return Json::parse(Json(text).dump(-1, ' ', false, Json::error_handler_t::replace));
}

/// A LogReport, as it is put together.
struct ReportBuilder : sdk::Document {
  /// Opens with what was read.
  explicit ReportBuilder(const LogSummary& log) {
    figures = {{"lines", log.lines},
               {"unreadable_lines", log.unreadable},
               {"requests_without_content", log.without_content},
               {"steps_back_in_time", log.steps_back},
               {"unreadable_examples", Json::array()}};
    const std::string lines =
        fmt::format("{} lines: {} unreadable, and {} of requests that failed or sent no body.",
                    log.lines, log.unreadable, log.without_content);
    log.unreadable > 0 ? warning(lines) : paragraph(lines);
    for (const LogSummary::BadLine& line : log.examples) {
      figures["unreadable_examples"].push_back(
          {{"place", line.place}, {"fault", line.fault}, {"text", line.text}});
      warning(fmt::format("{}: {}: {}", valid_utf8(line.place), line.fault, line.text));
    }
    if (log.steps_back > 0)
      warning(
          fmt::format("Time goes back by more than --silence at {} of the lines, so viewings may "
                      "be split. Sort "
                      "the lines by time, and name the oldest log first.",
                      log.steps_back));
    if (log.with_range == 0)
      warning(
          "No request has a range, so each counts as a chain from offset zero. Check that "
          "$http_range is logged.");
    if (log.with_session == 0)
      warning(
          "No request names its viewing, so a viewing is one client's, or else one connection's, "
          "requests for one title.");
    if (log.is_session_log)
      warning(
          "A session log has no clock and no open-ended reads. For those, export with --format "
          "nginx.");
  }

  [[nodiscard]] LogReport finish(const std::string& title) const {
    return {figures.dump(1, ' ', false, Json::error_handler_t::replace), title,
            static_cast<const sdk::Document&>(*this)};
  }

  Json figures;
};

/// "-" for what is not finite.
inline std::string number_text(double value, int decimals = 1) {
  return std::isfinite(value) ? fmt::format("{:.{}f}", value, decimals) : "-";
}
inline std::string percent_text(double share) {
  return std::isfinite(share) ? number_text(100 * share) + "%" : "-";
}

}  // namespace loadline::video
