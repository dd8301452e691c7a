#pragma once

#include <map>
#include <string>
#include <string_view>

namespace loadline::redis {

/// What INFO says. A line such as `db0:keys=5,expires=0` gives `db0.keys` and `db0.expires`.
class Info {
 public:
  Info() = default;
  explicit Info(std::string_view text);

  /// Empty, or zero, if it does not say.
  [[nodiscard]] std::string_view text(const std::string& name) const;
  [[nodiscard]] double number(const std::string& name) const;

  std::map<std::string, std::string> fields;
};

}  // namespace loadline::redis
