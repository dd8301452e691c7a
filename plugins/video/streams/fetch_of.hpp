#pragma once

#include "manifest/segment_list.hpp"
#include "model/viewing.hpp"

namespace loadline::video {

/// It points to `url`.
inline Fetch fetch_of(const std::string& url, const std::optional<manifest::ByteRange>& range,
                      Fetch::Content content, const RequestExtras* extras) {
  Fetch fetch{.form = Fetch::Form::kWhole, .content = content, .extras = extras, .url = &url};
  if (!range) return fetch;
  fetch.form = range->size > 0 ? Fetch::Form::kRange : Fetch::Form::kRest;
  fetch.first = range->first;
  fetch.size = range->size;
  return fetch;
}

}  // namespace loadline::video
