#pragma once

#include <set>

#include "script/step.hpp"

namespace loadline::web {

/// What a list of steps does with variables and the session.
struct Effects {
  std::vector<TemplateReader::Use> needs;  ///< Used before the steps set them.
  std::set<Slot> gives;                    ///< Set whenever the steps succeed.
  bool starts_session = false;
  bool sends = false;

  /// Adds what follows.
  void append(const Effects& later);
};

struct Script {
  Steps steps;
  Effects effects;  ///< Only while the spec is being read.
};

/// Reads lists of steps.
class StepReader {
 public:
  /// `options` is the workload. `columns` are those of the users' table.
  StepReader(const sdk::Option& options, Names& names, std::vector<std::string> columns);

  /// `steps` may be absent.
  Script read(const sdk::Option& steps) { return read(steps, "step "); }
  /// As for an asset: no more than the workload's own headers.
  [[nodiscard]] const Request& plain_request() const { return plain_; }
  [[nodiscard]] std::uint32_t turns() const { return turns_; }
  [[nodiscard]] bool has_parallel_requests() const { return has_parallel_requests_; }
  [[nodiscard]] bool picks_users() const { return picks_users_; }

 private:
  Script read(const sdk::Option& steps, const std::string& prefix);
  void read_step(const sdk::Option& step, const std::string& label, Script& script);
  Request read_request(const sdk::Option& step, const std::string& label, Effects& effects);
  void read_target(const sdk::Option& step, Request& request);
  /// Returns its default Content-Type.
  std::string read_body(const sdk::Option& step, Request& request);
  void read_headers(const sdk::Option& own, const std::string& content_type, Request& request);
  void add_header(const sdk::Option& header, Request& request);
  Effects read_handling(const sdk::Option& step, Request& request);
  Parallel read_parallel(const sdk::Option& list, const std::string& label, Effects& effects);
  PickUser read_pick(const sdk::Option& option, Effects& effects);
  Effects take_uses();

  sdk::Option options_;
  TemplateReader templates_;
  std::vector<std::string> columns_;
  Request plain_;
  std::uint32_t turns_ = 0;
  bool has_parallel_requests_ = false;
  bool picks_users_ = false;
};

/// Refuses the first of `needs` that is not among `known`.
void require_defined(const std::vector<TemplateReader::Use>& needs, const std::set<Slot>& known,
                     const Names& names, const std::string& advice);

}  // namespace loadline::web
