#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace loadline {

/// What a service says of itself, in its `figures` file or by its `tally` command.
struct NamedNumbers {
  struct Line {
    std::string name;
    double value = 0;
    std::optional<double> weight;
  };

  std::vector<Line> lines;
  std::string fault;  ///< A sentence on the first thing that is left out; may be empty.
};

enum class Weights : bool { kRefused, kAllowed };

/// Reads up to 1 MiB of lines of NAME NUMBER, with up to `most_names` names. A colon or an equals
/// sign may follow the name, and words the number. Lines with no digit, and remarks after "#", are
/// passed over.
NamedNumbers read_named_numbers(const std::filesystem::path& file, std::size_t most_names,
                                Weights weights);

}  // namespace loadline
