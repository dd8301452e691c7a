# shellcheck shell=bash
# The video plugin's parts of scripts/bench.
# shellcheck source=scripts/benchmarks/nginx.sh
source scripts/benchmarks/nginx.sh

range='Range: bytes=0-524287'

# One tool at 32 connections, each asking for one range after another.
run_tool() {
  case $1 in
    loadline) loadline --set "workload.session_logs=$scratch/ranges.log" --set workload.tls="${tls:-false}" ;;
    wrk) "${pinned[@]}" wrk -t 1 -c 32 -d "${seconds}s" -H "$range" "${site:-http://127.0.0.1:$port}/title.mp4" ;;
    httperf) # it has no time limit, and never sleeps
      "${pinned[@]}" httperf --server 127.0.0.1 --port "$port" --uri /title.mp4 --add-header "$range\n" \
        --num-conns 32 --rate 10000 --num-calls $((seconds * 100)) --recv-buffer 1048576 ;;
  esac
}

bench_ranges() {
  spec=tests/benchmarks/ranges.yaml
  head -c 1M /dev/urandom >"$scratch/files/title.mp4"
  for _ in {1..1000}; do echo "/title.mp4 headers='$range'"; done >"$scratch/ranges.log"
  echo "Ranges of 512 KiB at 32 connections (medians of $rounds rounds)"
  compare loadline wrk httperf
  echo "The same over TLS 1.3"
  site=https://127.0.0.1:$tls_port tls='{verify: false}' compare loadline wrk
}

# watch_with LABEL [LOADLINE_OPTION...]
watch_with() {
  local few
  loadline --set load.clients=100 --set load.warmup=0s "${@:2}"
  few=$(peak_kilobytes)
  loadline --set "load.clients=$viewers" --set load.duration=20s "${@:2}"
  jq -r --arg name "$1" --argjson each "$(((($(peak_kilobytes) - few) * 1000) / (viewers - 100)))" \
    '.trials[0] | "  \($name): \(.verdict), \(.total.ok) of \(.total.scheduled) chunks, \($each) bytes a viewer, "
      + "\(100 * .generator.cpu_s / .duration_s | round)% of a core, "
      + "send lag p99 \(.generator.send_lag_us.p99 | round) us"' "$scratch/report.json"
}

bench_viewers() {
  local viewers=15000
  spec=tests/benchmarks/paced-viewers.yaml
  build/bin/loadline prepare "$spec" --quiet --set "workload.files.dir=$scratch/files" >/dev/null
  echo "15,000 paced viewers on one core, for 20 s"
  watch_with "no links"
  watch_with "links of 10 Mbps" --set 'workload.links=[{bandwidth: 10Mbps, delay: 50ms}]'
}

# Ten minutes in segments of 4 s and 8 KB, in two qualities with separate sound.
bench_streams() {
  local viewers=10000 track
  spec=tests/benchmarks/streams.yaml
  for track in low high sound; do
    { printf '#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXT-X-PLAYLIST-TYPE:VOD\n'
      printf "#EXTINF:4,\n$track-%s.m4s\n" {1..150}
      echo '#EXT-X-ENDLIST'; } >"$scratch/files/$track.m3u8"
    truncate -s 8000 "$scratch/files/$track"-{1..150}.m4s
  done
  printf '%s\n' '#EXTM3U' '#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="a",URI="sound.m3u8"' \
    '#EXT-X-STREAM-INF:BANDWIDTH=30000,AUDIO="a"' low.m3u8 \
    '#EXT-X-STREAM-INF:BANDWIDTH=32000,AUDIO="a"' high.m3u8 >"$scratch/files/master.m3u8"
  echo "10,000 viewers of HLS on one core, for 20 s"
  watch_with "one connection each" --set workload.streams=/high.m3u8
  viewers=9900 # with two descriptors each, within a limit of 20,000
  watch_with "9,900 with separate sound"
}

# wrk cannot keep a server busy with large ranges, so the load is Loadline's.
bench_origin() {
  local origin nginx=$server nginx_port=$port
  spec=tests/benchmarks/ranges.yaml
  head -c 1M /dev/urandom >"$scratch/files/title.mp4"
  for _ in {1..1000}; do echo "/title.mp4 headers='$range'"; done >"$scratch/ranges.log"
  # nginx at its best: over loopback, corking halves its speed.
  sed -i 's/tcp_nopush on/tcp_nopush off/' "$scratch/nginx.conf"
  kill -HUP "$nginx"
  taskset -c "$server_cpu" build/bin/loadline-origin --listen $((port + 1)) --root "$scratch/files" >/dev/null &
  origin=$!
  # In place of the usual one, since here it is the server's CPU time that counts.
  # shellcheck disable=SC2317
  measure() {
    local before process=$origin port=$((nginx_port + 1))
    [[ $1 == origin ]] || { process=$(xargs <"/proc/$nginx/task/$nginx/children") port=$nginx_port; }
    before=$(cpu_nanos "$process")
    run_tool loadline
    jq -r --argjson nanos $(($(cpu_nanos "$process") - before)) \
      '.trials[0] | "\(.total.ok / $nanos * 1e9 | round) \(.throughput_per_s | round)"' "$scratch/report.json"
  }
  echo "Serving cached ranges of 512 KiB, by the server's CPU time (medians of $rounds rounds)"
  compare origin nginx
  kill "$origin"
}

bench_chains() {
  local viewings
  echo "Analysing Netflix-like logs of one viewing a second"
  for viewings in 15000 45000; do
    build/bin/loadline video export video-netflix --format nginx --rate 1 --viewings "$viewings" >"$scratch/access.log"
    /usr/bin/time -f '%e %M' -o "$scratch/time" "${pinned[@]}" \
      build/bin/loadline video chains "$scratch/access.log" --json >/dev/null
    awk -v lines="$(wc -l <"$scratch/access.log")" \
      '{ printf "  %d lines: %.0f a second, in %.0f MB\n", lines, lines / $1, $2 * 1.024e-3 }' "$scratch/time"
  done
}
