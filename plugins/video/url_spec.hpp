#pragma once

#include "loadline/plugin.h"

// `loadline run URL`, for the URL of a manifest. ll_plugin describes these three.
namespace loadline::video {

const ll_url_kind* url_kinds();
const ll_url_flag* url_flags();
const char* spec_for_url(const char* url, const ll_url_argument* arguments, std::size_t count,
                         bool* refused);

}  // namespace loadline::video
