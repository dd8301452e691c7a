#pragma once

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "commands/log_report.hpp"

namespace loadline::video {

using Json = nlohmann::ordered_json;

/// LogReport, as they are put together.
class ReportBuilder {
 public:
  /// Opens with what was read.
  explicit ReportBuilder(const LogSummary& log) {
    figures = {{"lines", log.lines},
               {"unreadable_lines", log.unreadable},
               {"requests_without_content", log.without_content},
               {"unreadable_examples", Json::array()}};
    say(fmt::format("{} lines: {} unreadable, and {} of requests that failed or sent no body.",
                    log.lines, log.unreadable, log.without_content),
        log.unreadable > 0);
    for (const LogSummary::BadLine& line : log.examples) {
      figures["unreadable_examples"].push_back(
          {{"place", line.place}, {"fault", line.fault}, {"text", line.text}});
      say(fmt::format("{}: {}: {}", line.place, line.fault, line.text), true);
    }
    if (log.with_range == 0)
      say("No request has a range, so each counts as a chain from offset zero. Check that "
          "$http_range is logged.",
          true);
    if (log.with_session == 0)
      say("No request names its viewing, so a viewing is one client's, or else one connection's, "
          "requests for one title.",
          true);
    if (log.is_session_log)
      say("A session log has no clock and no open-ended reads. For those, export with --format "
          "nginx.",
          true);
  }

  void say(const std::string& text, bool warns = false) {
    blocks_.push_back({{"text", text}, {"warns", warns}});
  }
  void heading(const char* text) { blocks_.push_back({{"heading", text}}); }
  void table(const std::vector<std::vector<std::string>>& rows) {
    blocks_.push_back({{"table", rows}});
  }
  /// Returns its list of series, which is valid until the next block.
  Json& chart(const char* title, const Json& x, const Json& y) {
    return blocks_.emplace_back(
        Json{{"chart", title}, {"x", x}, {"y", y}, {"series", Json::array()}})["series"];
  }

  [[nodiscard]] LogReport finish(const std::string& title) const {
    const auto text_of = [](const Json& json, int indent) {
      return json.dump(indent, ' ', false, Json::error_handler_t::replace);
    };
    return {text_of(figures, 1), text_of({{"title", title}, {"blocks", blocks_}}, -1)};
  }

  Json figures;

 private:
  Json blocks_ = Json::array();
};

/// "-" for what is not finite.
inline std::string number_text(double value, int decimals = 1) {
  return std::isfinite(value) ? fmt::format("{:.{}f}", value, decimals) : "-";
}
inline std::string percent_text(double share) {
  return std::isfinite(share) ? number_text(100 * share) + "%" : "-";
}

}  // namespace loadline::video
