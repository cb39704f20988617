#!/usr/bin/env bash
# mixfml+ beside the published strategies; then what each of its parts adds, on validation rows.
# VAGUS_ONLY picks `compare` or `parts`.

# shellcheck source=bench/studies.sh
source "$(dirname "${BASH_SOURCE[0]}")/studies.sh"

# validation_mcc DATA [KEY=VALUE...]
validation_mcc() {
  study mixtures "$1" seed=100 sweep.seeds=2 split.validation=0.2 sweep.baseline= \
    'federation.strategies=[mixfml+]' "${@:2}" >/dev/null 2>&1
  awk -F, 'NR == 1 { while ($++column != "validation_mcc"); } NR == 2 { printf "%.3f", $column }' \
    "$out/run/results.csv"
}

if wanted compare; then
  study mixtures wesad-wrist
  study mixtures stress-predict
  study hidden-groups wesad-wrist
  study hidden-groups wesad-wrist clients.partition=natural clients.count=0
  "$VAGUS_PYTHON" bench/grouped_table.py >"$out/grouped.csv"
  VAGUS_DATA=$out study mixtures grouped.csv 'federation.strategies=[local,fedavg,fml,mixfml,mixfml+]'
fi
if wanted parts; then
  echo "| change | WESAD | WESAD in 3 groups | Stress-Predict |"
  for change in mixture.signature={outputs,weights,updates,combined} mixture.pull={0,0.1} \
    mixture.{sharpness=0,neighbours=5,beta=0.5,adaptive_alpha=true} 'federation.strategies=[fml]'; do
    echo "| $change | $(validation_mcc wesad-wrist "$change") |" \
      "$(validation_mcc wesad-wrist clients.groups=3 "$change") |" \
      "$(validation_mcc stress-predict "$change") |"
  done
fi
