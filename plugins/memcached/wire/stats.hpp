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
/// The figures that are numbers. None, if the reply ends in an error.
Stats parse_stats(std::string_view reply);
/// Cut short, and safe to print.
std::string first_line_of(std::string_view reply);
/// Why a whole reply has no figures.
std::string why_no_stats(std::string_view reply);

/// Whether a figure says how things stand now, and is no total since the server started.
bool is_level(std::string_view name);

/// Whether the reply to `version` is that of 1.6.10 or later, where `ms` has its final form.
bool has_final_meta_set(std::string_view reply);

}  // namespace loadline::memcached
