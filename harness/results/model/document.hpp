#pragma once

#include <string>
#include <variant>
#include <vector>

#include "harness/results/model/trial_result.hpp"

// Results for people, which the terminal and the HTML page each show in their way.
namespace loadline {

/// What a number measures. Times are in microseconds, as in reports.
enum class Measure : std::uint8_t { kNumber, kTime, kShare, kBytes, kByteRate, kPercentile };

/// By the end of a figure's name, as in latency_us.
Measure measure_named(std::string_view name);
Measure measure_of(Unit unit);

struct Heading {
  std::string text;
};

struct Paragraph {
  std::string text;
  bool warns = false;
};

struct Table {
  std::string alignments;  ///< For each column, 'l' for left or 'r' for right.
  std::vector<std::vector<std::string>> rows{};  ///< The first is the header.

  void add(std::vector<std::string> cells) { rows.push_back(std::move(cells)); }
};

struct Chart {
  struct Axis {
    std::string label;
    Measure measure = Measure::kNumber;
    bool is_log = false;
    std::vector<std::string> names{};  ///< If set, the values are indices into these.
  };
  struct Point {
    double x = 0;
    double y = 0;
    double low = kUnknown;  ///< With `high`, an error bar.
    double high = kUnknown;
    std::string note{};
  };
  struct Series {
    std::string name;
    /// line, marked, dashed, path, bars; or dots named pass, fail or invalid.
    std::string style = "line";
    std::vector<Point> points{};
  };
  struct Mark {
    std::string label;
    double value = 0;
    bool is_on_x = false;
    bool is_faint = false;  ///< It starts a stretch, and its label gives way to the others.
  };

  /// Adds it if it is new.
  Series& series_named(const std::string& name, const char* style = "line");

  std::string title;
  Axis x;
  Axis y;
  std::vector<Series> series{};
  std::vector<Mark> marks{};
};

using Block = std::variant<Heading, Paragraph, Table, Chart>;

struct Document {
  void add(Block block) { blocks.push_back(std::move(block)); }
  void add(const Document& other) {
    blocks.insert(blocks.end(), other.blocks.begin(), other.blocks.end());
  }
  void say(std::string text, bool warns = false) { add(Paragraph{std::move(text), warns}); }

  /// Only if it has more than its header.
  void add_if_filled(Table table) {
    if (table.rows.size() > 1) add(std::move(table));
  }

  std::vector<Block> blocks;
};

/// "-" for what is not finite.
std::string figure_text(double value, Measure measure = Measure::kNumber);
/// With its margin, if it has one: "12,300 +- 200", or "80 (0 to 200)" if its interval stops at
/// zero or at 100%.
std::string estimate_text(const Estimate& estimate, Measure measure);
/// A share with its sign: "+4.2%".
std::string change_text(double share);

}  // namespace loadline
