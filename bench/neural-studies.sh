#!/usr/bin/env bash
# The three neural detectors on WESAD's wrist recordings: about an hour on one core.
# VAGUS_ONLY picks some of multibranch, hybrid, hierarchical and mixfml.
set -euo pipefail

out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT

# study NAME [KEY=VALUE...]
study() {
  local setting settings=()
  for setting in "${@:2}"; do settings+=(--set "$setting"); done
  echo "== $*"
  "$VAGUS_BIN/vagus" run "$1" --data "$VAGUS_DATA/wesad-wrist" --out "$out" "${settings[@]}"
}

wanted() { [[ ,${VAGUS_ONLY:-$1}, == *,$1,* ]]; }

if wanted multibranch; then
  study multibranch
  for group in elgendi cvxeda temp; do study multibranch "data.features=[$group]"; done
  study multibranch-baselines
fi
if wanted hybrid; then
  # A third of the windows, in as many batches.
  study hybrid-cnn data.step_s=15 train.batch=167
  brief=(data.step_s=30 train.batch=42 train.rounds=50)
  study hybrid-cnn "${brief[@]}" train.class_weights=false train.monitor=loss
  study hybrid-cnn "${brief[@]}" 'data.features=[pulse]'
  study hybrid-cnn "${brief[@]}" 'data.features=[bvp]' model.kind=mlp train.class_weights=false
fi
if wanted hierarchical; then
  study hierarchical-cnn 'sweep.model.levels=[[1],[2],[3],[1,2],[1,3],[2,3],[1,2,3]]'
fi
if wanted mixfml; then
  personal=('federation.strategies=[central,mixfml]' split.kind=blocked split.test_subjects=0
    split.train_rows=64 train.rounds=30 train.batch=16 train.patience=0 train.scaling=client)
  for kind in multibranch hybrid-cnn hierarchical-cnn; do study "$kind" "${personal[@]}"; done
fi
