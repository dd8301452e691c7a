plugin: web
load: {clients: 64, warmup: 0s, timeout: 10s, spin: false}
workload:
  operations:
    page: {steps: [{get: /small.html}]}
