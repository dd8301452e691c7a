#pragma once

#include "session.hpp"

namespace loadline::web {

/// Carries out one routine at a time for a user, and records it as one operation. Its steps are in
/// runner_requests.cpp, runner_flow.cpp and runner_channels.cpp.
class Runner {
 public:
  explicit Runner(Session& session) : session_(session) {}

  /// Gives whether it succeeded. `activity` is empty for a poll. `first`, a wait for the server, is
  /// part of the operation.
  sdk::Task<bool> perform(const Routine& routine, sdk::Activity activity, ll_ns due,
                          sdk::Task<>* first = nullptr);
  /// They are part of the operation that it is at.
  sdk::Task<> run(const Steps& steps);
  /// The one that it is at, or null.
  [[nodiscard]] const ll_operation* operation() const { return operation_.handle; }
  /// Ends that operation, which has timed out.
  void give_up();
  /// How long the user is to think after the last operation, by that one's last steps.
  [[nodiscard]] ll_ns closing_think_time() const { return closing_think_time_; }

 private:
  /// A copy of a reply, which is parsed once for its own step and for a later `submit`.
  struct KeptPage {
    KeptPage(std::string own_url, const http::Reply& from)
        : url(std::move(own_url)),
          head(from.head),
          body(from.body),
          reply(from.status, head, body) {}

    std::string url;
    std::string head;
    std::string body;
    Reply reply;
  };
  /// What only some operations need, and only while they run.
  struct Extras {
    std::unique_ptr<KeptPage> page;  ///< The last HTML.
    std::optional<Inbox> inbox;
    /// Those on which a message went out, and nothing has shown yet that the server took it.
    std::set<ChannelId> unconfirmed;
  };

  sdk::Task<> run_rare(const Step& step);
  /// Comes before each write, and each other wait for the server.
  sdk::Operation go_on();
  void fail(const std::string& label, const http::Failure& failure,
            const http::Reply* reply = nullptr);
  [[nodiscard]] bool has_failed() const { return static_cast<bool>(failure_); }
  void record_row(std::optional<sdk::SpanId> row, ll_ns began, bool has_own_failure);
  /// Sets the variables that `extractions` name, unless something is wrong with the reply.
  http::Failure examine(const Expectation& expectation, const std::vector<Extraction>& extractions,
                        Reply& reply);

  // Requests.
  /// Runs `job(index)` for each index, as many at once as the browser has connections.
  template <class Job>
  sdk::Task<> side_by_side(std::size_t count, Job job);
  sdk::Task<> send(const Request& request);
  sdk::Task<> send_all(const Parallel& parallel);
  sdk::Task<> load_asset(const Request& page, const Asset& asset);
  /// These two come before and after each send. The second gives whether a redirect follows.
  sdk::Operation begin_hop();
  bool end_hop(const Request& request, Exchange& exchange, int redirects);
  /// Fills in the exchange's request, or else fails the operation and gives false.
  bool prepare(const Request& request, Exchange& exchange);
  bool prepare_submission(const Request& request, Exchange& exchange);
  /// Gives false for a link that leads to another site.
  bool find_target(const Template& link, std::string& target);
  void compose(const Request& request, Exchange& exchange);
  void count(const Exchange& exchange);
  /// Gives the assets that are to be fetched. Each one's link is its target.
  std::vector<Asset> examine(const Request& request, Exchange& exchange, bool is_checked = true);
  Reply* keep_page(const Exchange& exchange);
  std::vector<Asset> assets_to_fetch(const Request& request, Exchange& exchange, Reply& page);
  void trace(std::string_view label, const Exchange& exchange);

  // Flow.
  void feed(const Feed& step);
  ll_ns draw_think_time(const sdk::Distribution& time);
  sdk::Task<> think(const Think& step);
  sdk::Task<> repeat(const Repeat& step);
  /// How many rounds it has, where that is known beforehand, and for for_each their items.
  std::uint64_t plan_rounds(const Repeat& step, std::vector<std::string>& items);
  /// False too if that cannot be told, which fails the operation.
  bool holds(const Condition& condition, const std::string& label);

  // Channels.
  void begin_listening();
  sdk::Task<> end_listening();
  sdk::Task<> open(const OpenChannel& step);
  void send(const SendMessage& step);
  sdk::Task<> receive(const ReceiveMessage& step);
  sdk::Task<> close(const CloseChannel& step);
  /// Fails the operation for a channel that is not open.
  void fail_for(Channel& channel, const std::string& label);

  Session& session_;
  const Routine* routine_ = nullptr;
  sdk::Operation operation_;
  bool has_sent_ = false;
  bool has_timed_out_ = false;
  int in_flight_ = 0;
  std::uint32_t rounds_without_waiting_ = 0;
  ll_ns closing_think_time_ = 0;
  http::Failure failure_;  ///< The first.
  std::unique_ptr<Extras> extras_;
};

}  // namespace loadline::web
