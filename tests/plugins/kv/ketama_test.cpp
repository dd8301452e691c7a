// The ring against libmemcached, which tells a key's server without connecting to it.

#include <gtest/gtest.h>
#include <libmemcached/memcached.h>

#include <memory>

#include "kv/ketama.hpp"

namespace loadline::kv {
namespace {

TEST(Ketama, AgreesWithLibmemcachedOnEveryKey) {
  // With 25 equal servers, rounding takes a digest from each.
  for (const auto& [servers, is_weighted] :
       {std::pair{1U, false}, {3U, false}, {7U, true}, {25U, false}}) {
    const std::unique_ptr<memcached_st, void (*)(memcached_st*)> real(memcached_create(nullptr),
                                                                      memcached_free);
    memcached_behavior_set(real.get(), MEMCACHED_BEHAVIOR_KETAMA_WEIGHTED, 1);
    std::vector<KetamaRing::Member> members;
    for (std::uint32_t server = 0; server < servers; ++server) {
      const std::string host = "127.0.0." + std::to_string(server + 1);
      const auto port = static_cast<in_port_t>(11211 + server % 3);
      members.push_back(
          {KetamaRing::name_for(host, port), is_weighted ? 1 + server * server : 1, server});
      memcached_server_add_with_weight(real.get(), host.c_str(), port, members.back().weight);
    }
    const KetamaRing ring(members, KetamaRing::KeyHash::kMd5);
    for (int number = 0; number < 20'000; ++number) {
      const std::string key = "key:" + std::to_string(number);
      ASSERT_EQ(ring.server_for(key), memcached_generate_hash(real.get(), key.data(), key.size()))
          << key << " among " << servers;
    }
  }
}

}  // namespace
}  // namespace loadline::kv
