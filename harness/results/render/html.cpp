#include "harness/results/render/html.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <page_assets.hpp>

#include "core/base/text.hpp"
#include "harness/results/analysis/analyses.hpp"
#include "harness/results/render/documents.hpp"

namespace loadline {
namespace {

/// For an element's text, or an attribute's in double quotes.
std::string html_text(std::string text) {
  for (const auto& [part, entity] : {std::pair{"&", "&amp;"},
                                     {"<", "&lt;"},
                                     {">", "&gt;"},
                                     {"\"", "&quot;"},
                                     {" +- ", " &plusmn; "}})
    text = replaced(std::move(text), part, entity);
  return text;
}

/// With no "<", which could end the element that holds it.
std::string script_text(const Json& value) { return replaced(one_line(value), "<", "\\u003c"); }

Json axis_json(const Chart::Axis& axis) {
  constexpr std::array kMeasures{"number", "time", "share", "bytes", "byte_rate", "percentile"};
  return {{"label", axis.label},
          {"measure", kMeasures.at(static_cast<std::size_t>(axis.measure))},
          {"log", axis.is_log},
          {"names", axis.names}};
}

/// As page.js reads it. Points are most of a page, so they are written directly.
std::string chart_data(const Chart& chart) {
  Json marks = Json::array();
  for (const Chart::Mark& mark : chart.marks)
    marks.push_back({{"label", mark.label}, {"value", mark.value}, {"onX", mark.is_on_x}});
  std::string text =
      fmt::format(R"({{"x":{},"y":{},"marks":{},"series":[)", script_text(axis_json(chart.x)),
                  script_text(axis_json(chart.y)), script_text(marks));
  const auto bound = [](double value) {
    return std::isfinite(value) ? fmt::format("{:.5g}", value) : "null";
  };
  for (const Chart::Series& line : chart.series) {
    text += fmt::format(R"({}{{"name":{},"style":{},"points":[)",
                        &line == chart.series.data() ? "" : ",", script_text(line.name),
                        script_text(line.style));
    const char* separator = "";
    for (const Chart::Point& point : line.points) {
      if (!std::isfinite(point.x) || !std::isfinite(point.y)) continue;
      fmt::format_to(std::back_inserter(text), "{}[{:.6g},{:.5g}", std::exchange(separator, ","),
                     point.x, point.y);
      if (std::isfinite(point.low) || !point.note.empty())
        text +=
            fmt::format(",{},{},{}", bound(point.low), bound(point.high), script_text(point.note));
      text += ']';
    }
    text += "]}";
  }
  return text + "]}";
}

void append_table(const Table& table, std::string& html) {
  html += "<div class=table><table>";
  for (const std::vector<std::string>& row : table.rows) {
    html += "<tr>";
    for (std::size_t column = 0; column < row.size(); ++column) {
      html.append(&row == table.rows.data() ? "<th" : "<td")
          .append(table.alignments.at(column) == 'r' ? " class=r>" : ">") += html_text(row[column]);
    }
  }
  html += "</table></div>\n";
}

void append_document(const Document& document, std::string& html) {
  bool is_among_charts = false;
  for (const Block& block : document.blocks) {
    const auto* chart = std::get_if<Chart>(&block);
    if (is_among_charts != (chart != nullptr))
      html += chart != nullptr ? "<div class=charts>" : "</div>\n";
    is_among_charts = chart != nullptr;
    if (chart != nullptr) {
      html += fmt::format(
          "<figure><figcaption>{}</figcaption><script type=application/json>{}</script></figure>\n",
          html_text(chart->title), chart_data(*chart));
    } else if (const auto* table = std::get_if<Table>(&block)) {
      append_table(*table, html);
    } else if (const auto* paragraph = std::get_if<Paragraph>(&block)) {
      html += fmt::format("<p{}>{}</p>\n", paragraph->warns ? " class=warning" : "",
                          html_text(paragraph->text));
    } else {
      html += "<h2>" + html_text(std::get<Heading>(block).text) + "</h2>\n";
    }
  }
  if (is_among_charts) html += "</div>\n";
}

std::string page_head(const std::string& name, const std::string& headline,
                      const std::string& byline) {
  return fmt::format(R"(<!doctype html>
<html lang=en>
<meta charset=utf-8>
<meta name=viewport content="width=device-width, initial-scale=1">
<meta http-equiv=Content-Security-Policy content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{0} - Loadline</title>
<style>{1}</style>
<header><h1>{2}</h1><p>{3}</p></header>
<noscript><p class=warning>The charts and the choice of trials need JavaScript.</p></noscript>
)",
                     html_text(name), kPageStyle, html_text(headline), html_text(byline));
}

std::string page_foot() {
  return std::string("<script>").append(kPageScript).append("</script>\n</html>\n");
}

}  // namespace

std::string document_page(const std::string& title, const Document& document) {
  std::string html = page_head(title, title, "");
  append_document(document, html);
  return html + page_foot();
}

void HtmlPage::add_trial(const TrialResult& trial) {
  constexpr std::size_t kPointsInAllTrials = 24'000;
  constexpr std::size_t kFewestPoints = 24;
  thin_out(charts_.emplace_back(trial_charts(trial)), most_points_);
  if (most_points_ == kFewestPoints || charts_.size() * most_points_ <= kPointsInAllTrials) return;
  most_points_ = std::max(most_points_ / 2, kFewestPoints);
  for (Document& earlier : charts_) thin_out(earlier, most_points_);
}

std::string HtmlPage::finish(const Report& report) {
  std::string html =
      page_head(report.name, report.summary,
                fmt::format("{}: a {} on {}, {}", report.name, name_of(report.kind),
                            report.environment.machine.host, report.environment.started_at));
  append_document(overview_of(report), html);
  const std::size_t shown = report.deciding_trial().value_or(0);
  if (report.trials.size() > 1) {
    html += "<h2>One trial</h2>\n<p><label>Show <select id=choice>";
    for (std::size_t index = 0; index < report.trials.size(); ++index) {
      const TrialResult& trial = report.trials[index];
      html +=
          fmt::format("<option{}>{}</option>", index == shown ? " selected" : "",
                      html_text(fmt::format("trial {}: {}; {}", index + 1,
                                            trial_label(report, trial), name_of(trial.verdict))));
    }
    html += "</select></label></p>\n";
  }
  // The shown one is there without scripts. A browser builds nothing for the others until they are
  // chosen.
  for (std::size_t index = 0; index < report.trials.size(); ++index) {
    html += index == shown ? "<section class=trial>" : "<template class=trial>";
    append_document(trial_details(report, report.trials[index]), html);
    append_document(std::exchange(charts_.at(index), {}), html);
    html += index == shown ? "</section>\n" : "</template>\n";
  }
  html += "<details><summary>The spec and the machine</summary>\n";
  append_document(provenance_of(report), html);
  return html.append("</details>\n").append(page_foot());
}

}  // namespace loadline
