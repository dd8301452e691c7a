#!/bin/sh
# The readiness check of a node. The last one to start makes a cluster of them all.
# Usage: form-cluster.sh ADDRESS,... NODES REPLICAS   with the addresses of those started so far
set -eu
nodes=$2
replicas=$3
IFS=,
# shellcheck disable=SC2086 # split at the commas
set -- $1
[ $# -eq "$nodes" ] || exit 0

says() { redis-cli -h "${1%:*}" -p "${1##*:}" "$2" "$3" | grep -q "$4"; }

if says "$1" cluster info 'cluster_known_nodes:1[^0-9]'; then
  redis-cli --cluster create "$@" --cluster-replicas "$replicas" --cluster-yes
fi
for node in "$@"; do
  if ! says "$node" cluster info cluster_state:ok ||
    ! says "$node" info replication 'role:master\|master_link_status:up'; then
    echo "$node is not ready."
    sleep 0.1
    exit 1
  fi
done
