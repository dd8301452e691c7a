#pragma once

#include "error_samples.hpp"
#include "loadline/sdk/inspection.hpp"
#include "mix/mix.hpp"
#include "net/browser.hpp"
#include "push/push_figures.hpp"
#include "script/step_reader.hpp"
#include "users/user_list.hpp"

namespace loadline::web {

/// A list of steps that the report has a row for.
struct Routine {
  std::string name;
  Script script;
  std::vector<Think> closing_thinks;  ///< Its last steps, which come after its end.
  sdk::OperationId id{};
  sdk::CounterId requests{};
  sdk::CounterId bytes_received{};
  std::optional<ll_ns> timeout;
  std::optional<sdk::Distribution> every;  ///< Of a poll.
  bool restarts_on_failure = true;
  /// It replaces the cookies, the state or a channel of a poll, so no poll may run beside it.
  bool disturbs_polls = false;
};

struct Figures {
  explicit Figures(sdk::Setup& setup);

  sdk::CounterId requests;
  sdk::CounterId body_bytes_sent;
  sdk::CounterId bytes_received;
  sdk::CounterId connections;
  sdk::CounterId redirects;
  sdk::CounterId resends;
  sdk::CounterId assets_cached;
  sdk::CounterId assets_elsewhere;
  sdk::CounterId users_started;
  sdk::CounterId restarts;
  sdk::CounterId requests_after_load;
  sdk::MetricId small_replies;
};

class Workload {
 public:
  explicit Workload(sdk::Setup& setup);
  void inspect(sdk::Inspection& inspection);

  Names names;
  UserList user_list;
  Feeders feeders;
  BrowserSettings browser;
  Figures figures;
  Mix mix;
  std::uint64_t small_reply;  ///< Bytes.
  std::vector<Assignment> variables;
  std::vector<Slot> token_slots;    ///< Of `bearer_token`, which a user who starts over forgets.
  std::vector<Routine> operations;  ///< As the mix numbers them.
  Routine on_start;                 ///< These two may have no steps.
  Routine create;
  Request asset_request;
  std::vector<std::string> channels;        ///< Their names.
  std::optional<PushFigures> push_figures;  ///< Set if it has channels or stamps.
  ErrorSamples error_samples;
  std::uint32_t turns = 0;  ///< How many picks go in turn.

 private:
  std::set<Slot> read_variables(const sdk::Option& options, std::set<Slot> known);
  void read_operation(sdk::Setup& setup, const sdk::Option& option, StepReader& reader);
  void read_on_start(sdk::Setup& setup, StepReader& reader);
  void read_creation(const sdk::Option& steps, StepReader& reader);
  void declare_pushes(sdk::Setup& setup, const StepReader& reader);
  void check_credentials(const sdk::Option& options, const StepReader& reader,
                         const std::set<Slot>& known);
  void check_variables(const sdk::Option& options, std::set<Slot> known);
  void check_creation(const sdk::Option& users, const std::set<Slot>& known) const;
  void declare_traits(sdk::Setup& setup, const StepReader& reader) const;
  void warn_of_pushes(sdk::Inspection& inspection) const;
};

}  // namespace loadline::web
