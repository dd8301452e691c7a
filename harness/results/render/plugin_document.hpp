#pragma once

namespace loadline {

/// Does what ll_host.show_document promises. Throws.
void show_plugin_document(const char* json, const char* html_path);

}  // namespace loadline
