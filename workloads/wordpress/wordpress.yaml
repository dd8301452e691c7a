name: wordpress
description: Users who log in, post, comment and poll, on Debian's WordPress
plugin: web

vars:
  wordpress_dir: /usr/share/wordpress
  users: 200
  users_file: ${cache_dir}/wordpress-users.csv
  php_fpm: php-fpm8.2
  php_workers: 4

services:
  database:
    package: mariadb-server-core mariadb-client
    files: {mariadb.cnf: ../php-stack/mariadb.cnf}
    setup: [bash, "${spec_dir}/../php-stack/stack.sh", create]
    command: [mariadbd, "--defaults-file=${dir}/mariadb.cnf"]
    socket: database.sock
    ready: {timeout: 60s}
    snapshot: [bash, "${spec_dir}/../php-stack/stack.sh", snapshot]
    reset: [bash, "${spec_dir}/../php-stack/stack.sh", restore]
    tally: [bash, "${spec_dir}/../php-stack/stack.sh", tally, "${spec_dir}/tally.sql"]
  cache:
    package: memcached
    command: [memcached, -l, "${host}", -p, "${port}", -u, "${user}", -t, "1", -m, "256"]
    reset: [bash, "${spec_dir}/../php-stack/stack.sh", flush, "${port}"]
  php:
    package: php-fpm php-mysql php-memcached
    files: {php-fpm.conf: ../php-stack/php-fpm.conf}
    command: ["${php_fpm}", -R, -y, "${dir}/php-fpm.conf", -d, opcache.enable=1]
    socket: php.sock
  web:
    package: nginx-light
    files: {nginx.conf: ../php-stack/nginx.conf}
    command: [nginx, -p, "${dir}", -e, stderr, -c, nginx.conf]
    setup: [bash, "${spec_dir}/install.sh", "${wordpress_dir}", "http://${host}:${port}",
            "${database.dir}/database.sock", "${cache.port}"]

load:
  clients: 20
  think_time: {exponential: {mean: 1s}}
  ramp_up: 20s
  warmup: 5s
  duration: 20s
  timeout: 10s
  spin: false

qos:
  - {percentile: 95, under: {register: 3s, login: 3s, logout: 3s, default: 1s}}

search: {from: 10, precision: 5%, drain: 60s}

workload:
  follow_redirects: false
  random:
    new_password: {secret: 20}
    title: {text: {uniform: {min: 10, max: 50}}}
    remark: {text: {uniform: {min: 40, max: 400}}}
  variables: {post: 1}      # until the feed shows another

  users:
    file: ${users_file}
    count: ${users}
    new: {username: "u{{unique}}", password: "{{new_password}}"}
    create:
      - &log_in
        post: /wp-login.php
        form: {log: "{{username}}", pwd: "{{password}}"}
        expect: {status: 302, headers: {Set-Cookie: wordpress_logged_in_}}
        on_status:
          200:      # the form again, with an error
            - post: /wp-login.php?action=register
              form: {user_login: "{{username}}", user_email: "{{username}}@example.invalid", password: "{{password}}"}
              expect: &registered {status: 302, headers: {Location: checkemail=registered}}

  start_state: logged_out
  operations:
    register:
      weight: 0.5%
      when: logged_out
      steps:
        - set: {newcomer: "n{{unique}}"}
        - post: /wp-login.php?action=register
          form: {user_login: "{{newcomer}}", user_email: "{{newcomer}}@example.invalid", password: "{{new_password}}"}
          expect: *registered
    login:
      weight: 2.5%
      when: logged_out
      then: logged_in
      steps:
        - {<<: *log_in, on_status: {}}
        - {get: "/wp-admin/admin-ajax.php?action=rest-nonce", extract: {nonce: {regex: '^(\w{10})$'}}}
        - {get: /, extract: {logout_nonce: {regex: 'action=logout&(?:amp|#038);_wpnonce=(\w+)'}}}
    logout:
      weight: 2.5%
      when: logged_in
      then: logged_out
      steps:
        - get: /wp-login.php?action=logout&_wpnonce={{logout_nonce}}
          expect: {status: 302, headers: {Location: loggedout=true}}
    home:
      weight: 9.5%
      steps:
        - {get: /, expect: {contains: wp-block-post-title}, assets: true}
    post:
      weight: 20%
      when: logged_in
      steps:
        - post: /?rest_route=/wp/v2/posts&_fields=id
          headers: &signed {X-WP-Nonce: "{{nonce}}"}
          json: {title: "{{title}}", content: "{{remark}}", status: publish}
          expect: &created {status: 201, json_has: /id}
    comment:
      weight: 25%
      when: logged_in
      steps:
        - post: /?rest_route=/wp/v2/comments&_fields=id
          headers: *signed
          json: {post: "{{post|raw}}", content: "{{remark}}"}
          expect: *created
    feed:
      weight: 40%
      when: logged_in
      steps:
        - get: /?rest_route=/wp/v2/posts&per_page=10&_fields=id,title,excerpt
          headers: *signed
          extract: {post: {regex: '"id":(\d+)', pick: random}}
    poll:
      every: 10s
      when: logged_in
      steps:
        - get: /?rest_route=/wp/v2/comments&per_page=5&_fields=id,post,author_name
          headers: *signed
          expect: {json_has: /0/id}
