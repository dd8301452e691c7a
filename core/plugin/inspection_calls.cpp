#include "core/plugin/host_table.hpp"
#include "core/plugin/inspection.hpp"

namespace loadline {

void add_inspection_calls(ll_host& host) {
  host.inspect_counter = [](const ll_inspection* inspection, std::uint32_t counter) {
    const auto counters = static_cast<const Inspection*>(inspection)->counters;
    return counter < counters.size() ? counters[counter] : 0;
  };
  host.inspect_warn = [](ll_inspection* inspection, const char* message) {
    static_cast<Inspection*>(inspection)->warnings.emplace_back(message);
  };
}

}  // namespace loadline
