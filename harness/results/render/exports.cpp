#include "harness/results/render/exports.hpp"

#include <fmt/core.h>

#include "loadline/sdk/csv.hpp"

namespace loadline {

std::string csv_text(const Dataset& table) {
  std::string text;
  for (const std::string& name : table.columns)
    text += (text.empty() ? "" : ",") + sdk::csv_cell(name);
  for (const Dataset::Row& row : table.rows) {
    for (const Dataset::Cell& cell : row.cells) {
      const bool is_plain_number =
          !std::isnan(cell.number) &&
          cell.text.find_first_not_of("0123456789.e+-") == std::string::npos;
      text += (&cell == row.cells.data() ? "\n" : ",") +
              (is_plain_number ? cell.text : sdk::csv_cell(cell.text));
    }
  }
  return text + "\n";
}

std::string percentile_listing(const Latencies& latencies) {
  constexpr double kStepsPerHalving = 5;
  double count = 0;
  double sum = 0;
  double squares = 0;
  for (const auto& [nanos, times] : latencies) {
    count += static_cast<double>(times);
    sum += nanos / 1e6 * static_cast<double>(times);
    squares += nanos / 1e6 * nanos / 1e6 * static_cast<double>(times);
  }
  std::string text = fmt::format("{:>12} {:>14} {:>10} {:>14}\n\n", "Value", "Percentile",
                                 "TotalCount", "1/(1-Percentile)");
  double seen = 0;
  double share = 0;
  for (const auto& [nanos, times] : latencies) {
    seen += static_cast<double>(times);
    while (share <= seen / count) {
      text += fmt::format("{:12.6f} {:.12f} {:10.0f} {:14.2f}\n", nanos / 1e6, share, seen,
                          1 / (1 - share));
      share +=
          1 / (kStepsPerHalving * std::exp2(std::floor(std::log2(1 / (1 - share)) + 1e-9) + 1));
      if (seen == count) break;
    }
  }
  const double largest = latencies.back().first / 1e6;
  const double mean = sum / count;
  return text + fmt::format("{:12.6f} {:.12f} {:10.0f}\n", largest, 1.0, count) +
         fmt::format(
             "#[Mean    = {:12.6f}, StdDeviation   = {:12.6f}]\n#[Max     = {:12.6f}, Total count  "
             "  = {:12.0f}]\n"
             "#[Buckets = {:12}, SubBuckets     = {:12}]\n",
             mean, std::sqrt(std::max(0.0, squares / count - mean * mean)), largest, count, 32,
             2048);
}

}  // namespace loadline
