# shellcheck shell=bash
# What the parts of scripts/bench share. A plugin's part sets `spec`, and defines start_server,
# requests_served and run_tool.

rounds=${ROUNDS:-7}
seconds=${RUN_SECONDS:-3}
spec=
port=$((20000 + RANDOM % 10000))
scratch=$(mktemp -d)
server=
trap '[[ -z $server ]] || { kill "$server"; wait "$server"; }; rm -r "$scratch"' EXIT

mapfile -t cpus < <(
  awk '/^Cpus_allowed_list/ { n = split($2, parts, ",")
    for (i = 1; i <= n; i++) {
      m = split(parts[i], ends, "-")
      for (cpu = ends[1]; cpu <= ends[m]; cpu++) print cpu
    } }' /proc/self/status
)
if [[ ${#cpus[@]} -lt 2 ]]; then
  echo "scripts/bench needs two CPUs." >&2
  exit 1
fi
server_cpu=${cpus[0]}
client_cpu=${cpus[-1]}

pinned=(taskset -c "$client_cpu")

# serve READY_FILE COMMAND...: the server makes the file once it listens on $port.
serve() {
  taskset -c "$server_cpu" "${@:2}" &
  server=$!
  for _ in {1..100}; do [[ -s $1 ]] || sleep 0.05; done
  if [[ ! -s $1 ]]; then
    echo "The server did not start on port $port. Run this again, for another port." >&2
    exit 1
  fi
}

median() { sort -g | awk '{ all[NR] = $1 } END { print all[int((NR + 1) / 2)] }'; }

column_median() { cut -d' ' -f"$1" "${2:-$scratch/rounds}" | median; }

# Exit codes 1 and 3 are verdicts, which a benchmark of the generator does not mind; 124 is
# from stop_after.
loadline() {
  /usr/bin/time -f %M -o "$scratch/memory" "${pinned[@]}" \
    timeout -s INT "${stop_after:-600}" build/bin/loadline run "$spec" --server "${site:-127.0.0.1:$port}" --quiet \
    --report "$scratch/report.json" --set "load.duration=${seconds}s" "$@" >/dev/null ||
    [[ $? =~ ^(1|3|124)$ ]]
}

# Prints requests per client CPU-second, then per second. The server counts the requests and the
# shell the CPU time, start-up included, in the same way for every tool.
measure() {
  local before TIMEFORMAT='%U %S %R'
  before=$(requests_served)
  { time run_tool "$@" >"$scratch/output" 2>&1; } 2>"$scratch/time" || cat "$scratch/output" >&2
  awk -v served=$(($(requests_served) - before)) \
    '{ printf "%.0f %.0f\n", served / ($1 + $2), served / $3 }' "$scratch/time"
}

# compare TOOL...: the first against the others, in interleaved rounds.
compare() {
  local tool round
  for ((round = 0; round < rounds; round++)); do
    for tool in "$@"; do measure "$tool" >>"$scratch/$tool.rounds"; done
  done
  printf '  %-20s %14s %12s   %s\n' tool per-CPU-second per-second "$1 / tool (range)"
  for tool in "$@"; do
    paste "$scratch/$1.rounds" "$scratch/$tool.rounds" |
      awk '{ printf "%.2f\n", ($3 > 0 ? $1 / $3 : 0) }' | sort -g >"$scratch/ratios"
    printf '  %-20s %14s %12s   %s (%s to %s)\n' "$tool" \
      "$(column_median 1 "$scratch/$tool.rounds")" "$(column_median 2 "$scratch/$tool.rounds")" \
      "$(median <"$scratch/ratios")" "$(head -1 "$scratch/ratios")" "$(tail -1 "$scratch/ratios")"
  done
  rm "$scratch"/*.rounds
}

cpu_nanos() { awk '{ sum += $1 } END { printf "%.0f", sum }' /proc/"$1"/task/*/schedstat; }

on_path() {
  local tool
  for tool in "$@"; do if command -v "$tool" >/dev/null; then echo "$tool"; fi; done
}

peak_kilobytes() { tail -1 "$scratch/memory" | awk '{ printf "%.0f", $1 * 1.024 }'; }
