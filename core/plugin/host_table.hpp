#pragma once

#include <functional>

#include "loadline/plugin.h"

namespace loadline {

/// The functions that the core lends to plugins.
const ll_host& host_table();

/// What does the work of show_document. The program sets it before it runs a plugin's command.
using DocumentSink = std::function<void(const char* json, const char* html_path)>;
DocumentSink& document_sink();

// Its parts: for workload_create, for users' files, for inspect, and for workers.
void add_setup_calls(ll_host& host);
void add_text_calls(ll_host& host);
void add_inspection_calls(ll_host& host);
void add_worker_calls(ll_host& host);

}  // namespace loadline
