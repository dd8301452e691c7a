name: elgg
description: CloudSuite's social network of nine operations, on an Elgg that you supply
plugin: web

vars:
  elgg_dir:           # an unpacked Elgg 6; or pass --server URL
  install_polls: true # whether its copy gets the plugin loadline_polls
  users: 200
  users_file: ${cache_dir}/elgg-users.csv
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
    package: php-fpm php-mysql php-memcached php-gd php-intl php-mbstring php-xml
    files: {php-fpm.conf: ../php-stack/php-fpm.conf}
    command: ["${php_fpm}", -R, -y, "${dir}/php-fpm.conf", -d, opcache.enable=1]
    socket: php.sock
  web:
    package: nginx-light
    files: {nginx.conf: ../php-stack/nginx.conf}
    command: [nginx, -p, "${dir}", -e, stderr, -c, nginx.conf]
    setup: [bash, "${spec_dir}/install.sh", "${start_dir}", "${elgg_dir}", "http://${host}:${port}/",
            "${database.dir}/database.sock", "${cache.port}", "${install_polls}"]
    reset: [rm, -rf, data/caches]

load:
  clients: 10
  think_time: {exponential: {mean: 2s}}
  ramp_up: 5s
  warmup: 10s
  duration: 60s
  timeout: 10s
  spin: false

qos:
  - {percentile: 95, under: {register: 3s, login: 3s, logout: 3s, default: 1s}}

search: {from: 5, precision: 5%, drain: 60s}

workload:
  follow_redirects: false     # Elgg answers many failures with a redirect to a page that loads well
  random:
    new_password: {secret: 20}
    remark: {text: {uniform: {min: 20, max: 140}}}
    subject: {text: 20}
  variables: {feed_cursor: 0, has_polls: 1}

  users:
    file: ${users_file}
    count: ${users}
    new: {username: "u{{unique}}", password: "{{new_password}}"}
    save: [guid]
    create:
      - &front_page
        get: /
        extract: &tokens
          ts: {regex: '"__elgg_ts":(\d+)'}
          token: {regex: '"__elgg_token":"([\w-]+)"'}
      - &log_in
        post: /action/login
        headers: &ajax {X-Requested-With: XMLHttpRequest, X-Elgg-Ajax-API: "2"}
        query: &signed {__elgg_ts: "{{ts}}", __elgg_token: "{{token}}"}
        form: {username: "{{username}}", password: "{{password}}"}
        extract: {guid: {json: /value/user/guid}}
        on_status:
          401:
            - post: /action/register
              headers: *ajax
              query: *signed
              form: {name: "{{username}}", username: "{{username}}", email: "{{username}}@example.invalid",
                     password: "{{password}}", password2: "{{password}}"}
              extract: {guid: {json: /value/user/guid}}

  start_state: logged_out
  operations:
    register:
      weight: 0.5%
      when: logged_out
      steps: &register
        - {get: /register, extract: *tokens}
        - set: {newcomer: "n{{unique}}", chosen_password: "{{new_password}}"}
        - post: /action/register
          headers: *ajax
          query: *signed
          form: {name: "{{newcomer}}", username: "{{newcomer}}", email: "{{newcomer}}@example.invalid",
                 password: "{{chosen_password}}", password2: "{{chosen_password}}"}
          expect: {json_has: /value/user/guid}
        - new_session     # registering logs the newcomer in
    login:
      weight: 2.5%
      when: logged_out
      then: logged_in
      steps: &login
        - {get: /login, extract: *tokens}
        - {<<: *log_in, on_status: {}}
    logout:
      weight: 2.5%
      when: logged_in
      then: logged_out
      steps:
        - &log_out {post: /action/logout, headers: *ajax, query: *signed, expect: &done {json_has: /forward_url, json_lacks: /error}}
        - *front_page     # where Elgg sends the browser
    home:
      weight: 5%
      steps: &home
        - {<<: *front_page, assets: true}
    wall_post:
      weight: 20%
      when: logged_in
      steps: &wall_post
        - post: /action/thewire/add
          headers: *ajax
          query: *signed
          form: {description: "{{remark}}", body: "{{remark}}"}     # `body` until Elgg 6.1
          expect: {matches: 'thewire\\/view\\/\d+'}
    friend_request:
      weight: 10%
      when: logged_in
      steps: &friend_request
        - pick_user: {as: friend, order: in_turn}
        - post: /action/friends/add
          headers: *ajax
          query: *signed
          form: &friend {friend: "{{friend.guid}}"}
          expect: &announced {json_has: /_elgg_msgs/success/0}
          on_status:
            400:      # they are friends already
              - {post: /action/friends/remove, headers: *ajax, query: *signed, form: *friend, expect: *done}
              - {post: /action/friends/add, headers: *ajax, query: *signed, form: *friend, expect: *announced}
    send_message:
      weight: 17%
      when: logged_in
      steps: &send_message
        - pick_user: {as: recipient, among: clients}
        - post: /action/messages/send
          headers: *ajax
          query: *signed
          form: {"recipients[]": "{{recipient.guid}}", subject: "{{subject}}", body: "{{remark}}"}
          expect: {json_has: /value/sent_guid}
    receive_message:
      weight: 17%
      when: logged_in
      steps: &receive_message
        - if: "{{has_polls}} == 0"
          then:
            - &inbox_instead
              name: &stand_in stock page (no plugin)
              <<: &inbox_page {get: "/messages/inbox/{{username}}", expect: &own_page {contains: '"user":{"guid":{{guid}},'}}
          else:
            - get: /loadline/chat
              headers: *ajax
              expect: {json_has: /value/items}
              on_status: {404: [&no_plugin {set: {has_polls: 0}}, *inbox_instead]}
    live_feed:
      weight: 25.5%
      when: logged_in
      steps: &live_feed
        - if: "{{has_polls}} == 0"
          then:
            - &activity_instead
              name: *stand_in
              <<: &activity_page {get: /activity, expect: *own_page}
          else:
            - get: /loadline/feed
              headers: *ajax
              query: {after: "{{feed_cursor}}"}
              extract: {feed_cursor: {json: /value/cursor}}
              on_status: {404: [*no_plugin, *activity_instead]}

presets:
  stock:      # Elgg's own pages in place of the polls
    vars.install_polls: false
    workload.operations.receive_message.steps: [*inbox_page]
    workload.operations.live_feed.steps: [*activity_page]
  matrix:     # CloudSuite's released driver
    workload.first: home
    workload.operations: &matrix
      home: {steps: *home, next: login}
      register: {steps: *register, next: home}
      login: {steps: *login, then: logged_in, next: &active {wall_post: 30, send_message: 55, friend_request: 9, logout: 1}}
      wall_post: {steps: *wall_post, next: *active}
      send_message: {steps: *send_message, next: *active}
      friend_request: {steps: *friend_request, next: *active}
      logout: {steps: [*log_out], then: logged_out, next: {home: 90, register: 10}}
      live_feed: {steps: *live_feed, when: logged_in, every: 10s}
      receive_message: {steps: *receive_message, when: logged_in, every: 10s}
  stock-matrix:
    vars.install_polls: false
    workload.first: home
    workload.operations: *matrix
    workload.operations.receive_message.steps: [*inbox_page]
    workload.operations.live_feed.steps: [*activity_page]
