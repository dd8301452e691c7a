# shellcheck shell=bash
# The parts of scripts/bench that run specs with servers of their own.
# shellcheck source=scripts/benchmarks/tools.sh
source scripts/benchmarks/tools.sh

export XDG_CACHE_HOME=$scratch

start_server() {
  local plugin
  for plugin in memcached video web; do build/bin/loadline init "$plugin" >"$scratch/$plugin.yaml"; done
}

# trial PLUGIN SETTING...: runs its starter spec, to $scratch/PLUGIN.json and .memory.
trial() {
  local setting options=()
  for setting in "${@:2}"; do options+=(--set "$setting"); done
  /usr/bin/time -f %M -o "$scratch/$1.memory" build/bin/loadline run "$scratch/$1.yaml" --quiet \
    --report "$scratch/$1.json" "${options[@]}" >/dev/null 2>"$scratch/$1.err" ||
    [[ $? =~ ^(1|3)$ ]] || cat "$scratch/$1.err" >&2
}

cost_of() { trial "$@" && jq '.trials[0] | 1e6 * .generator.cpu_s / .total.ok' "$scratch/$1.json"; }

# grow PLUGIN 'SETTINGS' 'SETTINGS'...: each of the later ones against the first, in turns.
grow() {
  local round more usual
  read -ra usual <<<"load.spin=false load.warmup=1s load.duration=${seconds}s $2"
  for more in "${@:3}"; do
    for ((round = 0; round < rounds; round++)); do
      # shellcheck disable=SC2086
      echo "$(cost_of "$1" "${usual[@]}") $(cost_of "$1" "${usual[@]}" $more)"
    done | awk '{ printf "%.1f %.2f\n", $1, $2 / $1 }' >"$scratch/rounds"
    echo "  $1, $more: $(column_median 2) times $(column_median 1) us"
  done
}

bench_scale() {
  local longer=load.duration=$((10 * seconds))s
  echo "CPU time for a request at one rate, with ten times as much of something (medians of $rounds rounds)"
  grow memcached "load.rate=20k load.clients=64 workload.keys.count=50k" \
    load.clients=640 workload.keys.count=500k "$longer"
  grow video "load.rate=200 workload.time_scale=100 workload.titles.count=100" \
    workload.time_scale=10 workload.titles.count=1000 "$longer"
  grow web "load.rate=5k load.clients=100" load.clients=1000 "$longer"
}

# search_five_times [WRAPPER...]
search_five_times() {
  local round
  for round in {1..5}; do
    "$@" build/bin/loadline search memcached --quiet --report - 2>/dev/null |
      jq -c '.peak + {cost: (.trials[-1] | .host.services.memcached.cpu_cores / .throughput_per_s * 1e6 | round)}' || true
  done | jq -rs '(map(.value // 0) | sort | .[2]) as $median |
    (.[] | "  \(.outcome): \(.value) (\(.low) to \(.high)); the server took \(.cost) us of CPU a request"),
    "  \(map(select(.outcome == "unstable" or (.low <= $median and $median <= .high))) | length) of 5 hold the median, \($median), or are unstable"'
}

bench_repeat() {
  echo "Five searches of the bundled memcached workload"
  search_five_times
}

bench_repeat_link() {
  echo "Five searches behind a link of 200 Mbps, in a network namespace (needs root)"
  search_five_times unshare --net sh -c \
    'ip link set lo up mtu 1500 && tc qdisc add dev lo root tbf rate 200mbit burst 4k limit 2m && exec "$@"' sh
}

# versus_ten_times [OPTION...]: two memcached servers, each kept busy by a closed loop.
versus_ten_times() {
  local round
  for round in {1..10}; do
    build/bin/loadline versus memcached --set load.rate=null --budget 1min --quiet --report - "$@" 2>/dev/null |
      jq -r '.comparison | "  \(.outcome) after \(.pairs) pairs; throughput " +
        (.figures.throughput_per_s | "\(.ratio) (\(.low) to \(.high))")' || true
  done
}

bench_versus_same() {
  echo "Ten comparisons of memcached with itself"
  versus_ten_times
}

bench_versus_slower() {
  echo "Ten comparisons in which B's requests have 56 keys in place of 50, which costs about 10% more"
  versus_ten_times --b workload.multiget=56
}

# The server runs apart, since the peak memory of a process includes that of its children.
# overload PLUGIN SETTING...
overload() {
  local address
  coproc build/bin/loadline serve "$scratch/$1.yaml" --quiet
  read -r address <&"${COPROC[0]}"
  trial "$@" "servers=$address"
  kill "$COPROC_PID"
  wait
}

# All three at once, since only memory is measured.
bench_overload() {
  local length plugin
  echo "Peak memory at far over ten times the load that is served"
  for length in 1min 10min; do
    overload memcached load.rate=2M "load.duration=$length" &
    overload video load.rate=10k load.clients=5000 "load.duration=$length" &
    overload web load.rate=500k "load.duration=$length" &
    wait
    for plugin in memcached video web; do
      jq -r --arg name "$plugin, $length" --argjson size "$(tail -1 "$scratch/$plugin.memory")" \
        '.trials[0] | "  \($name): \($size * 1.024e-3 | round) MB; \(.total.ok) of \(.total.scheduled) ok, \(.verdict)"' \
        "$scratch/$plugin.json"
    done
  done
}
