#pragma once

#include "error_samples.hpp"
#include "loadline/sdk/inspection.hpp"
#include "mix/mix.hpp"
#include "net/browser.hpp"
#include "users/user_list.hpp"

namespace loadline::web {

/// A list of steps that the report has a row for.
struct Routine {
  std::string name;
  Script script;
  sdk::OperationId id{};
  sdk::CounterId requests{};
  sdk::CounterId bytes_received{};
  std::optional<ll_ns> timeout;
  std::optional<sdk::Distribution> every;  ///< Of a poll.
  bool restarts_on_failure = true;
  /// It replaces the cookies or the state, so no poll may run beside it.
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
  sdk::MetricId small_replies;
};

class Workload {
 public:
  explicit Workload(sdk::Setup& setup);
  void inspect(sdk::Inspection& inspection);

  Names names;
  UserList user_list;
  BrowserSettings browser;
  Figures figures;
  Mix mix;
  std::uint64_t small_reply;  ///< Bytes.
  std::vector<Assignment> variables;
  std::optional<Template> basic_auth;
  std::vector<Routine> operations;  ///< As the mix numbers them.
  Routine on_start;                 ///< These two may have no steps.
  Routine create;
  Request asset_request;
  ErrorSamples error_samples;
  std::uint32_t turns = 0;  ///< How many picks go in turn.

 private:
  std::set<Slot> read_variables(const sdk::Option& options, std::set<Slot> known);
  void read_operation(sdk::Setup& setup, const sdk::Option& option, StepReader& reader);
  void check_variables(const sdk::Option& options, std::set<Slot> known);
  void check_creation(const sdk::Option& users, const std::set<Slot>& known) const;
  void declare_traits(sdk::Setup& setup, const StepReader& reader) const;
};

}  // namespace loadline::web
