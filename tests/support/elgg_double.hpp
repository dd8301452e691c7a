#pragma once

#include <set>

#include "tests/support/mock_http.hpp"

namespace loadline::testing {

/// Answers as Elgg 6.3 does in all that the workload relies on: cookies, tokens and failures.
/// It has the workload's plugin for the polls, unless told otherwise.
class ElggDouble {
 public:
  enum class Fault : std::uint8_t {
    kNone,
    kUnvalidated,      ///< Logins get a 200 and no user.
    kIgnoresAjax,      ///< Actions get a 302, whatever became of them.
    kForgetsSessions,  ///< After each page, and before each poll.
    kCannotMail,
    kPollsGetAPage  ///< As from a site that answers any path with its front page.
  };

  [[nodiscard]] std::string url() const { return site_.url(); }
  [[nodiscard]] std::size_t requests_for(const std::string& start) const {
    return site_.requests_for(start).size();
  }

  // Use these while no load runs.
  Fault fault = Fault::kNone;
  bool has_polls = true;
  int wire_posts = 0;
  int messages = 0;
  int friendships_made = 0;
  int messages_read = 0;
  int wrong_cursors = 0;  ///< Polls that did not send the cursor of the user's last reply.

 private:
  struct Visitor {
    int guid = 0;
    std::string token;
  };
  struct Account {
    std::string password;
    int guid = 0;
  };
  using Fields = std::map<std::string, std::string>;
  struct Outcome {
    int status = 200;
    std::string value = "\"\"";
  };

  std::string answer(const HttpRequest& request);
  std::string page(const std::string& path);
  std::string poll(const std::string& path, Fields& fields, bool is_ajax);
  Outcome act(const std::string& action, Fields& fields);
  Outcome enter(const std::string& action, Fields& fields);
  Outcome act_on_another(const std::string& action, Fields& fields);
  void replace_cookie(const Visitor& kept);
  std::string fresh_text() {
    return "Zx" + std::to_string(1'000'000'000'000 + ++serial_) + "q7Lm2Kp";
  }

  std::map<std::string, Visitor> visitors_;  ///< By cookie.
  std::map<std::string, Account> accounts_;
  std::set<std::pair<int, int>> friends_;
  std::map<int, int> unread_;   ///< How many messages, by recipient.
  std::map<int, int> cursors_;  ///< The feed's last, by user.
  long serial_ = 0;
  std::string cookie_;  ///< Of the request in hand.
  MockSite site_{[this](const HttpRequest& request) { return answer(request); }};
};

}  // namespace loadline::testing
