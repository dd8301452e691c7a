#include "harness/results/render/html.hpp"

#include <fmt/format.h>

#include <page_assets.hpp>

#include "core/base/text.hpp"
#include "harness/results/analysis/analyses.hpp"

#include "harness/results/render/codes.hpp"
#include "harness/results/render/markup.hpp"
#include "harness/results/render/svg.hpp"

namespace loadline {
namespace {

std::string html_text(const std::string& text) {
  return replaced(markup_text(text), " +- ", " &plusmn; ");
}

std::string figure_html(const Chart& chart) {
  const std::string svg = svg_element(chart);
  return fmt::format("<figure><figcaption>{}</figcaption>{}</figure>\n", html_text(chart.title),
                     svg.empty() ? "<p>There are no values to show.</p>" : svg);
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
      html += figure_html(*chart);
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
                      const std::string& byline, const char* verdict = "") {
  return fmt::format(R"(<!doctype html>
<html lang=en>
<meta charset=utf-8>
<meta name=viewport content="width=device-width, initial-scale=1">
<meta http-equiv=Content-Security-Policy content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{0} - Loadline</title>
<style>{1}</style>
<header class="{4}"><h1>{2}</h1><p>{3}</p></header>
)",
                     html_text(name), kPageStyle, html_text(headline), html_text(byline), verdict);
}

std::string page_foot() {
  return std::string("<script>").append(kPageScript).append("</script>\n</html>\n");
}

void append_finding(const Finding& finding, std::string& html) {
  html += fmt::format("<li class={}>{}", name_of(finding.effect), html_text(finding.text));
  if (!finding.advice.empty()) html += " <em>" + html_text(finding.advice) + "</em>";
  // A remark that is no trial's finding has the default code.
  if (finding.code != Finding().code)
    html += fmt::format(" <a href=#{0}><code>{0}</code></a>", name_of(finding.code));
}

/// The first screen: the key figures, the one chart, and the findings.
void append_answer(const ReportAnswer& answer, const Chart* chart, std::string& html) {
  constexpr std::size_t kMostOpenFindings = 4;
  html += "<div class=answer><dl>";
  for (const auto& [name, value, interval, is_met] : answer.figures) {
    html += fmt::format("<div><dt>{}<dd><b>{}</b>", html_text(name), html_text(value));
    if (is_met)
      html += *is_met ? " <span class=pass>met</span>" : " <span class=fail>missed</span>";
    html += interval.empty()
                ? "</div>"
                : "<br>95% interval: <span class=interval>" + html_text(interval) + "</span></div>";
  }
  html += "</dl>\n" + (chart != nullptr ? figure_html(*chart) : "") + "<div class=findings><ul>";
  const std::size_t count = answer.findings.size();
  for (std::size_t index = 0; index < count; ++index) {
    if (index == kMostOpenFindings)
      html += fmt::format("</ul><details><summary>{} more</summary><ul>", count - index);
    append_finding(answer.findings[index], html);
  }
  html += count > kMostOpenFindings ? "</ul></details></div></div>\n" : "</ul></div></div>\n";
}

void append_folded(const char* title, const Document& document, std::string& html) {
  if (document.blocks.empty()) return;
  html += fmt::format("<details><summary>{}</summary>\n", title);
  append_document(document, html);
  html += "</details>\n";
}

void append_trials(const ChartedReport& charted, std::string& html) {
  const Report& report = charted.report;
  const std::size_t shown = report.deciding_trial().value_or(0);
  html += "<details><summary>Each trial</summary>\n<p><label>Show <select id=choice>";
  for (std::size_t index = 0; index < report.trials.size(); ++index) {
    const TrialResult& trial = report.trials[index];
    html += fmt::format("<option{}>{}</option>", index == shown ? " selected" : "",
                        html_text(fmt::format("trial {}: {}; {}", index + 1,
                                              trial_label(report, trial), name_of(trial.verdict))));
  }
  html += "</select></label><noscript> This choice needs JavaScript.</noscript></p>\n";
  // A browser builds nothing for the others until they are chosen.
  for (std::size_t index = 0; index < report.trials.size(); ++index) {
    html += index == shown ? "<section class=trial>" : "<template class=trial>";
    append_document(trial_details(report, report.trials[index]), html);
    append_document(charted.trial_charts.at(index), html);
    html += index == shown ? "</section>\n" : "</template>\n";
  }
  html += "</details>\n";
}

/// What stands in backticks becomes code.
std::string html_with_code(const char* text) {
  std::string html;
  bool is_code = false;
  for (const std::string& part : split(text, '`')) {
    html += is_code ? "<code>" + html_text(part) + "</code>" : html_text(part);
    is_code = !is_code;
  }
  return html;
}

void append_codes(const Report& report, std::string& html) {
  html += "<details class=codes><summary>What the results mean</summary>\n";
  for (const CodeGroup& group : codes_in(report)) {
    html += "<h2>" + html_text(group.title) + "</h2><dl>\n";
    for (const auto& [name, meaning, advice] : group.codes) {
      html += fmt::format("<dt id={0}><code>{0}</code><dd>{1}\n", name, html_with_code(meaning));
      if (*advice != '\0') html += "<dd><b>What to do:</b> " + html_with_code(advice) + "\n";
    }
    html += "</dl>\n";
  }
  html += "</details>\n";
}

const Chart* first_chart(const Document& document) {
  const auto found = std::ranges::find_if(
      document.blocks, [](const Block& block) { return std::holds_alternative<Chart>(block); });
  return found != document.blocks.end() ? &std::get<Chart>(*found) : nullptr;
}

}  // namespace

std::string document_page(const std::string& title, const Document& document) {
  std::string html = page_head(title, title, "");
  append_document(document, html);
  return html + page_foot();
}

std::string report_page(const ChartedReport& charted) {
  const Report& report = charted.report;
  const ReportAnswer answer = answer_of(report);
  std::string html =
      page_head(report.name, report.summary,
                fmt::format("{}: a {} on {}, {}", report.name, name_of(report.kind),
                            report.environment.machine.host, report.environment.started_at),
                name_of(answer.verdict));
  if (report.kind == ReportKind::kRun && report.trials.size() == 1) {
    append_answer(answer, first_chart(charted.trial_charts.front()), html);
    append_folded("All figures", trial_details(report, report.trials.front()), html);
    append_folded("All charts", charted.trial_charts.front(), html);
  } else {
    const Document overview = overview_of(report);
    append_answer(answer, first_chart(overview), html);
    append_folded("All figures and charts", overview, html);
    if (!report.trials.empty()) append_trials(charted, html);
  }
  append_codes(report, html);
  append_folded("The spec and the machine", provenance_of(report), html);
  return html + page_foot();
}

}  // namespace loadline
