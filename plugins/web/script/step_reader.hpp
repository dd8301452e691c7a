#pragma once

#include "script/channel_reader.hpp"
#include "users/feeder.hpp"

namespace loadline::web {

/// Reads lists of steps.
class StepReader {
 public:
  /// `options` is the workload. `columns` are those of the users' table. The references outlive it.
  StepReader(const sdk::Option& options, Names& names, std::vector<std::string> columns,
             const Feeders& feeders);

  /// `steps` may be absent.
  Script read(const sdk::Option& steps) { return read(steps, "step "); }
  /// Once all are read: tells of the groups and feeders that no step uses.
  void set_aside_unused() const;

  [[nodiscard]] const RequestReader& requests() const { return requests_; }
  [[nodiscard]] const ChannelReader& channels() const { return channels_; }
  [[nodiscard]] std::uint32_t turns() const { return turns_; }
  [[nodiscard]] bool has_requests() const { return has_requests_; }  ///< Beside channels.
  [[nodiscard]] bool has_parallel_requests() const { return has_parallel_requests_; }
  [[nodiscard]] bool picks_users() const { return picks_users_; }

 private:
  Script read(const sdk::Option& steps, const std::string& prefix);
  void read_step(const sdk::Option& step, const std::string& label, Script& script);
  void read_assignments(const sdk::Option& values, Script& script);
  Request read_request(const sdk::Option& step, const std::string& label, Effects& effects);
  Parallel read_parallel(const sdk::Option& list, const std::string& label, Effects& effects);
  PickUser read_pick(const sdk::Option& option, Effects& effects);
  void read_feeds(const sdk::Option& names, const std::string& label, Script& script);
  Repeat read_repeat(const sdk::Option& option, const std::string& label, Effects& effects);
  /// Reads what decides on the rounds. Gives whether there is at least one.
  bool read_rounds(const sdk::Option& option, Repeat& repeat);
  If read_if(const sdk::Option& step, const std::string& label, Effects& effects);
  void read_group(const sdk::Option& step, const std::string& label, Script& script);

  sdk::Option options_;
  TemplateReader templates_;
  RequestReader requests_;
  ChannelReader channels_;
  std::vector<std::string> columns_;
  const Feeders& feeders_;
  std::set<std::string> used_feeders_;
  std::set<std::string> used_groups_;
  std::vector<std::string> open_groups_;  ///< Those that are being read, the outermost first.
  std::uint32_t steps_from_groups_ = 0;
  std::uint32_t turns_ = 0;
  bool has_requests_ = false;
  bool has_parallel_requests_ = false;
  bool picks_users_ = false;
};

}  // namespace loadline::web
