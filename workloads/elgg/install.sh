#!/usr/bin/env bash
# Installs a copy of an Elgg folder into ./site. The folder itself is only read.
# Usage: install.sh START_DIR ELGG_DIR URL DATABASE_SOCKET MEMCACHED_PORT POLLS
# POLLS is true to add the plugin loadline_polls to the copy, or false.
set -euo pipefail

here=$(dirname "$0") url=$3 socket=$4 memcached_port=$5 polls=${6:-true}
elgg=${2/#\~\//$HOME/}
[[ $elgg == /* ]] || elgg=$1/$elgg
if [[ ! -f $elgg/vendor/autoload.php || ! -f $elgg/index.php ]]; then
  echo "$elgg has no index.php and vendor/autoload.php. Set vars.elgg_dir to an unpacked release of Elgg." >&2
  exit 1
fi
if [[ $polls != true && $polls != false ]]; then
  echo "vars.install_polls is \"$polls\". Write true or false." >&2
  exit 1
fi

stage() {
  TMPDIR=$PWD/temporary/ php -d "pdo_mysql.default_socket=$socket" -d 'sendmail_path="/bin/cat >/dev/null #"' \
    "$here/install.php" "$@"
}

no_polls() {
  printf '%s\n' "$1" "$2 To use Elgg's own pages in place of the polls, add --set preset=stock." >&2
  exit 1
}

# Links are followed, or the installer would write through them.
cp -RL "$elgg" site
chmod -R u+w site
rm -f site/elgg-config/settings.php
mkdir data temporary
rm -rf site/mod/loadline_polls
if $polls; then
  cp -RL "$here/loadline_polls" site/mod/
  chmod -R u+w site/mod/loadline_polls
fi
stage install "$url" "$memcached_port"
stage configure
$polls || exit 0

# Elgg exits with 0 after some failures, so these stages are judged by what they print.
reply=$(stage activate) || true
[[ $reply == *'is active.' ]] || no_polls "$reply" "The plugin loadline_polls could not be activated."
for poll in feed chat; do
  reply=$(stage poll "${url}loadline/$poll") || true
  [[ $reply == *'"value":{"items":['* ]] ||
    no_polls "$reply" "The plugin loadline_polls is active, but /loadline/$poll failed to answer with a list of items."
done
