#pragma once

#include <cmath>
#include <iomanip>
#include <sstream>
#include <vector>

#include "loadline/sdk/host.hpp"

namespace loadline::sdk {

/// Paragraphs, tables and charts for ll_host.show_document. All text is UTF-8.
///
///     Document document;
///     document.table({{"size", "requests"}, {"1 kB", "900"}});
///     document.show("A log");              // as text on standard output
///     document.show("A log", "log.html");  // as a page
class Document {
 public:
  using Text = std::string;
  struct Axis {
    Text label, unit;
    bool is_log = false;
  };
  struct Series {
    Text name, style;
    std::vector<std::pair<double, double>> points;
  };

  void heading(const Text& text) { add(R"("heading":)" + json(text)); }
  void paragraph(const Text& text) { add(R"("text":)" + json(text)); }
  void warning(const Text& text) { add(R"("warns":true,"text":)" + json(text)); }
  void table(const std::vector<std::vector<Text>>& rows) { add(R"("table":)" + json(rows)); }
  void chart(const Text& title, const Axis& x, const Axis& y, const std::vector<Series>& series) {
    add(R"("chart":)" + json(title) + R"(,"x":)" + json(x) + R"(,"y":)" + json(y) +
        R"(,"series":)" + json(series));
  }
  /// Prints it, or writes it as a page. Throws BadInput.
  void show(const Text& title, const char* html_path = nullptr) const {
    const Text all = R"({"title":)" + json(title) + R"(,"blocks":[)" + blocks_ + "]}";
    if (const char* fault = host().show_document(all.c_str(), html_path)) throw BadInput(fault);
  }

 private:
  void add(const Text& members) { blocks_ += (blocks_.empty() ? "{" : ",{") + members + "}"; }
  static Text json(const Text& text) {
    Text out;
    for (const char byte : text) {
      const bool is_plain = (byte & ~31) != 0 && byte != '"' && byte != '\\';
      out += is_plain ? Text{byte}
                      : "\\u00" + std::to_string(byte / 16) + "0123456789abcdef"[byte % 16];
    }
    return '"' + out + '"';
  }
  static Text json(const std::pair<double, double>& point) {
    const auto [x, y] = point;
    if (!std::isfinite(x) || !std::isfinite(y)) return "[null,null]";
    return (std::ostringstream() << std::setprecision(17) << '[' << x << ',' << y << ']').str();
  }
  static Text json(const Axis& axis) {
    return R"({"label":)" + json(axis.label) + R"(,"unit":)" + json(axis.unit) +
           (axis.is_log ? R"(,"log":true})" : "}");
  }
  static Text json(const Series& line) {
    return R"({"name":)" + json(line.name) + R"(,"style":)" + json(line.style) + R"(,"points":)" +
           json(line.points) + "}";
  }
  template <class Item>
  static Text json(const std::vector<Item>& items) {
    Text out;
    for (const Item& item : items) out += (out.empty() ? "" : ",") + json(item);
    return "[" + out + "]";
  }

  Text blocks_;
};

}  // namespace loadline::sdk
