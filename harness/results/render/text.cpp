#include "harness/results/render/text.hpp"

#include <sstream>
#include <utility>

#include "core/base/secrets.hpp"
#include "core/base/shown_text.hpp"
#include "core/base/text.hpp"

namespace loadline {
namespace {

/// It may quote a service's last lines.
std::string paragraph_text(std::string_view text) {
  std::string lines;
  do {
    lines += without_controls(sdk::take_line(text)) + "\n";
  } while (!text.empty());
  return lines;
}

}  // namespace

std::string text_of(const Table& table) {
  std::vector<std::size_t> widths(table.alignments.size());
  std::vector<std::vector<std::string>> rows = table.rows;
  for (auto& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      row[column] = without_controls(masked_result(row[column]));  // both change its width
      widths.at(column) = std::max(widths.at(column), columns_of(row[column]));
    }
  }
  std::string text;
  for (const auto& row : rows) {
    std::string line;
    for (std::size_t column = 0; column < row.size(); ++column) {
      const std::string padding(widths[column] - columns_of(row[column]), ' ');
      line +=
          (table.alignments[column] == 'l' ? row[column] + padding : padding + row[column]) + "  ";
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

std::string text_of(const Document& document) {
  std::string all;
  bool follows_table = false;
  for (const Block& block : document.blocks) {
    if (std::holds_alternative<Chart>(block)) continue;
    const auto* heading = std::get_if<Heading>(&block);
    const auto* table = std::get_if<Table>(&block);
    if (!all.empty() && (heading != nullptr || table != nullptr || follows_table)) all += "\n";
    follows_table = table != nullptr;
    if (heading != nullptr) all += "== " + without_controls(heading->text) + "\n";
    if (table != nullptr) all += text_of(*table);
    if (const auto* paragraph = std::get_if<Paragraph>(&block))
      all += paragraph_text(paragraph->text);
  }
  return all;
}

std::string wrapped_text(const std::string& lead, std::string_view text, std::size_t width) {
  std::string lines;
  while (!text.empty()) {
    if (!lines.empty()) lines += lead.substr(0, lead.find_last_not_of(' ') + 1) + "\n";
    std::istringstream words{std::string(sdk::take_line(text))};
    std::string line;
    for (std::string word; words >> word; line += word) {
      if (!line.empty() && lead.size() + line.size() + word.size() >= width)
        lines += lead + std::exchange(line, "") + "\n";
      if (!line.empty()) line += ' ';
    }
    if (!line.empty()) lines += lead + line + "\n";
  }
  return lines;
}

}  // namespace loadline
