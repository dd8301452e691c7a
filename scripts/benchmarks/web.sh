# shellcheck shell=bash
# The web plugin's parts of scripts/bench.
# shellcheck source=scripts/benchmarks/nginx.sh
source scripts/benchmarks/nginx.sh

spec=tests/benchmarks/small-replies.yaml
url=http://127.0.0.1:$port/small.html
unset http_proxy HTTP_PROXY all_proxy ALL_PROXY # the peers would heed them

write_small_page() { printf '%200s' '' >"$scratch/files/small.html"; }

# One tool at 64 connections, each asking for one page after another.
run_tool() {
  case $1 in
    loadline) loadline ;;
    bare_curl_loop) "${pinned[@]}" build/bin/bare_curl_loop "$url" 64 "$seconds" ;;
    wrk) "${pinned[@]}" wrk -t 1 -c 64 -d "${seconds}s" "$url" ;;
    hey) "${pinned[@]}" hey -cpus 1 -c 64 -z "${seconds}s" "$url" ;;
    siege) # it can hang while it stops
      printf '%s\n' 'connection = keep-alive' 'protocol = HTTP/1.1' 'parser = false' >"$scratch/siege.conf"
      HOME=$scratch "${pinned[@]}" timeout --foreground -s KILL $((seconds + 3)) \
        siege -R "$scratch/siege.conf" -q -b -c 64 -t "${seconds}S" "$url" ;;
  esac
}

bench_pages() {
  write_small_page
  echo "Replies of 200 bytes at 64 connections (medians of $rounds rounds)"
  compare loadline bare_curl_loop wrk hey siege
}

# The same rate from more and more users, who think for longer and longer.
bench_users() {
  local users few rate=5000
  write_small_page
  echo "$rate requests a second from thinking users on one core"
  for users in 100 1000 10000; do
    loadline --set "load.clients=$users" --set load.warmup=6s --set load.duration=10s \
      --set "load.think_time={exponential: {mean: $((users * 1000 / rate))ms}}"
    few=${few:-$(peak_kilobytes)}
    jq -r --argjson each "$(((($(peak_kilobytes) - few) * 1000) / (users > 100 ? users - 100 : 1)))" \
      '.trials[0] | "  \(.load.clients) users: \(.verdict), \(.total.ok) of \(.total.scheduled) ok, "
        + "\(1e6 * .generator.cpu_s / .total.ok | round) us of CPU each, \($each) bytes for each further user, "
        + "send lag p99 \(.generator.send_lag_us.p99 | round) us"' "$scratch/report.json"
  done
}
