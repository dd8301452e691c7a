name: practice
description: The tutorial's web server, an nginx that answers 500 requests a second and queues the rest
plugin: web

vars:
  capacity: 500     # requests a second

services:
  nginx:
    package: nginx-light
    command: [nginx, -p, "${dir}", -e, stderr, -c, nginx.conf]
    files:
      nginx.conf: nginx.conf
      index.html: {text: "<h1>Hello</h1>"}

load: {rate: 200, duration: 5s}

qos:
  - {percentile: 99, under: 100ms}

workload:
  operations:
    home: {steps: [{get: /}]}
