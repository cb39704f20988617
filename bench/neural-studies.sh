#!/usr/bin/env bash
# The three neural detectors on WESAD's wrist recordings: about an hour on one core.
# VAGUS_ONLY picks some of multibranch, hybrid, hierarchical and mixfml.

# shellcheck source=bench/studies.sh
source "$(dirname "${BASH_SOURCE[0]}")/studies.sh"

# on_wesad NAME [KEY=VALUE...]
on_wesad() {
  echo "== $*"
  study "$1" wesad-wrist "${@:2}"
}

if wanted multibranch; then
  on_wesad multibranch
  for group in elgendi cvxeda temp; do on_wesad multibranch "data.features=[$group]"; done
  on_wesad multibranch-baselines
fi
if wanted hybrid; then
  # A third of the windows, in as many batches.
  on_wesad hybrid-cnn data.step_s=15 train.batch=167
  brief=(data.step_s=30 train.batch=42 train.rounds=50)
  on_wesad hybrid-cnn "${brief[@]}" train.class_weights=false train.monitor=loss
  on_wesad hybrid-cnn "${brief[@]}" 'data.features=[pulse]'
  on_wesad hybrid-cnn "${brief[@]}" 'data.features=[bvp]' model.kind=mlp train.class_weights=false
fi
if wanted hierarchical; then
  on_wesad hierarchical-cnn 'sweep.model.levels=[[1],[2],[3],[1,2],[1,3],[2,3],[1,2,3]]'
fi
if wanted mixfml; then
  personal=('federation.strategies=[central,mixfml]' split.kind=blocked split.test_subjects=0
    split.train_rows=64 train.rounds=30 train.batch=16 train.patience=0 train.scaling=client)
  for kind in multibranch hybrid-cnn hierarchical-cnn; do on_wesad "$kind" "${personal[@]}"; done
fi
