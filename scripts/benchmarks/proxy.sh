# shellcheck shell=bash
# The proxy's part of scripts/bench. The proxy has one core; memcached and the load share the other.
# shellcheck source=scripts/benchmarks/memcached.sh
source scripts/benchmarks/memcached.sh

start_proxy() {
  case $1 in
    proxy) exec taskset -c "$client_cpu" build/bin/loadline-proxy --listen "$2" --server "127.0.0.1:$port" ;;
    proxy_no_figures)
      exec taskset -c "$client_cpu" build/bin/loadline-proxy --listen "$2" --server "127.0.0.1:$port" --no-figures ;;
    nutcracker)
      printf 'pool:\n  listen: 127.0.0.1:%d\n  servers:\n    - 127.0.0.1:%d:1\n' "$2" "$port" >"$scratch/pool.yaml"
      exec taskset -c "$client_cpu" /usr/sbin/nutcracker -c "$scratch/pool.yaml" -a 127.0.0.1 -s $(($2 + 1)) ;;
  esac
}

# In place of the usual one, since here it is the proxy's CPU time that counts. measure PROXY [PORT]
measure() {
  local served proxy front=${2:-$((port + 1))}
  start_proxy "$1" "$front" >/dev/null 2>&1 &
  proxy=$!
  sleep 0.2
  served=$(taskset -c "$server_cpu" build/bin/bare_loop "$front" 64 "$seconds")
  awk -v served="$served" -v seconds="$seconds" -v nanos="$(cpu_nanos "$proxy")" \
    'BEGIN { printf "%.0f %.0f\n", served / nanos * 1e9, served / seconds }'
  kill "$proxy"
  wait "$proxy" || true
}

bench_proxy() {
  local round other
  echo "Requests through a proxy from 64 connections, by the proxy's CPU time (medians of $rounds rounds)"
  compare proxy nutcracker
  # At once and not in turns, since the machine's speed drifts by more than this difference.
  for ((round = 0; round < 3 * rounds; round++)); do
    measure proxy_no_figures $((port + 2)) >"$scratch/bare" &
    other=$!
    measure proxy >"$scratch/counting"
    wait "$other"
    paste "$scratch/bare" "$scratch/counting" | awk '{ printf "%.1f\n", 100 * ($1 / $3 - 1) }'
  done | sort -g >"$scratch/costs"
  echo "  Its figures add $(median <"$scratch/costs")% to a request's CPU time" \
    "($(head -1 "$scratch/costs") to $(tail -1 "$scratch/costs"))"
}
