# For scripts/bench. session.js is the same for k6.
plugin: web
load: {clients: 64, warmup: 0s, timeout: 10s, spin: false}
workload:
  operations:
    visit:
      steps:
        - {get: /login.json, expect: {contains: user}, extract: {token: {json: /token}}}
        - {get: "/small.html?t={{token}}", expect: {status: 200}}
