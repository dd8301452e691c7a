#pragma once

#include <variant>

#include "script/condition.hpp"
#include "script/expectation.hpp"
#include "script/extraction.hpp"
#include "script/upload.hpp"
#include "select/css_selector.hpp"

// What users do, as read from the spec.
namespace loadline::web {

struct Step;
using Steps = std::vector<Step>;

/// The value of an Authorization header.
struct Credentials {
  bool is_basic = false;
  Template text;  ///< USER:PASSWORD, or a bearer token.
};

/// A form on the page that the operation has last loaded.
struct Submission {
  struct Field {
    std::string name;
    std::vector<Part> values;  ///< None leaves the field out.
  };

  CssSelector form;
  std::optional<CssSelector> button{};
  std::vector<Field> fields{};
};

/// A step that waits for the server, and so may have a row in the report.
struct TimedStep {
  std::string label;   ///< Names the step in errors.
  std::string name{};  ///< Of its row.
  bool is_named = false;
  std::optional<sdk::SpanId> row{};
};

struct Request : TimedStep {
  /// Steps that take over from the checks when the reply has one of these statuses.
  struct Branch {
    Statuses statuses;
    Steps steps;
  };

  std::optional<sdk::SpanId> assets_row;
  std::string method;
  Template url;
  Template query;
  std::vector<Template> headers;   ///< Whole lines, with their ends.
  std::optional<Template> cookie;  ///< The value of that header, which is not among them.
  bool is_cookie_of_step = false;  ///< And not of the workload.
  std::optional<Credentials> credentials;
  bool has_host = false;  ///< The spec gives that header, or removes it.
  bool is_chunked = false;
  bool closes_connection = false;
  std::optional<Template> body;
  std::optional<Upload> upload;  ///< In place of a body.
  /// If this is set, the form gives the method, the target and the body.
  std::shared_ptr<const Submission> submission;
  bool follows_redirects = true;
  Expectation expectation;
  std::vector<Extraction> extractions;
  std::vector<Branch> branches;
  bool finds_assets = false;  ///< In the reply's HTML.
  std::vector<Template> assets;
  bool reads_body = false;
  bool keeps_page = false;  ///< For a submission.
};

struct Parallel {
  std::vector<Request> requests;
};

struct PickUser {
  std::vector<Slot> slots;  ///< For each column of the users' table.
  Slot number = 0;
  bool among_clients = false;
  /// For picks in turn: which of a user's counters it advances.
  std::optional<std::uint32_t> turn;
};

struct NewSession {};

struct Feed {
  std::string label;
  std::uint32_t feeder = 0;
};

struct Think {
  sdk::Distribution time;
};

struct Repeat {
  enum class Kind : std::uint8_t { kTimes, kUntil, kWhile, kForEach };

  std::string label;
  Kind kind = Kind::kTimes;
  std::optional<sdk::Distribution> times{};
  Template value{};  ///< The list, or the number of times if that is no distribution.
  std::optional<Condition> condition{};
  Slot item = 0;
  std::optional<Slot> counter{};
  std::uint64_t at_most = 0;
  bool fails_at_limit = true;
  Steps steps;
};

struct If {
  std::string label;
  Condition condition;
  Steps then;
  Steps otherwise;
};

/// A channel is a WebSocket or a stream of server-sent events. This is its number in the workload.
using ChannelId = std::uint32_t;

struct OpenChannel {
  /// What to send whenever a certain message comes.
  struct Answer {
    std::string message;
    Template reply;
  };

  ChannelId channel = 0;
  bool is_websocket = false;
  Request request;
  std::vector<Answer> answers{};
};

struct SendMessage {
  std::string label;
  ChannelId channel = 0;
  Template message{};
  bool is_binary = false;
};

struct ReceiveMessage : TimedStep {
  ChannelId channel = 0;
  std::string event;   ///< Its type. Empty for any.
  Expectation filter;  ///< Messages that do not meet it are passed over.
  Expectation expectation;
  std::vector<Extraction> extractions;
};

struct CloseChannel {
  std::string label;
  ChannelId channel = 0;
};

struct Step {
  std::variant<Request, Parallel, Assignment, PickUser, NewSession, Feed, Think, Repeat, If,
               OpenChannel, SendMessage, ReceiveMessage, CloseChannel>
      action;
};

}  // namespace loadline::web
