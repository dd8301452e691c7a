#pragma once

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

 private:
  ll_inspection* handle_;
  ll_moment moment_;
};

}  // namespace loadline::sdk
