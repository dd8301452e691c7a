#pragma once

#include "harness/results/json/json.hpp"
#include "harness/run/plan.hpp"

namespace loadline {

/// A spec's `sweep`, with every cell checked. Making one sends nothing, and throws InputError.
class SweepDesign {
 public:
  struct Factor {
    std::string name;
    std::vector<Node> levels;  ///< Each has the name as its key.
  };
  struct Cell {
    std::vector<Node> settings;
    std::vector<std::size_t> level_numbers;
    Json levels;  ///< By factor, as the report has them.
    /// Cells with the same number can run one after another with no restart; or with no preparing.
    std::size_t servers = 0;
    std::size_t data = 0;
    Nanos least_time = 0;  ///< Of one run.
  };
  struct Run {
    std::size_t cell = 0;
    std::uint64_t repetition = 1;
  };

  explicit SweepDesign(SpecRequest request);

  /// Each repetition has every cell once. Cells that share their servers and data stay together.
  [[nodiscard]] std::vector<Run> order(std::uint64_t seed) const;
  [[nodiscard]] std::unique_ptr<Plan> plan_for(const Cell& cell, std::uint64_t seed) const;
  /// With no run yet.
  [[nodiscard]] SweepResult description() const;

  /// In what state each run meets the servers, as a clause.
  [[nodiscard]] const char* start_text() const;

  [[nodiscard]] const Cluster* cluster() const { return request_.cluster; }

  Node spec;  ///< As written, with overrides and variables but no defaults.
  std::vector<Factor> factors;
  std::vector<Cell> cells;
  std::uint64_t repetitions = 1;
  bool searches = false;
  bool is_shuffled = true;
  bool starts_fresh = false;         ///< The services restart for each run.
  std::uint64_t templates_hash = 0;  ///< Of the services' files.
  std::vector<std::string> warnings;

 private:
  void read_factors(const Node& group, const std::string& prefix);
  void make_cells();
  void survey_cells();
  /// `wholes` has a hash of each cell's whole spec.
  void require_factors_to_matter(const std::vector<std::uint64_t>& wholes) const;
  /// Only after the survey is it known which levels are secret.
  void label(Cell& cell) const;

  SpecRequest request_;
};

}  // namespace loadline
