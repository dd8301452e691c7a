#pragma once

#include "workload.hpp"

namespace loadline::web {

/// What one worker's users share.
struct WorkerState {
  WorkerState(const Workload& shared, sdk::Worker& own) : workload(shared), worker(own), curl(own) {
    for (const http::Origin& origin : http::origins_of(own, shared.browser.tls)) {
      sites.emplace_back(origin, shared.browser.authority);
    }
  }

  const Workload& workload;
  sdk::Worker& worker;
  http::CurlLoop curl;
  std::vector<Site> sites;
  UniqueTexts unique;
};

}  // namespace loadline::web
