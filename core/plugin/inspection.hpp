#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/io/question.hpp"

struct ll_inspection {};

namespace loadline {

/// Something that a server says of itself.
struct ServerFigure {
  std::uint32_t server = 0;
  std::string group;
  std::string name;
  double value = 0;
};

/// What a plugin is shown between trials, and what it finds.
struct Inspection : ll_inspection {
  explicit Inspection(std::span<const Server> all) : servers(all) {}

  std::span<const Server> servers;
  std::span<const std::uint64_t> counters;  ///< Of the trial that has just ended.
  /// As inspect_progress and inspect_note; they may be empty.
  std::function<bool(const char* task, double done, const char* detail)> on_progress;
  std::function<void(const char* message)> on_note;
  /// Set where the plugin may add servers. It appends one to `servers`, or returns false.
  std::function<bool(const ServerName& name)> on_new_server;
  Answer last_answer;
  std::vector<std::string> warnings;
  std::optional<std::string> refusal;
  bool refusal_is_bad_input = false;
  std::vector<ServerFigure> figures;
};

}  // namespace loadline
