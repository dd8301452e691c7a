#pragma once

#include <variant>

#include "script/expectation.hpp"
#include "script/extraction.hpp"

// What users do, as read from the spec.
namespace loadline::web {

struct Step;
using Steps = std::vector<Step>;

struct Request {
  /// Steps that take over from the checks when the reply has one of these statuses.
  struct Branch {
    Statuses statuses;
    Steps steps;
  };

  std::string label;  ///< Names the step in errors.
  std::string name;   ///< Of its row in the report.
  bool is_named = false;
  std::optional<sdk::SpanId> row;
  std::optional<sdk::SpanId> assets_row;
  std::string method;
  Template url;
  Template query;
  std::vector<Template> headers;   ///< Whole lines, with their ends.
  std::optional<Template> cookie;  ///< The value of that header, which is not among them.
  bool has_host = false;           ///< These two: the spec gives that header, or removes it.
  bool has_authorization = false;
  bool is_chunked = false;
  std::optional<Template> body;
  bool follows_redirects = true;
  Expectation expectation;
  std::vector<Extraction> extractions;
  std::vector<Branch> branches;
  bool finds_assets = false;  ///< In the reply's HTML.
  std::vector<Template> assets;
  bool reads_body = false;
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

struct Step {
  std::variant<Request, Parallel, Assignment, PickUser, NewSession> action;
};

}  // namespace loadline::web
