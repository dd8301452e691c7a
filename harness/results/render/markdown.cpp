#include "harness/results/render/markdown.hpp"

#include <fmt/core.h>

#include "core/base/shown_text.hpp"

namespace loadline {
namespace {

/// On one line, and with nothing that would be read as markup, as a link, or as a mention.
std::string markdown_text(std::string_view given) {
  const std::string shown = without_controls(given);
  std::string_view text = shown;
  text = text.substr(std::min(text.find_first_not_of(' '), text.size()));
  std::string escaped;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char letter = text[at];
    const auto is_word = [&](std::size_t index) {
      return index < text.size() && std::isalnum(static_cast<unsigned char>(text[index])) != 0;
    };
    const std::string_view rest = text.substr(at + 1);
    const bool is_markup =
        std::string_view("\\`*[]|~#&$").find(letter) != std::string_view::npos ||
        (letter == '_' && (at == 0 || !is_word(at - 1) || !is_word(at + 1))) ||
        (at == 0 && (letter == '>' || letter == '-' || letter == '+' || letter == '=') &&
         !is_word(1)) ||
        (letter == ':' && rest.starts_with("//")) ||
        (letter == '.' && text.substr(0, at).ends_with("www"));
    if (letter == '<' && !rest.starts_with(' ') && !rest.starts_with("= ")) {
      escaped += "&lt;";
    } else if (letter == '@') {
      escaped += "@&#8203;";
    } else {
      escaped.append(is_markup ? "\\" : "") += letter;
    }
  }
  return escaped;
}

std::string markdown_of(const Table& table) {
  if (table.rows.size() < 2) return "";
  std::string text;
  for (const std::vector<std::string>& row : table.rows) {
    for (std::size_t column = 0; column < table.alignments.size(); ++column)
      text += "| " + (column < row.size() ? markdown_text(row[column]) : "") + " ";
    text += "|\n";
    if (&row != table.rows.data()) continue;
    for (const char alignment : table.alignments) text += alignment == 'r' ? "|--:" : "|---";
    text += "|\n";
  }
  return text + "\n";
}

/// Without its charts.
std::string markdown_of(const Document& document) {
  std::string text;
  for (const Block& block : document.blocks) {
    if (const auto* table = std::get_if<Table>(&block)) text += markdown_of(*table);
    if (const auto* heading = std::get_if<Heading>(&block))
      text += "#### " + markdown_text(heading->text) + "\n\n";
    if (const auto* paragraph = std::get_if<Paragraph>(&block))
      text += markdown_text(paragraph->text) + "\n\n";
  }
  return text;
}

std::string summary_of(const Report& report, const std::string& label) {
  const ReportAnswer answer = answer_of(report);
  std::string text = fmt::format("### {}: {}\n\n**{}**\n\n", markdown_text(label),
                                 name_of(answer.verdict), markdown_text(report.summary));
  const bool is_run = report.kind == ReportKind::kRun && !report.trials.empty();
  Table figures{"lrl", {{"figure", "measured", "95% interval"}}};
  for (const ReportAnswer::KeyFigure& figure : answer.figures)
    figures.add({figure.name, figure.value, figure.interval});
  text += markdown_of(is_run && !report.trials[0].qos.empty() ? rules_table(report.trials[0])
                                                              : figures);
  if (is_run) text += markdown_of(recoveries_table(report.trials[0]));
  for (const Finding& finding : answer.findings)
    text += "- " + markdown_text(finding.sentence()) + "\n";
  return fmt::format("{}{}<details><summary>All figures</summary>\n\n{}</details>\n", text,
                     answer.findings.empty() ? "" : "\n",
                     markdown_of(is_run ? trial_requests(report.trials[0]) : overview_of(report)));
}

}  // namespace

std::string markdown_summary(const std::vector<ChartedReport>& reports) {
  std::string text = reports.size() > 1 ? markdown_of(overlay_of(reports)) : "";
  for (const ChartedReport& each : reports)
    text += (&each == reports.data() ? "" : "\n") +
            summary_of(each.report, label_of(each.report, reports));
  return text;
}

}  // namespace loadline
