#pragma once

#include "manifest/segment_list.hpp"
#include "model/viewing.hpp"

namespace loadline::video {

/// It points to the resource's URL.
inline Fetch fetch_of(const manifest::Resource& resource, Fetch::Content content,
                      const RequestExtras* extras) {
  Fetch fetch{.form = Fetch::Form::kWhole, .content = content, .extras = extras};
  fetch.url = &resource.url;
  if (!resource.range) return fetch;
  fetch.form = resource.range->size > 0 ? Fetch::Form::kRange : Fetch::Form::kRest;
  fetch.first = resource.range->first;
  fetch.size = resource.range->size;
  return fetch;
}

}  // namespace loadline::video
