#!/usr/bin/env python3
"""The fusion studies in configs/, on real recordings."""

import tempfile
from pathlib import Path

from fusion_runs import DATA, WESAD, children_cpu_s, run_study

RANK_ONE = 'fusion.q_form="rank_one"'
HEART_ONLY = ('data.features=["hrv"]', 'fusion.branches=["hrv"]')
STUDIES: list[tuple[str, Path, tuple[str, ...]]] = [
    ("fusion-wrist", WESAD, ()),
    ("fusion-wrist-3class", WESAD, ()),
    ("fusion-wrist", DATA / "stress-predict", ()),
    ("fusion-wrist", WESAD, ("fusion.calibrate=false",)),
    ("fusion-wrist-3class", WESAD, ("fusion.calibrate=false",)),
    ("self-care-wrist", WESAD, ()),
    ("self-care-wrist", WESAD, (RANK_ONE,)),
    ("self-care-wrist-3class", WESAD, ()),
    ("self-care-wrist-3class", WESAD, (RANK_ONE,)),
    ("federated-fusion", WESAD, ()),
    ("federated-fusion-3class", WESAD, ()),
    ("federated-fusion", WESAD, HEART_ONLY),
]


def main() -> None:
    for config, data, settings in STUDIES:
        before_s = children_cpu_s()
        with tempfile.TemporaryDirectory() as out:
            scores = run_study(config, data, Path(out), *settings)
        print(f"\n{config} on {data.name}", *settings, f"({children_cpu_s() - before_s:.0f} s)")
        print(scores.round(2).to_string(na_rep=""), flush=True)


if __name__ == "__main__":
    main()
