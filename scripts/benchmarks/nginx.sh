# shellcheck shell=bash
# One nginx worker that serves $scratch/files, for the parts of scripts/bench that speak HTTP.
# shellcheck source=scripts/benchmarks/tools.sh
source scripts/benchmarks/tools.sh

tls_port=$((port + 2))

# start_server [LOCATION [MAIN_DIRECTIVE]]
# shellcheck disable=SC2120
start_server() {
  local more="${1:-} location = /status { stub_status; } location = /login.json { add_header Set-Cookie id=\$request_id; }
    listen 127.0.0.1:$tls_port ssl http2; ssl_protocols TLSv1.3;
    ssl_certificate $scratch/cert.pem; ssl_certificate_key $scratch/key.pem;"
  openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=bench \
    -keyout "$scratch/key.pem" -out "$scratch/cert.pem" 2>/dev/null
  mkdir -p "$scratch/files"
  ulimit -n "$(ulimit -Hn)"
  sed -e "s|\${dir}|$scratch|; s|\${files}|$scratch/files|; s|\${user}|$(id -un)|" \
    -e "s|\${host}:\${port}|127.0.0.1:$port|; s|\${server_workers}|1|" \
    -e "s|\${server_connections}|$(($(ulimit -n) < 65535 ? $(ulimit -n) : 65535))|" \
    -e 's|access_log .*|access_log off;|' -e "s|^ *root .*|& ${more//$'\n'/}|" \
    workloads/video/nginx.conf >"$scratch/nginx.conf"
  PATH=$PATH:/usr/sbin serve "$scratch/nginx.pid" nginx -p "$scratch" -e stderr -c nginx.conf -g "${2:-}"
}

requests_served() {
  exec 3<>"/dev/tcp/127.0.0.1/$port"
  printf 'GET /status HTTP/1.0\r\n\r\n' >&3
  awk 'NF == 3 && $1 ~ /^[0-9]+$/ { print $3 }' <&3
}
