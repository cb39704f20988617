#!/usr/bin/env python3
"""Tables II and III of Rashid et al.: five sets of wrist sensors by five models, on WESAD."""

import json
import tempfile
from pathlib import Path

from fusion_runs import WESAD, output_of, run_study

SENSORS = ["bvp+eda+temp", "acc+bvp+eda", "bvp+eda", "acc+bvp", "acc+eda"]
MODELS = ["tree", "forest", "adaboost", "lda", "knn"]


def main() -> None:
    branches = [f"{sensors}:{model}" for sensors in SENSORS for model in MODELS]
    settings = (f"fusion.branches={json.dumps(branches)}", "fusion.keep=3", "fusion.row_stride=4")
    for config in ("self-care-wrist-3class", "self-care-wrist"):
        with tempfile.TemporaryDirectory() as out:
            scores = run_study(config, WESAD, Path(out), *settings)
            model = json.loads(output_of("vagus", "inspect", f"{out}/models/kalman/S2.vgm"))
        print(f"\n{config}: accuracy / macro F1\n| sensors |", " | ".join(MODELS), "|")
        for sensors in SENSORS:
            rows = [scores.loc[f"{sensors}:{name}"] for name in MODELS]
            cells = [f"{row.accuracy:.1f} / {row.macro_f1:.1f}" for row in rows]
            print(f"| {sensors} |", " | ".join(cells), "|")
        kept = [branch["name"] for branch in model["fusion"]["branches"]]
        print("least training loss, without S2:", *kept, flush=True)


if __name__ == "__main__":
    main()
