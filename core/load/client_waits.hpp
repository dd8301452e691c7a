#pragma once

#include <cstdint>
#include <vector>

#include "core/stats/measurements.hpp"

namespace loadline {

/// How each of a worker's clients fared in the window. A client that starves makes few requests,
/// so percentiles overlook it.
class ClientWaits {
 public:
  struct Client {
    bool was_served = false;  ///< In time, at least once.
    Nanos for_timeouts = 0;
    Nanos for_late_answers = 0;
  };

  explicit ClientWaits(std::uint64_t clients) : clients_(clients) {}

  Client& operator[](std::uint32_t client) {
    if (client >= clients_.size()) [[unlikely]] {
      clients_.resize(std::size_t{client} + 1);
    }
    return clients_[client];
  }

  [[nodiscard]] ClientCounts count(Nanos window) const {
    ClientCounts counts;
    for (const Client& client : clients_) {
      if (client.was_served) {
        ++counts.served;
      } else if (2 * client.for_timeouts > window) {
        ++counts.starved_by_timeouts;
      } else if (2 * (client.for_timeouts + client.for_late_answers) > window) {
        ++counts.starved_by_late_answers;
      }
    }
    return counts;
  }

 private:
  std::vector<Client> clients_;
};

}  // namespace loadline
