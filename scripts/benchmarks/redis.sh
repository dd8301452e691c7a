# shellcheck shell=bash
# The redis plugin's parts of scripts/bench.
# shellcheck source=scripts/benchmarks/tools.sh
source scripts/benchmarks/tools.sh

spec=tests/benchmarks/small-values.yaml
depth=1

start_server() {
  serve "$scratch/pid" redis-server --bind 127.0.0.1 --port "$port" --save '' --dir "$scratch" \
    --pidfile "$scratch/pid" --logfile "$scratch/log"
}

requests_served() {
  redis-cli -p "$port" info commandstats |
    awk -F '[=,]' '/^cmdstat_[gs]et:/ { sum += $2 } END { printf "%.0f", sum }'
}

# redis-benchmark has no mix and no duration. It runs its sets and then its gets, and makes about as many
# requests as Loadline has just made. Its keys are 18 letters and 12 digits.
run_redis_benchmark() {
  local tenth key=mmmmmmmmmmmmmmmmmm__rand_int__
  local command=("${pinned[@]}" redis-benchmark -p "$port" -c 64 -P "$depth" -r 1000 -q)
  tenth=$(tail -1 "$scratch/loadline.rounds" | awk -v seconds="$seconds" '{ printf "%.0f", $2 * seconds / 10 }')
  "${command[@]}" -n "$tenth" set "$key" vvvvvvvvvvvvvvvvvvvvvvvvvvvvvvvv
  "${command[@]}" -n $((9 * tenth)) get "$key"
}

# One tool at 64 connections, 90% get, 30-byte keys and 32-byte values.
run_tool() {
  case $1 in
    loadline) loadline --set plugin=redis --set "workload.pipeline=$depth" ;;
    redis-benchmark) run_redis_benchmark ;;
    memtier_benchmark)
      "${pinned[@]}" memtier_benchmark -s 127.0.0.1 -p "$port" -t 1 -c 64 \
        --test-time "$seconds" --ratio 1:9 -d 32 --key-minimum 1000 --key-maximum 1999 \
        --pipeline "$depth" --key-prefix mmmmmmmmmmmmmmmmmmmmmmmmmm --hide-histogram ;;
  esac
}

bench_redis() {
  local peers
  echo "Requests to Redis at 64 connections, $depth in flight on each (medians of $rounds rounds)"
  mapfile -t peers < <(on_path memtier_benchmark redis-benchmark)
  compare loadline "${peers[@]}"
}

bench_redis_pipeline() { depth=16 bench_redis; }
