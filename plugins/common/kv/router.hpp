#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "kv/request.hpp"
#include "kv/traffic.hpp"
#include "loadline/sdk/client.hpp"

namespace loadline::kv {

/// One client's ways to the servers. It divides a request into parts, by placement. Each store adds
/// its channels.
class Router {
 public:
  /// If it `joins_reads`, the keys of a multi-get that have one server are one part.
  Router(Traffic& traffic, sdk::Client& client, bool joins_reads);
  Router(const Router&) = delete;
  Router& operator=(const Router&) = delete;
  virtual ~Router() = default;

  /// Adds a key to the request that is being built: for `server`, or else for where the key
  /// belongs.
  void add(Request& request, const Order& order, const Item& item, std::string_view key,
           std::optional<std::uint32_t> server = std::nullopt);
  void send(Request& request);

 protected:
  /// The one server of a key, where placement gives it one.
  virtual std::uint32_t server_for(const Order& order, const Item& item, std::string_view key);

 private:
  [[nodiscard]] virtual std::unique_ptr<Part> make_part() const = 0;
  /// For a part that has all its keys.
  virtual Channel& channel_for(Part& part) = 0;
  Part& part_for(Request& request, const Order& order, std::uint32_t server);

  const Workload& workload_;
  const ServerPool& pool_;
  sdk::Worker& worker_;
  bool joins_reads_;
  std::vector<Part*> open_reads_;  ///< By server. Further keys of a multi-get join them.
  std::uint32_t next_replica_;     ///< Reads take turns.
};

}  // namespace loadline::kv
