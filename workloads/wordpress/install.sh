#!/usr/bin/env bash
# Installs a copy of WordPress into ./site.
# Usage: install.sh WORDPRESS_DIR URL DATABASE_SOCKET MEMCACHED_PORT
set -euo pipefail
own=$(dirname "$0")

if [[ ! -d $1/wp-content/themes/twentytwentythree ]]; then
  echo "$1 holds no WordPress with its theme. Install them: scripts/setup web, or" >&2
  echo "sudo apt-get install nginx wordpress wordpress-theme-twentytwentythree" >&2
  exit 1
fi
mkdir site
cp -RL "$1"/* site
mkdir -p site/wp-content/mu-plugins
cp "$own/wp-config.php" site
cp "$own/object-cache.php" site/wp-content
cp "$own/benchmark.php" site/wp-content/mu-plugins
printf '<?php\nconst WP_HOME = "%s", WP_SITEURL = WP_HOME, MEMCACHED_PORT = %d;\n' "$2" "$4" >site/place.php
php -d "mysqli.default_socket=$3" -d 'sendmail_path="/bin/cat >/dev/null #"' "$own/install.php"
