#pragma once

#include <optional>
#include <string>

#include "loadline/sdk/setup.hpp"

namespace loadline::sdk {

/// Given to a workload's `inspect`, and valid during it. See ll_host.
class Inspection {
 public:
  Inspection(ll_inspection* handle, ll_moment moment) : handle_(handle), moment_(moment) {}

  [[nodiscard]] ll_moment moment() const { return moment_; }
  [[nodiscard]] std::uint64_t counter(CounterId id) const {
    return host().inspect_counter(handle_, static_cast<std::uint32_t>(id));
  }
  void warn(const std::string& message) { host().inspect_warn(handle_, message.c_str()); }
  void refuse(const std::string& message) { host().inspect_refuse(handle_, message.c_str()); }
  void note(const std::string& message) { host().inspect_note(handle_, message.c_str()); }
  /// Returns whether to go on.
  [[nodiscard]] bool show_progress(const char* task, double done, const std::string& detail) {
    return host().inspect_progress(handle_, task, done, detail.c_str());
  }
  [[nodiscard]] std::string server_name(std::uint32_t server) const {
    return host().inspect_server_name(handle_, server);
  }
  [[nodiscard]] std::uint32_t server_count() const { return host().inspect_server_count(handle_); }
  /// Nothing, if load may not go to that host.
  std::optional<std::uint32_t> add_server(const std::string& server_host, std::uint16_t port) {
    const std::uint32_t index = host().inspect_add_server(handle_, server_host.c_str(), port);
    return index != LL_NO_SERVER ? std::optional(index) : std::nullopt;
  }
  void report(std::uint32_t server, const char* group, const std::string& name, double value) {
    host().inspect_report(handle_, server, group, name.c_str(), value);
  }

  struct Answer {
    ll_answer kind;
    std::string text;  ///< The reply, or why there is none.
  };
  /// Of `question`, the size and the request are filled in here.
  Answer ask(ll_question question, std::string_view request) {
    question.size = sizeof question;
    question.request = request.data();
    question.request_size = request.size();
    const char* reply = nullptr;
    std::size_t size = 0;
    const ll_answer kind = host().inspect_ask(handle_, &question, &reply, &size);
    return {kind, std::string(reply, size)};
  }

 private:
  ll_inspection* handle_;
  ll_moment moment_;
};

}  // namespace loadline::sdk
