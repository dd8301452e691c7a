#pragma once

#include <functional>

#include "harness/cluster/link.hpp"
#include "harness/cluster/messages.hpp"

namespace loadline {

/// The same for copies of one program, and readable by every build.
std::string own_build();
RankInfo own_rank_info();

/// What it throws becomes an exit code and a line of error.
/// The exit code and the message for the exception that is being handled.
message::Reply reply_for_exception();

message::Reply run_host_command(const std::function<message::Reply()>& host_command);

/// The life of every rank but 0: it does as it is told until it is dismissed. `host_command` is
/// this rank's own `doctor` or `tune`, if that is its command.
void follow(Link& link, const std::vector<std::string>& plugin_folders,
            const std::function<message::Reply()>& host_command);

}  // namespace loadline
