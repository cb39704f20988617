#!/usr/bin/env bash
# The three neural detectors on WESAD's wrist recordings: over two hours on one core.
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
  on_wesad hybrid-cnn
  on_wesad hybrid-cnn train.class_weight_power=0.5
  # A sixth of the windows, in as many batches.
  brief=(data.step_s=30 train.batch=84 train.monitor=recall)
  for groups in wave,bvp pulse,bvp wave; do
    on_wesad hybrid-cnn "${brief[@]}" "data.features=[$groups]"
  done
  on_wesad hybrid-cnn "${brief[@]}" train.class_weight_power=0.5
fi
if wanted hierarchical; then
  on_wesad hierarchical-cnn 'sweep.model.levels=[[1],[2],[3],[1,2],[1,3],[2,3],[1,2,3]]'
fi
if wanted mixfml; then
  personal=('federation.strategies=[central,mixfml]' split.kind=blocked split.test_subjects=0
    split.train_rows=64 train.rounds=30 train.batch=16 train.patience=0 train.scaling=client)
  for kind in multibranch hybrid-cnn hierarchical-cnn; do on_wesad "$kind" "${personal[@]}"; done
fi
