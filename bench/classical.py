#!/usr/bin/env python3
"""The classical models beside scikit-learn's, leaving one WESAD subject out of the same table.

The table has every sixth labelled window, and the BVP, EDA and TEMP features. The time of Vagus is
that of the whole `vagus run`; scikit-learn's is that of `fit` alone. Both are CPU times.
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from fusion_runs import children_cpu_s, labelled_wrist_table, run_study
from sklearn.base import ClassifierMixin
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import AdaBoostClassifier, RandomForestClassifier
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeClassifier

GROWTH = {"criterion": "entropy", "min_samples_split": 20}
PEERS: dict[str, tuple[int, Callable[[int], ClassifierMixin]]] = {  # seeds to average, and a maker
    "tree": (10, lambda seed: DecisionTreeClassifier(**GROWTH, random_state=seed)),
    "forest": (2, lambda seed: RandomForestClassifier(**GROWTH, random_state=seed)),
    "adaboost": (
        1,
        lambda seed: AdaBoostClassifier(
            DecisionTreeClassifier(**GROWTH), n_estimators=100, random_state=seed
        ),
    ),
    "lda": (1, lambda _: LinearDiscriminantAnalysis()),
    "knn": (1, lambda _: KNeighborsClassifier(9)),
}


def run_peer(model: ClassifierMixin, table: pd.DataFrame) -> tuple[float, float]:
    """Accuracy in percent, and seconds."""
    features = table.filter(regex="^(bvp|eda|temp)_")
    right, seconds = 0, 0.0
    for subject in table.subject.unique():
        test = (table.subject == subject).to_numpy()
        scaled = StandardScaler().fit(features[~test]).transform(features)
        scaled = np.clip(np.nan_to_num(scaled), -10, 10)
        start = time.process_time()
        model.fit(scaled[~test], table.label[~test])
        seconds += time.process_time() - start
        right += (model.predict(scaled[test]) == table.label[test]).sum()
    return 100 * right / len(table), seconds


def run_ours(name: str, seed: int, folder: Path) -> tuple[float, float]:
    branch = f"bvp+eda+temp:{name}"
    settings = (f'fusion.branches=["{branch}"]', f"seed={seed}")
    before_s = children_cpu_s()
    scores = run_study("self-care-wrist-3class", folder / "table.csv", folder / "out", *settings)
    return scores.accuracy[branch], children_cpu_s() - before_s


def main() -> None:
    table = labelled_wrist_table().iloc[::6]
    print(f"{len(table)} rows, three classes")
    print("| model | accuracy | scikit-learn's | seconds | scikit-learn's |")
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(f"{folder}/table.csv", index=False)
        for name, (seeds, make) in PEERS.items():
            ours = np.mean([run_ours(name, seed, Path(folder)) for seed in range(seeds)], axis=0)
            peer = np.mean([run_peer(make(seed), table) for seed in range(seeds)], axis=0)
            print(f"| {name} | {ours[0]:.1f} | {peer[0]:.1f} | {ours[1]:.2f} | {peer[1]:.2f} |")


if __name__ == "__main__":
    main()
