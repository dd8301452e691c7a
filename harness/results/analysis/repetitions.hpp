#pragma once

#include "harness/results/analysis/dataset.hpp"

namespace loadline {

/// Which of a table's repetition columns an analysis uses.
struct RepetitionChoice {
  std::vector<std::string> named;  ///< The columns that the user has named as measured.
  std::vector<std::string> kept;   ///< Those named as anything else, which stay as they are.
  bool takes_all = false;          ///< Also those that are not named.
  bool pools_named = false;        ///< "run 1" and "run 2" by name are one response.
  bool guesses = false;            ///< Numbered columns at the end count, whatever their name.
};

/// Turns columns such as "throughput run 1" and "throughput run 2" into one, with a row for each
/// repetition, and drops those that are not used. Gives the responses: those named, or else the new
/// columns.
std::vector<std::string> stack_repetitions(Dataset& data, const RepetitionChoice& choice,
                                           Document& notes);

}  // namespace loadline
