#!/usr/bin/env bash
# Enrols a vagus-client for each client of the reference job, and trains them over TLS.
# measure.py gives it namespaces of its own: every port is free, and no process outlives it.
# Usage: vagus_tls.sh CLIENTS ROUNDS

set -euo pipefail

clients=$1 rounds=$2
address=127.0.0.1:7443
mapfile -t subjects < <(seq -f 'S%g' 0 $((clients - 1)))
trap 'tail -n 5 server.log' ERR

vagus-server init --state server --host 127.0.0.1
: >server.log
vagus-server serve --state server study.toml --listen $address --set "train.rounds=$rounds" \
  --set "federation.clients=$clients" --set "federation.quorum=$clients" 2>server.log &
until grep -q 'Listening on' server.log; do
  kill -0 $! 2>/dev/null || wait $!
  sleep 0.01
done

for subject in "${subjects[@]}"; do
  vagus-server invite --state server "$subject" |
    vagus-client join --state "$subject" --server $address --token -
  vagus-client train --state "$subject" --data "$subject.train.csv" &
done
for _ in server "${subjects[@]}"; do wait -n; done

grep -oP "^\S+(?= Round \d+ of $rounds: $clients updates)" server.log |
  date --file - '+round %s.%N' >record
for subject in "${subjects[@]}"; do
  vagus-client predict "$subject/model.vgm" "$subject.test.csv" | cut -d, -f2 |
    paste -d, - "$subject.test.csv" | tail -n +2
done | awk -F, '{ hits += $1 == $3 } END { print "accuracy", hits / NR }' >>record
