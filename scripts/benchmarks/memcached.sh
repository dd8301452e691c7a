# shellcheck shell=bash
# The memcached plugin's parts of scripts/bench.
# shellcheck source=scripts/benchmarks/tools.sh
source scripts/benchmarks/tools.sh

spec=tests/benchmarks/small-values.yaml
depth=1

start_server() {
  MEMCACHED_PORT_FILENAME=$scratch/listening serve "$scratch/listening" \
    memcached -l 127.0.0.1 -p "$port" -U "$port" -t 1 -m 2048 -u "$(id -un)"
}

requests_served() {
  exec 3<>"/dev/tcp/127.0.0.1/$port"
  printf 'stats\r\nquit\r\n' >&3
  awk '$2 == "cmd_get" || $2 == "cmd_set" { sum += $3 } END { printf "%.0f", sum }' <&3
}

# One tool at 64 connections, 90% get, 30-byte keys and 32-byte values.
run_tool() {
  case $1 in
    loadline) loadline --set "workload.pipeline=$depth" ;;
    loadline_udp) loadline --set workload.transport=udp ;;
    loadline_live) loadline --live "$scratch/live" --metrics $((port + 1)) ;;
    bare_loop) "${pinned[@]}" build/bin/bare_loop "$port" 64 "$seconds" ;;
    mutilate) # --blocking: by default it spins, which would count against it here
      "${pinned[@]}" mutilate -s "127.0.0.1:$port" -T 1 -c 64 -t "$seconds" -u 0.1 -K 30 -V 32 \
        -r 1000 -d "$depth" --blocking ;;
    memtier_benchmark)
      "${pinned[@]}" memtier_benchmark -s 127.0.0.1 -p "$port" -P memcache_text -t 1 -c 64 \
        --test-time "$seconds" --ratio 1:9 -d 32 --key-minimum 1000 --key-maximum 1999 \
        --pipeline "$depth" --key-prefix mmmmmmmmmmmmmmmmmmmmmmmmmm --hide-histogram ;;
    memcaslap)
      printf 'key\n30 30 1\nvalue\n32 32 1\ncmd\n0 0.1\n1 0.9\n' >"$scratch/memcaslap.cnf"
      "${pinned[@]}" memcaslap -s "127.0.0.1:$port" -T 1 -c 64 -t "${seconds}s" -w 1k \
        -F "$scratch/memcaslap.cnf" ;;
  esac
}

bench_efficiency() {
  local peers
  echo "Requests at 64 connections, one in flight on each (medians of $rounds rounds)"
  mapfile -t peers < <(on_path mutilate memtier_benchmark memcaslap)
  compare loadline bare_loop "${peers[@]}"
}

bench_pipeline() {
  local peers depth=16
  echo "Requests at 64 connections, $depth in flight on each (medians of $rounds rounds)"
  mapfile -t peers < <(on_path mutilate memtier_benchmark)
  compare loadline "${peers[@]}"
}

bench_udp() {
  echo "Requests from 64 clients over UDP and over TCP (medians of $rounds rounds)"
  compare loadline_udp loadline
}

bench_live() {
  echo "Requests at 64 connections, with --live and --metrics and without (medians of $rounds rounds)"
  compare loadline_live loadline
}

server_ticks() { awk '{ print $14 + $15 }' "/proc/$server/stat"; }

bench_preload() {
  local before round TIMEFORMAT='%U %S %R' keys=2000000
  echo "Preloading $keys keys (medians of $rounds rounds)"
  for ((round = 0; round < rounds; round++)); do
    before=$(server_ticks)
    { time taskset -c "$client_cpu" build/bin/loadline prepare "$spec" --quiet \
      --server "127.0.0.1:$port" --set "workload.keys.count=$keys" >/dev/null; } 2>&1 |
      tail -1 >"$scratch/time"
    awk -v keys="$keys" -v ticks=$(($(server_ticks) - before)) -v hertz="$(getconf CLK_TCK)" \
      '{ printf "%.0f %.0f %.0f\n", keys / $3, 100 * ticks / hertz / $3, 100 * ($1 + $2) / $3 }' \
      "$scratch/time"
  done >"$scratch/rounds"
  echo "  $(column_median 1) keys/s; the server used $(column_median 2)% of its core," \
    "Loadline $(column_median 3)%"
}

bench_lag() {
  local spin round
  echo "Send lag in microseconds at 20,000/s Poisson (medians of $rounds rounds)"
  for spin in true false; do
    for ((round = 0; round < rounds; round++)); do
      loadline --set load.rate=20000 --set load.warmup=500ms --set "load.spin=$spin"
      jq -r '.trials[0].generator.send_lag_us | "\(.p50) \(.p99)"' "$scratch/report.json"
    done >"$scratch/rounds"
    echo "  spin $spin: p50 $(column_median 1), p99 $(column_median 2)"
  done
}

# peak_memory LABEL [LOADLINE_OPTION...]
peak_memory() {
  loadline "${@:2}"
  printf '  %-38s %s MB\n' "$1" "$(peak_kilobytes | awk '{ printf "%.1f", $1 / 1000 }')"
}

bench_memory() {
  local zipf='workload.keys.popularity={zipf: {exponent: 0.99}}'
  echo "Peak resident memory"
  peak_memory "1,000 keys" --set "$zipf"
  peak_memory "10 million keys, preloaded" --set "$zipf" --set workload.keys.count=10M
  peak_memory "2 million/s offered, far over peak" --set load.rate=2M
  awk 'BEGIN { for (line = 1; line <= 200000; line++) print 20 + line % 30, line % 900, 1 / line }' \
    >"$scratch/dataset"
  peak_memory "200,000-line dataset, scaled 1,000 x" --set workload.preload=false \
    --set "workload.dataset={file: $scratch/dataset, scale: 1000}" 2>/dev/null
  # An hour's timeline is allocated at the start, so the run need not last that long.
  stop_after=$seconds peak_memory "a one-hour window" --set load.duration=1h
}

bench_framework() {
  echo "The framework's own cost"
  taskset -c "$client_cpu" build/bin/framework_benchmark 2>/dev/null | grep -F do_nothing
}

bench_merge() {
  echo "Merging the results of 1,000 ranks"
  taskset -c "$client_cpu" build/bin/merge_benchmark 2>/dev/null | grep -F merge_ranks
}

# One real trial of ten seconds, a thousand times over.
bench_report() {
  loadline --set load.duration=10s --set load.rate=20000
  jq -r '"Monitoring took \(.trials[0].host.monitor_cores * 100)% of a core"' "$scratch/report.json"
  jq '.kind = "search" | .trials = [range(1000) as $_ | .trials[0]]' "$scratch/report.json" >"$scratch/many.json"
  /usr/bin/time -f "A report of 1,000 trials ($(du -h "$scratch/many.json" | cut -f1)) became HTML in %e s and %M KiB" \
    build/bin/loadline report "$scratch/many.json" --html "$scratch/many.html" 2>&1
}
