#pragma once

#include <set>

#include "script/step.hpp"

namespace loadline::web {

/// What a list of steps does, as far as the spec tells.
struct Effects {
  std::vector<TemplateReader::Use> needs{};  ///< Used before the steps set them.
  std::set<Slot> gives{};                    ///< Set whenever the steps succeed.
  bool sends = false;                        ///< They wait for the server, whichever way they go.
  /// A `submit` that no request is sure to come before.
  std::optional<sdk::Option> needs_page{};

  // The rest holds for at least one way through the steps. An option is the first such step.
  bool may_send = false;
  bool starts_session = false;
  bool submits = false;
  std::optional<sdk::Option> think{};
  std::optional<sdk::Option> feed{};
  std::optional<sdk::Option> channel_step{};
  std::set<ChannelId> opens{};
  std::set<ChannelId> closes{};
  std::set<ChannelId> sends_on{};
  std::set<ChannelId> receives_on{};

  /// Adds what follows.
  void append(const Effects& later);
  /// Adds what runs at the same time.
  void add_beside(const Effects& other);
  /// Adds what may run in its place.
  void add_alternative(const Effects& other);
  /// The same steps, if they may also be skipped.
  [[nodiscard]] Effects if_at_all() const;
};

struct Script {
  Steps steps;
  Effects effects;  ///< Its options are valid only while the spec is being read.
};

/// Refuses the first of `needs` that is not among `known`.
void require_defined(const std::vector<TemplateReader::Use>& needs, const std::set<Slot>& known,
                     const Names& names, const std::string& advice);

}  // namespace loadline::web
