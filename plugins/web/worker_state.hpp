#pragma once

#include "script/known_pages.hpp"
#include "workload.hpp"

namespace loadline::web {

/// What one worker's users share.
struct WorkerState {
  WorkerState(const Workload& shared, sdk::Worker& own)
      : workload(shared), worker(own), engine(shared.browser, own) {
    for (const http::Origin& origin : engine.origins) {
      sites.emplace_back(origin, shared.browser.authority);
    }
  }

  const Workload& workload;
  sdk::Worker& worker;
  http::Engine engine;
  std::vector<Site> sites;
  UniqueTexts unique;
  KnownPages known_pages;
};

}  // namespace loadline::web
