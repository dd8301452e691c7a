#include "harness/results/render/svg.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/text.hpp"
#include "harness/results/render/chart_scale.hpp"
#include "harness/results/render/markup.hpp"

namespace loadline {
namespace {

constexpr double kWidth = 540;
constexpr double kLeft = 84;
constexpr double kRight = kWidth - 22;
constexpr double kTop = 22;
constexpr double kBottom = 254;
constexpr double kLegendTop = kBottom + 58;
constexpr double kLineHeight = 17;
/// Roughly, at the largest size that the page's style gives the text.
constexpr double kLetterWidth = 7.6;

/// `name` is the class by which the page's style sheet replaces the colour.
struct Colour {
  const char* name;
  const char* on_paper;
};
constexpr auto kColours = std::to_array<Colour>({{"c0", "#0b6bcb"},
                                                 {"c1", "#d55e00"},
                                                 {"c2", "#008f6b"},
                                                 {"c3", "#a8479b"},
                                                 {"c4", "#8a6d00"},
                                                 {"c5", "#3a9bc7"},
                                                 {"c6", "#6b5bd2"},
                                                 {"c7", "#666666"}});
constexpr Colour kFaint{"faint", "#59636e"};

Colour colour_of(const Chart::Series& line, std::size_t index) {
  for (const Colour& own :
       {Colour{"pass", "#16794c"}, {"fail", "#c2322a"}, {"invalid", "#9a6700"}}) {
    if (line.style == own.name) return own;
  }
  return line.style == "path" ? kFaint : kColours.at(index % kColours.size());
}

bool is_joined(const Chart::Series& line) {
  return line.style == "line" || line.style == "marked" || line.style == "dashed" ||
         line.style == "path";
}

/// Verdicts differ in shape too, for print and for those who do not see colours.
std::string dot_at(const Chart::Series& line, double x, double y) {
  if (line.style == "fail")
    return fmt::format("M{:.1f},{:.1f}l4.5,4.5l-4.5,4.5l-4.5,-4.5z", x, y - 4.5);
  if (line.style == "invalid") return fmt::format("M{:.1f},{:.1f}l4.5,8h-9z", x, y - 5);
  return fmt::format("M{:.1f},{:.1f}a3,3 0 1 0 .01,0z", x, y - 3);
}

/// To at most so many letters, with an ellipsis where the middle was.
std::string shortened(const std::string& text, double room) {
  const auto most = static_cast<std::size_t>(std::max(4.0, room / kLetterWidth));
  if (text.size() <= most) return text;
  const auto letter_start = [&](std::size_t at) {
    while (at > 0 && (static_cast<unsigned char>(text[at]) & 0xC0U) == 0x80) --at;
    return at;
  };
  return text.substr(0, letter_start(most / 2)) + "\u2026" +
         text.substr(letter_start(text.size() - (most - 1) / 2));
}

/// Without the points that cannot be drawn, and the series that then have none.
Chart drawable(Chart chart) {
  for (Chart::Series& line : chart.series)
    std::erase_if(line.points, [](const Chart::Point& point) {
      return !std::isfinite(point.x) || !std::isfinite(point.y);
    });
  std::erase_if(chart.series, [](const Chart::Series& line) { return line.points.empty(); });
  std::erase_if(chart.marks, [](const Chart::Mark& mark) { return !std::isfinite(mark.value); });
  return chart;
}

std::vector<double> values_along(const Chart& chart, bool is_x) {
  std::vector<double> values;
  std::vector<double> margins;
  for (const Chart::Series& line : chart.series) {
    for (const Chart::Point& point : line.points) {
      values.push_back(is_x ? point.x : point.y);
      for (const double end : {point.low, point.high}) {
        if (!is_x && !chart.y.is_log && (end > 0 || line.style == "bars")) margins.push_back(end);
      }
    }
  }
  // A wide interval may run off the chart; it must not flatten it.
  const double reach =
      1.5 * std::abs(std::ranges::max(values, {}, [](double value) { return std::abs(value); }));
  std::ranges::copy_if(margins, std::back_inserter(values),
                       [&](double end) { return std::abs(end) <= reach; });
  for (const Chart::Mark& mark : chart.marks) {
    if (mark.is_on_x == is_x) values.push_back(mark.value);
  }
  return values;
}

class Drawing {
 public:
  /// `chart` is drawable, has a series, and outlives this.
  Drawing(const Chart& chart, bool has_tips)
      : chart_(chart),
        x_(chart.x, values_along(chart, true), kLeft, kRight, false),
        y_(chart.y, values_along(chart, false), kBottom, kTop, true) {
    draw_axes();
    for (std::size_t index = 0; index < chart.series.size(); ++index) draw_series(index, has_tips);
    draw_marks();
    draw_legend();
  }

  std::string body;
  double height = kLegendTop - kLineHeight + 4;

 private:
  template <class... Values>
  void put(fmt::format_string<Values...> format, Values&&... values) {
    fmt::format_to(std::back_inserter(body), format, std::forward<Values>(values)...);
  }
  void put_text(double x, double y, const std::string& text) {
    put(R"(<text x="{:.0f}" y="{:.0f}">{}</text>)", x, y, markup_text(text));
  }
  void open_group(const Colour& colour, const std::string& more = "") {
    put(R"(<g class="{}" color="{}" fill="currentColor"{}>)", colour.name, colour.on_paper, more);
  }

  void draw_axes() {
    std::string grid;
    open_group(kFaint, R"( text-anchor="end")");
    for (const double tick : y_.ticks()) {
      grid += fmt::format("M{},{:.1f}H{}", kLeft, y_.place(tick), kRight);
      put_text(kLeft - 6, y_.place(tick) + 4, y_.text(tick));
    }
    put(R"(<g text-anchor="middle">)");
    const double room = (kRight - kLeft) / static_cast<double>(x_.ticks().size());
    for (const double tick : x_.ticks()) {
      grid += fmt::format("M{:.1f},{}v5", x_.place(tick), kBottom);
      put_text(x_.place(tick), kBottom + 19,
               chart_.x.names.empty() ? x_.text(tick) : shortened(x_.text(tick), room));
    }
    put_text((kLeft + kRight) / 2, kBottom + 38, shortened(chart_.x.label, kRight - kLeft));
    put(R"svg(<text transform="translate(13,{})rotate(-90)">{}</text></g></g>)svg",
        (kTop + kBottom) / 2, markup_text(shortened(chart_.y.label, kBottom - kTop)));
    put(R"(<path class="grid" stroke="#d9dee4" fill="none" d="{}"/>)", grid);
  }

  /// Stages are named above the plot. The labels of other marks take the first row that has room.
  void draw_marks() {
    std::vector<Chart::Mark> marks = chart_.marks;
    std::ranges::stable_sort(marks, {}, &Chart::Mark::value);
    std::array<double, 6> row_ends{};
    for (const Chart::Mark& mark : marks) {
      const double at = (mark.is_on_x ? x_ : y_).place(mark.value);
      open_group(mark.is_faint ? kFaint : Colour{"ink", "#1b1f24"});
      put(R"(<title>{}</title><path stroke="currentColor" {} d="{}"/>)", markup_text(mark.label),
          mark.is_faint ? R"(opacity=".35")" : R"(stroke-dasharray="2 3")",
          mark.is_on_x ? fmt::format("M{:.1f},{}V{}", at, mark.is_faint ? 4 : kTop, kBottom)
                       : fmt::format("M{},{:.1f}H{}", kLeft, at, kRight));
      const std::string label = shortened(mark.label, (kRight - kLeft) * 0.6);
      if (!mark.is_on_x) {
        put_text(kLeft + 4, at + (at < kTop + kLineHeight ? 13 : -4), label);
      } else if (mark.is_faint) {
        name_stage(mark, label, marks);
      } else {
        label_in_free_row(at, label, row_ends);
      }
      put("</g>");
    }
  }

  void name_stage(const Chart::Mark& stage, const std::string& label,
                  const std::vector<Chart::Mark>& marks) {
    const auto next = std::ranges::find_if(marks, [&](const Chart::Mark& other) {
      return other.is_faint && other.value > stage.value;
    });
    const double at = x_.place(stage.value);
    const double room = (next != marks.end() ? x_.place(next->value) : kWidth) - at - 4;
    if (room >= kLetterWidth * static_cast<double>(std::min<std::size_t>(label.size(), 4)))
      put_text(at + 3, kTop - 7, shortened(label, room));
  }

  void label_in_free_row(double at, const std::string& label, std::array<double, 6>& row_ends) {
    const double width = kLetterWidth * static_cast<double>(label.size());
    const double left = at + width < kWidth ? at + 4 : at - 4 - width;
    auto* const row = std::ranges::find_if(row_ends, [&](double end) { return end <= left; });
    if (row == row_ends.end()) return;
    *row = left + width;
    put(R"(<text x="{:.0f}" y="{:.0f}" text-anchor="{}">{}</text>)", left > at ? left : at - 4,
        kTop + 14 + kLineHeight * static_cast<double>(row - row_ends.begin()),
        left > at ? "start" : "end", markup_text(label));
  }

  /// A line for each point: its two coordinates, its two values, and any note, between tabs.
  [[nodiscard]] std::string tips_of(const Chart::Series& line) const {
    std::string tips;
    for (const auto& [x, y, low, high, note] : line.points) {
      tips +=
          fmt::format("{:.0f}\t{:.0f}\t{}\t{}", x_.place(x), y_.place(y), x_.text(x), y_.text(y));
      if (std::isfinite(low) && std::isfinite(high))
        tips += fmt::format(" ({} to {})", y_.text(low), y_.text(high));
      tips += note.empty() ? "\n" : "\t" + note + "\n";
    }
    std::string escaped;
    for (const std::string& field : split(tips, '\t')) escaped += markup_text(field) + '\t';
    return fmt::format(R"( data-name="{}" data-points="{}")", markup_text(line.name), escaped);
  }

  /// A path, which is empty if the point has no interval. An end that runs off the chart has no
  /// cap.
  [[nodiscard]] std::string error_bar_of(const Chart::Point& point) const {
    if (!std::isfinite(point.low) || !std::isfinite(point.high)) return "";
    const double x = x_.place(point.x);
    std::string path =
        fmt::format("M{:.1f},{:.1f}V{:.1f}", x, y_.place(point.low), y_.place(point.high));
    for (const double end : {point.low, point.high}) {
      if (y_.ticks().front() <= end && end <= y_.ticks().back())
        path += fmt::format("M{:.1f},{:.1f}h6", x - 3, y_.place(end));
    }
    return path;
  }

  void draw_series(std::size_t index, bool has_tips) {
    const Chart::Series& line = chart_.series[index];
    const std::vector<Chart::Point>& points = line.points;
    const bool has_dots = !is_joined(line) || line.style == "marked" || points.size() == 1;
    const double bar =
        0.8 * (points.size() > 1 ? x_.place(points[1].x) - x_.place(points[0].x) : 100);
    std::string joined;
    std::string shapes;
    std::string margins;
    for (const Chart::Point& point : points) {
      const double x = x_.place(point.x);
      const double y = y_.place(point.y);
      if (is_joined(line))
        joined += fmt::format("{}{:.1f},{:.1f}", joined.empty() ? 'M' : 'L', x, y);
      if (line.style == "bars") {
        shapes += fmt::format("M{0:.1f},{1:.1f}V{2:.1f}h{3:.1f}V{1:.1f}z", x - bar / 2, y_.place(0),
                              y, bar);
      } else if (has_dots) {
        shapes += dot_at(line, x, y);
      }
      margins += error_bar_of(point);
    }
    open_group(colour_of(line, index), has_tips && line.style != "path" ? tips_of(line) : "");
    if (!joined.empty()) put(R"(<path {} d="{}"/>)", stroke_of(line), joined);
    if (!shapes.empty())
      put(R"(<path opacity="{}" d="{}"/>)", line.style == "bars" ? ".7" : "1", shapes);
    if (!margins.empty()) put(R"(<path stroke="currentColor" fill="none" d="{}"/>)", margins);
    put("</g>");
  }

  static std::string stroke_of(const Chart::Series& line) {
    return fmt::format(
        R"(fill="none" stroke="currentColor" stroke-linejoin="round" stroke-width="{}"{})",
        line.style == "path" ? ".5" : "1.8",
        line.style == "dashed" ? R"( stroke-dasharray="5 4")" : "");
  }

  void draw_legend() {
    if (chart_.series.size() == 1 && chart_.series[0].name == chart_.y.label) return;
    double x = 8;
    double y = kLegendTop;
    for (std::size_t index = 0; index < chart_.series.size(); ++index) {
      const Chart::Series& line = chart_.series[index];
      const std::string name = shortened(line.name, kWidth - 40);
      const double width = 32 + kLetterWidth * static_cast<double>(name.size());
      if (x > 8 && x + width > kWidth) {
        x = 8;
        y += kLineHeight;
      }
      open_group(colour_of(line, index));
      is_joined(line) ? put(R"(<path {} d="M{:.0f},{}h16"/>)", stroke_of(line), x, y - 4)
                      : put(R"(<path d="{}"/>)", dot_at(line, x + 10, y - 4));
      put_text(x + 20, y, name);
      put("</g>");
      x += width;
    }
    height = y + 6;
  }

  const Chart& chart_;
  ChartScale x_;
  ChartScale y_;
};

}  // namespace

std::string svg_element(const Chart& chart) {
  const Chart shown = drawable(chart);
  if (shown.series.empty()) return "";
  const Drawing drawing(shown, true);
  return fmt::format(R"(<svg viewBox="0 0 {} {}" role="img" aria-label="{}" data-x="{}">{}</svg>)",
                     kWidth, drawing.height, markup_text(chart.title), markup_text(chart.x.label),
                     drawing.body);
}

std::string svg_file(const Chart& chart) {
  constexpr double kTitleHeight = 24;
  const Chart shown = drawable(chart);
  if (shown.series.empty()) return "";
  const Drawing drawing(shown, false);
  return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 -{2} {0} {1}" font-family="Helvetica, Arial, sans-serif" font-size="13">
<title>{3}</title>
<rect y="-{2}" width="{0}" height="{1}" fill="#fff"/>
<text x="8" y="-7" font-weight="bold" fill="#1b1f24">{4}</text>
{5}
</svg>
)",
                     kWidth, drawing.height + kTitleHeight, kTitleHeight, markup_text(chart.title),
                     markup_text(shortened(chart.title, kWidth - 16)), drawing.body);
}

}  // namespace loadline
