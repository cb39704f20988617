"""Writes metrics.json: scikit-learn's scores for a few confusion matrices."""

import json
import warnings
from pathlib import Path

import numpy as np
from sklearn import metrics

CASES = {
    "binary": [[50, 7], [11, 19]],
    "three": [[20, 3, 1], [6, 9, 4], [0, 5, 13]],
    "never_true": [[8, 2, 1], [3, 7, 2], [0, 0, 0]],
    "constant": [[12, 0], [5, 0]],
}


def scores(confusion: list[list[int]]) -> list[float]:
    counts = np.array(confusion)
    truth, predicted = (np.repeat(i.ravel(), counts.ravel()) for i in np.indices(counts.shape))
    return [
        metrics.accuracy_score(truth, predicted),
        metrics.balanced_accuracy_score(truth, predicted),
        metrics.f1_score(truth, predicted, average="binary" if len(counts) == 2 else "macro"),
        metrics.f1_score(truth, predicted, average="macro"),
        metrics.matthews_corrcoef(truth, predicted),
    ]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    cases = {name: {"confusion": case, "scores": scores(case)} for name, case in CASES.items()}
    Path(__file__).with_suffix(".json").write_text(json.dumps(cases) + "\n")
