#pragma once

#include "harness/results/render/documents.hpp"

namespace loadline {

/// A one-file page of just this.
std::string document_page(const std::string& title, const Document& document);

/// The one-file page of a report: its answer first, and the rest folded away.
std::string report_page(const ChartedReport& charted);

/// Does what ll_host.show_document promises. Throws.
void show_plugin_document(const char* json, const char* html_path);

}  // namespace loadline
