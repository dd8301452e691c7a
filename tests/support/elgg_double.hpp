#pragma once

#include <set>

#include "tests/support/mock_http.hpp"

namespace loadline::testing {

/// Answers as Elgg 6.3 does in all that the workload relies on: cookies, tokens and failures.
class ElggDouble {
 public:
  enum class Fault : std::uint8_t {
    kNone,
    kUnvalidated,      ///< Logins get a 200 and no user.
    kIgnoresAjax,      ///< Actions get a 302, whatever became of them.
    kForgetsSessions,  ///< After each page.
    kCannotMail
  };

  [[nodiscard]] std::string url() const { return site_.url(); }

  // Use these while no load runs.
  Fault fault = Fault::kNone;
  int wire_posts = 0;
  int messages = 0;
  int friendships_made = 0;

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
  long serial_ = 0;
  std::string cookie_;  ///< Of the request in hand.
  MockSite site_{[this](const HttpRequest& request) { return answer(request); }};
};

}  // namespace loadline::testing
