
#include "core/base/output.hpp"
#include "harness/results/render/html.hpp"
#include "harness/results/render/text.hpp"

namespace loadline {
namespace {

Chart::Axis axis_from(const Json& json) {
  return {json.at("label"), measure_named("_" + json.value("unit", "")), json.value("log", false)};
}

double number_or_unknown(const Json& json) {
  return json.is_number() ? json.get<double>() : kUnknown;
}

Chart chart_from(const Json& json) {
  Chart chart{json.at("chart"), axis_from(json.at("x")), axis_from(json.at("y"))};
  for (const Json& line : json.at("series")) {
    Chart::Series& series =
        chart.series_named(line.at("name"), line.value("style", "line").c_str());
    for (const Json& point : line.at("points"))
      series.points.push_back({number_or_unknown(point.at(0)), number_or_unknown(point.at(1))});
  }
  return chart;
}

/// The first column is aligned left, and the others right.
Table table_from(const Json& rows) {
  Table table{"l", rows};
  for (const auto& row : table.rows)
    table.alignments.resize(std::max(table.alignments.size(), row.size()), 'r');
  return table;
}

}  // namespace

void show_plugin_document(const char* json, const char* html_path) {
  const Json whole = Json::parse(json);
  Document document;
  for (const Json& block : whole.at("blocks")) {
    if (block.contains("heading")) document.add(Heading{block["heading"]});
    if (block.contains("text")) document.say(block["text"], block.value("warns", false));
    if (block.contains("table")) document.add(table_from(block["table"]));
    if (block.contains("chart")) document.add(chart_from(block));
  }
  if (html_path == nullptr) {
    print_result(text_of(Document{{Paragraph{whole.at("title")}}}) + text_of(document));
    return;
  }
  OutputFile(html_path).write(document_page(whole.at("title"), document));
}

}  // namespace loadline
