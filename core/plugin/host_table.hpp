#pragma once

#include "loadline/plugin.h"

namespace loadline {

/// The functions that the core lends to plugins.
const ll_host& host_table();

// Its parts: for workload_create, for users' files, for inspect, and for workers.
void add_setup_calls(ll_host& host);
void add_text_calls(ll_host& host);
void add_inspection_calls(ll_host& host);
void add_worker_calls(ll_host& host);

}  // namespace loadline
