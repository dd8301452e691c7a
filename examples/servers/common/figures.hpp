#pragma once

#include <string>
#include <vector>

#include "core/spec/node.hpp"

namespace loadline::servers {

/// A mean, a rate or a share, as two running totals. Over any span, it is the rise of `sum` divided
/// by that of `weight`.
struct Figure {
  std::string name;
  double sum = 0;
  double weight = 0;

  [[nodiscard]] double value() const { return sum / weight; }
};

/// Both lists have the same names, or `earlier` is empty.
std::vector<Figure> figures_between(const std::vector<Figure>& earlier, std::vector<Figure> later);

/// Where the harness reads a service's figures; see docs/reference/spec.md.
class FigureFile {
 public:
  /// With no flag, nothing is written. Throws InputError if it cannot be.
  explicit FigureFile(const Node* flag);
  /// Throws std::system_error.
  void write(const std::vector<Figure>& figures) const;
  /// For while the server runs, which a failed write must not stop. Returns whether it worked.
  bool try_write(const std::vector<Figure>& figures) const;  // NOLINT(*-nodiscard)

 private:
  std::string path_;
};

}  // namespace loadline::servers
