#!/usr/bin/env bash
# Looks after the PHP stack's data. It runs in the folder of the service that calls it.
# Usage: stack.sh create | snapshot | restore | tally SQL_FILE | flush PORT
set -euo pipefail
PATH=$PATH:/usr/sbin
own=--defaults-file=$PWD/mariadb.cnf

case ${1:-} in
  create)
    mkdir data
    echo 'CREATE DATABASE site;' >create.sql
    mariadb-install-db --no-defaults --datadir=./data --skip-test-db --skip-name-resolve --extra-file=create.sql
    ;;
  snapshot) mariadb-dump "$own" --add-drop-database --databases site >snapshot.sql ;;
  restore) mariadb "$own" <snapshot.sql ;;
  tally) mariadb "$own" --skip-column-names site <"$2" ;;
  flush)
    exec 3<>"/dev/tcp/127.0.0.1/$2"
    printf 'flush_all\r\n' >&3
    read -r answer <&3
    [[ $answer == OK* ]]
    ;;
  *)
    sed -n 's/^# Usage/usage/p' "$0" >&2
    exit 2
    ;;
esac
