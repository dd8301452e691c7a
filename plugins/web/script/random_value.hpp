#pragma once

#include <string>
#include <vector>

#include "loadline/sdk/setup.hpp"

namespace loadline::web {

/// One entry of `random`.
class RandomValue {
 public:
  explicit RandomValue(const sdk::Option& option);

  [[nodiscard]] std::string draw(sdk::Random& random) const;
  [[nodiscard]] bool is_secret() const { return kind_ == Kind::kSecret; }

 private:
  enum class Kind : std::uint8_t { kText, kLetters, kSecret, kNumber, kChoice };

  void read_choices(const sdk::Option& choices);

  Kind kind_ = Kind::kText;
  sdk::Distribution size_;  ///< Or the number itself.
  std::vector<std::string> choices_;
  sdk::WeightedChoice choice_;
};

/// Lower-case letters and digits from the system's randomness, which no seed repeats.
std::string unguessable_text(std::size_t length);

}  // namespace loadline::web
