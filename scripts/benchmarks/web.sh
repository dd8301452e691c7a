# shellcheck shell=bash
# The web plugin's parts of scripts/bench.
# shellcheck source=scripts/benchmarks/nginx.sh
source scripts/benchmarks/nginx.sh

spec=tests/benchmarks/small-replies.yaml
site=http://127.0.0.1:$port
unset http_proxy HTTP_PROXY https_proxy HTTPS_PROXY all_proxy ALL_PROXY # the peers would heed them

write_small_page() { printf '%200s' '' >"$scratch/files/small.html"; }

# One tool at 64 connections, each asking for one page after another. `settings` go to Loadline.
run_tool() {
  local url=$site/small.html
  case $1 in
    loadline) loadline "${settings[@]}" ;;
    loadline_on_curl) loadline "${settings[@]}" --set workload.engine=curl ;;
    bare_loop) "${pinned[@]}" build/bin/bare_loop "$port" 64 "$seconds" /small.html ;;
    wrk) "${pinned[@]}" wrk -t 1 -c 64 -d "${seconds}s" "$url" ;;
    h2load) "${pinned[@]}" h2load -t 1 -c 64 -m 1 -D "$seconds" "$url" ;;
    hey) "${pinned[@]}" hey -cpus 1 -c 64 -z "${seconds}s" "$url" ;;
    k6) "${pinned[@]}" k6 run --no-usage-report --address '' --quiet --vus 64 --duration "${seconds}s" \
      --env "SITE=$site" tests/benchmarks/session.js ;;
  esac
}
settings=()

bench_pages() {
  write_small_page
  echo "Replies of 200 bytes at 64 connections (medians of $rounds rounds)"
  compare loadline bare_loop wrk loadline_on_curl hey
}

bench_tls() {
  write_small_page
  site=https://127.0.0.1:$tls_port
  settings=(--set workload.tls.verify=false --set workload.http_version=1.1)
  echo "The same over TLS 1.3 (medians of $rounds rounds)"
  compare loadline wrk
}

bench_http2() {
  write_small_page
  settings=(--set workload.tls.verify=false --set workload.http_version=2)
  site=https://127.0.0.1:$tls_port
  echo "HTTP/2 over TLS 1.3, with one stream on each of 64 connections (medians of $rounds rounds)"
  compare loadline h2load loadline_on_curl
}

# wrk makes its plain requests.
bench_session() {
  local peers
  write_small_page
  printf '%-200s' '{"user": {"id": 4711, "name": "Ada"}, "items": [1, 2, 3], "token": "a1b2c3d4e5f6"}' \
    >"$scratch/files/login.json"
  spec=tests/benchmarks/session.yaml
  mapfile -t peers < <(on_path k6)
  echo "A session with a cookie, a check and an extraction (medians of $rounds rounds)"
  compare loadline wrk "${peers[@]}"
}

# The same rate from more and more users, who think for longer and longer.
bench_users() {
  local users round few rate=5000
  write_small_page
  echo "$rate requests a second from thinking users on one core"
  for ((round = 0; round < 3; round++)); do
    for users in 100 10000; do
      loadline --set "load.clients=$users" --set load.warmup=$((users > 100 ? 12 : 1))s --set load.duration=5s \
        --set "load.think_time={exponential: {mean: $((users * 1000 / rate))ms}}"
      ((users > 100)) || few=$(peak_kilobytes)
      jq -r --argjson each "$(((($(peak_kilobytes) - few) * 1000) / (users > 100 ? users - 100 : 1)))" \
        '.trials[0] | "  \(.load.clients) users: \(.verdict), \(.total.ok) of \(.total.scheduled) ok, "
          + "\(1e7 * .generator.cpu_s / .total.ok | round / 10) us of CPU each, \($each) bytes for each further user, "
          + "send lag p99 \(.generator.send_lag_us.p99 | round) us"' "$scratch/report.json"
    done
  done
}

# Users who each open a channel, and wait for five seconds before they open it again.
bench_sockets() {
  local kind users few
  kill "$server" && wait "$server"
  start_server 'location = /room { nchan_subscriber; nchan_channel_id room; }' \
    'load_module /usr/lib/nginx/modules/ngx_nchan_module.so;'
  echo "Idle channels on one worker, to nginx with Nchan"
  for kind in websocket events; do
    for users in 100 10000; do
      loadline --set "load.clients=$users" --set load.ramp_up=5s --set load.duration=5s \
        --set "workload.operations.page.steps=[{$kind: /room}, {think: 5s}]"
      ((users > 100)) || few=$(peak_kilobytes)
    done
    jq -r --arg kind "$kind" --argjson each "$(((($(peak_kilobytes) - few) * 1000) / 9900))" \
      '.trials[0] | "  \($kind): \(.load.clients) users, \(.total.ok) of \(.total.scheduled) openings ok, "
        + "\(.counters.channels_lost) lost, \($each) bytes for each further user"' "$scratch/report.json"
  done
}
