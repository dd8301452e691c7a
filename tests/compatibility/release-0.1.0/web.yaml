plugin: web
services:
  nginx:
    command: [nginx, -p, "${dir}", -e, stderr, -c, nginx.conf]
    files:
      nginx.conf:
        text: |
          daemon off; master_process off; pid nginx.pid;
          events {}
          http {
            access_log off; client_body_temp_path .; fastcgi_temp_path .; proxy_temp_path .;
            scgi_temp_path .; uwsgi_temp_path .;
            server { listen ${host}:${port}; return 200 '{"name": "$arg_name"}'; }
          }
load: {clients: 2, cycle_time: 20ms, warmup: 0s, duration: 300ms, timeout: 20s, spin: false, seed: 1}
qos: [{success: 100%}]
workload:
  users: {file: users.csv}
  random: {remark: {text: 20}}
  on_start:
    - get: /login
      query: {name: "{{name}}"}
      expect: {status: 200, contains: "{{name}}"}
      extract: {known_as: {json: /name}}
  operations:
    post:
      weight: 1
      steps:
        - {post: /posts, headers: {X-Name: "{{known_as}}"}, json: {text: "{{remark}}"}}
        - parallel: [{get: /a}, {head: /b}]
