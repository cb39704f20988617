#!/usr/bin/env bash
# The cost of a DP-SGD step; then, on WESAD's wrist recordings, MCC and the audit's AUC against
# epsilon, and each robust rule against faulty clients.
set -euo pipefail

"$VAGUS_BIN/bench_privacy"

data=$VAGUS_DATA/wesad-wrist
if [[ ! -d $data ]]; then
  echo "There is no $data, so the studies are skipped." >&2
  exit
fi
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT
for study in private privacy-tradeoff faulty-clients; do
  "$VAGUS_BIN/vagus" run "configs/$study.toml" --data "$data" --out "$out/$study"
done
