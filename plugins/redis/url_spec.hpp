#pragma once

#include <cstddef>

#include "loadline/plugin.h"

namespace loadline::redis {

/// For `loadline run redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE]`. See ll_plugin.
const ll_url_kind* url_kinds();
const ll_url_flag* url_flags();
const char* spec_for_url(const char* url, const ll_url_argument* arguments, std::size_t count,
                         bool* refused);

}  // namespace loadline::redis
