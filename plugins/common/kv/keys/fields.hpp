#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "loadline/sdk/text.hpp"
#include "loadline/sdk/text_file.hpp"

// The cells of datasets and traces, as people and spreadsheets save them.
namespace loadline::kv {

/// Ends the message about a line that stops short.
inline constexpr const char* kMayBeCutOff = " If the file ends here, it may be cut off.";

using sdk::lower_case;

/// Without blanks and quotes around it.
std::string_view trim_field(std::string_view field);

/// Markdown's fence, or a line that starts with #, unless that is a spreadsheet's error value, such
/// as #N/A.
bool is_comment(std::string_view line);

/// Whether its values stand between bars, as in a Markdown table.
bool has_bars(std::string_view line);

/// Splits a line at each of the `separators` that is not in quotes, and keeps empty cells.
void split_cells(std::string_view line, std::string_view separators,
                 std::vector<std::string_view>& cells);

/// Splits a line of plain values at bars, semicolons or tabs or, if it has none, at commas and
/// spaces. Blank lines and comments give no fields.
void split_fields(std::string_view line, std::vector<std::string_view>& fields);

/// A finite number, or one such as 100k or 4KiB. A comma is a decimal one, unless it could mark
/// thousands.
std::optional<double> parse_decimal(std::string_view field);

/// As "1.900" may, where decimals have a comma.
bool may_have_thousands(std::string_view field);

/// Rejects the file's line, naming the `column`, unless the field is a whole number in the range.
std::uint64_t read_whole(const sdk::TextFile& file, std::string_view field, const char* column,
                         std::uint64_t least, std::uint64_t most);

/// A field in quotes, cut short and safe to print.
std::string in_quotes(std::string_view field);

}  // namespace loadline::kv
