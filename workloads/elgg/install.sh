#!/usr/bin/env bash
# Installs a copy of an Elgg folder into ./site. The folder itself is only read.
# Usage: install.sh START_DIR ELGG_DIR URL DATABASE_SOCKET MEMCACHED_PORT
set -euo pipefail

elgg=${2/#\~\//$HOME/}
[[ $elgg == /* ]] || elgg=$1/$elgg
if [[ ! -f $elgg/vendor/autoload.php || ! -f $elgg/index.php ]]; then
  echo "$elgg has no index.php and vendor/autoload.php. Set vars.elgg_dir to an unpacked release of Elgg." >&2
  exit 1
fi

# Links are followed, or the installer would write through them.
cp -RL "$elgg" site
chmod -R u+w site
rm -f site/elgg-config/settings.php
mkdir data temporary
for stage in install configure; do
  TMPDIR=$PWD/temporary/ php -d "pdo_mysql.default_socket=$4" -d 'sendmail_path="/bin/cat >/dev/null #"' \
    "$(dirname "$0")/install.php" "$stage" "$3" "$5"
done
