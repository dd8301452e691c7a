# docs/containers.md tells how to use this, and what has been verified.
# Not tested on a Docker engine.
ARG BASE_IMAGE=debian:12-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /source
COPY scripts/setup scripts/common.sh scripts/php-packages scripts/
RUN scripts/setup package
COPY . .
RUN scripts/package

FROM ${BASE_IMAGE} AS runtime
COPY --from=build /source/build/loadline_*.deb /tmp/
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
      /tmp/loadline_*.deb ca-certificates memcached nginx-light \
 && rm -rf /tmp/loadline_*.deb /var/lib/apt/lists/* \
 && useradd --create-home --uid 10001 loadline
USER loadline
WORKDIR /home/loadline
ENTRYPOINT ["loadline"]
CMD ["--help"]

# With the PHP stack, for the servers of the web workloads.
FROM runtime AS web
USER root
COPY scripts/php-packages /tmp/
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive xargs -a /tmp/php-packages apt-get install -y --no-install-recommends \
 && rm -rf /tmp/php-packages /var/lib/apt/lists/*
USER loadline

FROM runtime AS loadline
