#include "core/base/markdown.hpp"

#include <algorithm>
#include <optional>

#include "core/base/errors.hpp"
#include "core/base/text.hpp"
#include "loadline/sdk/csv.hpp"

namespace loadline {
namespace {

struct Fence {
  std::string_view marks;
  std::string language;
};

struct FencedBlock {
  std::size_t opening = 0;
  std::size_t closing = 0;
  std::string language;
};

std::optional<Fence> fence_in(std::string_view line) {
  line = trim(line);
  if (!line.starts_with("```") && !line.starts_with("~~~")) return std::nullopt;
  const std::string_view marks = line.substr(0, line.find_first_not_of(line[0]));
  std::string_view rest = trim(line.substr(marks.size()));
  const std::string language = to_lower(sdk::take_field(rest, ' '));
  if (language.find_first_of("`~,;:|\t") != std::string::npos) return std::nullopt;
  return Fence{marks, language};
}

bool has_odd_quotes(std::string_view line) { return std::ranges::count(line, '"') % 2 != 0; }

std::vector<FencedBlock> fenced_blocks(std::span<const std::string> lines, bool has_quoted_lines) {
  std::vector<FencedBlock> blocks;
  bool is_first = true;
  bool is_quoted = false;
  for (std::size_t at = 0; at < lines.size(); ++at) {
    // Further down, an indented fence is part of a value.
    const bool may_open = !is_quoted && (is_first || lines[at].find_first_of("`~") == 0);
    if (const std::optional<Fence> fence = may_open ? fence_in(lines[at]) : std::nullopt) {
      const auto closes = [&](const std::string& line) {
        const std::optional<Fence> other = fence_in(line);
        return other && other->language.empty() && other->marks.starts_with(fence->marks) &&
               line.find(fence->marks) <= lines[at].find(fence->marks);
      };
      const auto closing = static_cast<std::size_t>(
          std::ranges::find_if(lines.subspan(at + 1), closes) - lines.begin());
      if (closing < lines.size() || is_first) blocks.push_back({at, closing, fence->language});
      at = closing;
      is_first = false;
      continue;
    }
    is_first = is_first && trim(lines[at]).empty();
    is_quoted = has_quoted_lines && is_quoted != has_odd_quotes(lines[at]);
  }
  return blocks;
}

void make_remark(std::string& line) {
  if (!trim(line).empty() && !line.starts_with(kEmptyRemark)) line.insert(0, kEmptyRemark);
}

/// As in "|:--|--:|", or "+----+----+" from a database's shell.
bool is_table_rule(std::string_view line) {
  line = trim(line);
  return line.find_first_not_of("|+-=: ") == std::string_view::npos &&
         line.find_first_of("|+") != std::string_view::npos &&
         (line.find("--") != std::string_view::npos || line.find("==") != std::string_view::npos ||
          line.starts_with("|-") || line.starts_with("|:"));
}

std::string ruled_row_as_csv(std::string_view line) {
  line = trim(line);
  if (line.starts_with('|')) line.remove_prefix(1);
  std::vector<std::string> cells(1);
  for (char before = 0; const char letter : line) {
    if (letter != '|') {
      cells.back() += letter;
    } else if (before == '\\') {
      cells.back().back() = letter;
    } else {
      cells.emplace_back();
    }
    before = letter;
  }
  for (std::string& cell : cells) {
    std::string_view text = trim(cell);
    for (const std::string_view mark : {"**", "`"}) {
      if (text.size() > 2 * mark.size() && text.starts_with(mark) && text.ends_with(mark))
        text = text.substr(mark.size(), text.size() - 2 * mark.size());
    }
    cell = sdk::csv_cell(text);
  }
  return join(cells, ",");
}

}  // namespace

void keep_fenced_block(std::span<std::string> lines, const std::string& name,
                       const FenceRules& rules) {
  std::vector<FencedBlock> blocks = fenced_blocks(lines, rules.has_quoted_lines);
  const auto is_foreign = [&](const FencedBlock& block) {
    return !block.language.empty() && std::ranges::count(rules.languages, block.language) == 0;
  };
  if (!std::ranges::all_of(blocks, is_foreign)) std::erase_if(blocks, is_foreign);
  if (blocks.empty()) return;
  if (blocks.size() > 1) {
    throw InputError("{}:{}: a second code block starts here. Keep only the one that is meant.",
                     name, blocks[1].opening + 1);
  }
  const FencedBlock& block = blocks.front();
  for (std::size_t at = 0; at < lines.size(); ++at) {
    if (at == block.opening || at == block.closing) lines[at] = kEmptyRemark;
    if (at >= block.opening && at <= block.closing) continue;
    if (rules.is_content(lines[at], at == block.closing + 1)) {
      throw InputError("{}:{}: this line is outside the code fence. Move it in, or remove it.",
                       name, at + 1);
    }
    make_remark(lines[at]);
  }
}

std::set<std::size_t> rewrite_ruled_tables(std::span<std::string> lines) {
  const auto has_cells = [](const std::string& line) {
    return line.find('|') != std::string::npos && !is_table_rule(line);
  };
  std::set<std::size_t> headers;
  bool is_quoted = false;
  for (std::size_t at = 0; at + 1 < lines.size(); ++at) {
    if (!is_quoted && has_cells(lines[at]) && is_table_rule(lines[at + 1])) {
      // Some programs draw a rule under every row.
      const bool goes_on = at > 1 && is_table_rule(lines[at - 1]) && has_cells(lines[at - 2]);
      const bool is_last = at > 0 && has_cells(lines[at - 1]) && !headers.empty();
      if (!goes_on && !is_last) headers.insert(at + 1);
    }
    is_quoted = headers.empty() && is_quoted != has_odd_quotes(lines[at]);
  }
  for (std::size_t at = 0; !headers.empty() && at < lines.size(); ++at) {
    std::string& line = lines[at];
    if (at + 1 >= *headers.begin() && has_cells(line) &&
        (headers.contains(at + 1) || !line.starts_with(kEmptyRemark))) {
      line = ruled_row_as_csv(line);
    } else if (is_table_rule(line)) {
      line = kEmptyRemark;
    } else {
      make_remark(line);
    }
  }
  return headers;
}

}  // namespace loadline
