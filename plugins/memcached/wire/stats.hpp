#pragma once

#include <map>
#include <string>
#include <string_view>

#include "wire/protocol.hpp"

// The commands that ask a server about itself.
namespace loadline::memcached {

using Stats = std::map<std::string, double>;

std::string version_request(Dialect dialect);
std::string stats_request(Dialect dialect);
/// Also true of an error. Both take either dialect.
bool is_whole_stats_reply(const char* reply, std::size_t size);
/// The figures that are numbers.
Stats parse_stats(std::string_view reply);

}  // namespace loadline::memcached
