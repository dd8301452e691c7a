#pragma once

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "plugins/video/manifest/parse.hpp"

namespace loadline::video::manifest {

/// As in "/a/b.ts 100+50", without the usual server.
inline std::string shown(const std::optional<Resource>& resource) {
  if (!resource) return "none";
  const std::string usual = "http://localhost";
  std::string text =
      resource->url.substr(resource->url.starts_with(usual + "/") ? usual.size() : 0);
  if (!resource->range) return text;
  return text + " " + std::to_string(resource->range->first) + "+" +
         std::to_string(resource->range->size);
}

inline std::vector<std::string> media_of(const SegmentList& list) {
  std::vector<std::string> all;
  for (std::uint64_t number = list.listed().first; number < list.listed().end; ++number) {
    all.push_back(shown(list.at(number).media));
  }
  return all;
}

/// The ids of the qualities, each with its sound.
inline std::vector<std::string> ladder_of(const Period& period) {
  std::vector<std::string> all;
  all.reserve(period.qualities.size());
  for (const Quality& quality : period.qualities) {
    all.push_back(period.tracks[quality.track].id +
                  (quality.sound ? "+" + period.tracks[*quality.sound].id : ""));
  }
  return all;
}

template <typename Parse>
void expect_error(Parse parse, Fault fault, const std::string& words) {
  try {
    parse();
    ADD_FAILURE() << "accepted, though it should say: " << words;
  } catch (const Error& error) {
    EXPECT_EQ(error.fault(), fault) << error.what();
    EXPECT_THAT(error.what(), ::testing::HasSubstr(words));
  }
}

inline void expect_refused(const std::string& text, Fault fault, const std::string& words) {
  expect_error([&] { parse_manifest(text, "http://localhost/v/main"); }, fault, words);
}

inline std::string repeated(const std::string& text, int count) {
  std::string all;
  while (count-- > 0) all += text;
  return all;
}

}  // namespace loadline::video::manifest
