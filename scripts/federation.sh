#!/usr/bin/env bash
# Enrols and trains a server and three clients as local processes, on synthetic data, and compares
# their models with the simulator's. It is what docker-compose.yml does with containers.
# Usage: scripts/federation.sh [OPTION_OF_SERVE...]      such as --set train.rounds=20
#
#   VAGUS_BIN   the folder of the built programs, in place of building them
#   VAGUS_OUT   a new folder for the state folders and logs; by default one under results/

source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

if [[ -z ${VAGUS_BIN:-} ]]; then
  install_packages build
  build release
fi
PATH=$(realpath "${VAGUS_BIN:-$root/build/bin}"):$PATH
out=${VAGUS_OUT:-$root/results/federation-$(date +%Y%m%d-%H%M%S)}
[[ ! -e $out/server ]] || refuse "$out holds a federation already. Choose another VAGUS_OUT."
mkdir -p "$out"
cd "$out"
trap 'jobs -pr | xargs -r kill' EXIT

subjects=(S01 S02 S03)
vagus synth --out data --subjects ${#subjects[@]}
vagus-server init --state server --host 127.0.0.1
: >server.log
vagus-server serve --state server "$root/configs/federation.toml" --listen 127.0.0.1:0 \
  --status 127.0.0.1:0 "$@" 2> >(tee server.log >&2) &
server=$!
until address=$(grep -oP 'Listening on \K\S+' server.log); do
  kill -0 $server 2>/dev/null || wait $server
  sleep 0.1
done

for subject in "${subjects[@]}"; do
  vagus-server invite --state server "$subject" |
    vagus-client join --state "$subject" --server "$address" --token -
  vagus-client train --state "$subject" --data data 2>"$subject.log" &
done
for _ in server "${subjects[@]}"; do
  wait -n || { tail -n 2 S*.log >&2 && exit 1; }
done

vagus run server/served.toml --data data --out simulated >/dev/null 2>simulated.log
weights_of() { vagus inspect "$1" | grep -oP '"weights_sha256": "\K\w+'; }
for subject in "${subjects[@]}"; do
  weights=$(weights_of "$subject/model.vgm")
  if [[ $weights != "$(weights_of simulated/models/*/"$subject.vgm")" ]]; then
    say "$subject's weights differ from the simulator's."
    exit 1
  fi
  echo "$subject $weights, as in the simulator"
done
say "The report, on synthetic data, is $PWD/server/report.html"
