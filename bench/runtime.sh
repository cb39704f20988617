#!/usr/bin/env bash
# The memory of one server under 1,000 TLS clients, and the memory and size of one client.

set -euo pipefail

PATH=$VAGUS_BIN:$PATH
work=$(mktemp -d)
trap 'jobs -pr | xargs -r kill; rm -rf "$work"' EXIT
cd "$work"

# serve NAME STUDY_TEXT starts a server, and sets $server and $address.
serve() {
  vagus-server init --state "$1" --host 127.0.0.1 2>"$1.log"
  echo "$2" >"$1.toml"
  vagus-server serve --state "$1" "$1.toml" --listen 127.0.0.1:0 --status 127.0.0.1:0 \
    --keep-serving 2>>"$1.log" &
  server=$!
  until address=$(grep -oP 'Listening on \K\S+' "$1.log"); do kill -0 $server && sleep 0.1 || exit; done
}

server_mb() { awk -v key="$1:" '$1 == key { printf "%.1f", $2 * 1024 / 1e6 }' /proc/$server/status; }

many_clients() {
  ulimit -n "$(ulimit -Hn)"
  serve crowd 'train.rounds = 20
    federation = { strategies = ["fedavg"], clients = 1000, quorum = 1000 }'
  bench_crowd play --state crowd --server "$address" --clients 1000 &
  local crowd=$! round
  echo "One server, 1,000 TLS clients, FedAvg on a 100-64-16-2 network (synthetic rows)"
  for round in 1 2 5 10 15 20; do
    until grep -q "Round $round of 20: 1000 updates" crowd.log; do
      kill -0 $crowd && sleep 0.2 || exit
    done
    echo "  peak memory by round $round: $(server_mb VmHWM) MB"
  done
  wait $crowd
  awk -v ticks="$(getconf CLK_TCK)" '{ printf "  CPU time, with the handshakes: %.1f s\n",
    ($14 + $15) / ticks }' /proc/$server/stat
  kill $server
}

# one_client TITLE DATA SUBJECT
one_client() {
  serve "$3-server" 'data = { features = ["hrv", "eda", "acc", "temp"], positive = "stress" }
    federation.strategies = ["mixfml"]'
  vagus-server invite --state "$3-server" "$3" 2>/dev/null |
    vagus-client join --state "$3" --server "$address" --token - 2>/dev/null
  command time -f '%M %U %S' -o usage vagus-client train --state "$3" --data "$2" 2>client.log ||
    { cat client.log >&2 && exit 1; }
  awk -v title="$1" '{ printf "  %s: peak memory %.1f MB, CPU time %.1f s\n", title,
    $1 * 1024 / 1e6, $2 + $3 }' usage
  kill $server
}

many_clients
echo "One client, 100 rounds of mixFML on HRV, EDA, ACC and TEMP features"
vagus synth --out synthetic --subjects 1 --minutes 120 2>/dev/null
one_client "two hours of synthetic E4 signals" synthetic S01
if [[ -d $VAGUS_DATA/wesad-wrist ]]; then
  one_client "WESAD S2, a real E4 recording" "$VAGUS_DATA/wesad-wrist" S2
fi
strip -o stripped "$VAGUS_BIN/vagus-client"
stat -c %s stripped | awk '{ printf "  vagus-client, stripped: %.2f MB\n", $1 / 1e6 }'
