#pragma once

#include <span>
#include <string>
#include <string_view>

// What a table's cell looks like.
namespace loadline {

/// A number in any country's spelling, with or without a unit; a date or a time; or what stands for
/// a number that went wrong, such as NaN.
bool looks_like_value(std::string_view cell);

/// As in "ms", "req/s", "[kg]", or a dash for none.
bool looks_like_unit(std::string_view cell);

/// A word that a row of units has for things that are counted, as in "clients".
bool names_counted_things(std::string_view cell);

/// Without its brackets; empty for a dash.
std::string bare_unit(std::string_view cell);

/// Such as "Total" or "Average".
bool names_summary(std::string_view cell);

/// The words of a title, less what differs between exports of one experiment: dates, times of day,
/// and the number of the run.
std::string title_words(std::span<const std::string> lines);

/// Such as "run" or "trial", in lower case.
bool names_repetition(std::string_view word);

}  // namespace loadline
