"""Writes classical.json: scikit-learn's models on a generated table of three classes."""

import json
from pathlib import Path

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import AdaBoostClassifier, ExtraTreesClassifier, RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

WIDTH = 6
PRIMES = (2, 3, 5, 7, 11, 13, 17)


def table(first: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Rows first .. first + count - 1 of the table that classical_test.cpp also makes."""
    rows = np.arange(first, first + count)[:, None]
    x = 2 * np.modf(rows * np.sqrt(PRIMES))[0] - 1
    score = x[:, 0] + x[:, 1] * x[:, 2] + 0.5 * x[:, 3] + 0.3 * x[:, 6]
    return x[:, :WIDTH].astype(np.float32), np.digitize(score, [-0.3, 0.5])


class SoftVotes(SVC):
    def predict_proba(self, x: np.ndarray) -> np.ndarray:
        """Each of the three pairs of classes shares a vote by the sigmoid of its decision."""
        ab, ac, bc = 1 / (1 + np.exp(-self.decision_function(x).T))
        return np.c_[ab + ac, 1 - ab + bc, 2 - ac - bc] / 3


def main() -> None:
    small, probe = table(1, 200), table(5001, 8)[0]
    exact = {
        "tree": DecisionTreeClassifier(criterion="entropy", min_samples_split=20, max_depth=3),
        "lda": LinearDiscriminantAnalysis(solver="lsqr"),
        "logistic": LogisticRegression(C=1 / (0.01 * 200), tol=1e-10, max_iter=1000),
        "knn": KNeighborsClassifier(9),
        "svm": SoftVotes(decision_function_shape="ovo"),
        "balanced_svm": SoftVotes(decision_function_shape="ovo", class_weight="balanced"),
        "large_leaves": DecisionTreeClassifier(criterion="entropy", min_samples_leaf=25),
    }
    growth = {"criterion": "entropy", "min_samples_split": 20, "random_state": 0}
    randomised = {
        "tree": DecisionTreeClassifier(**growth),
        "forest": RandomForestClassifier(**growth),
        "extra_trees": ExtraTreesClassifier(**growth),
        "adaboost": AdaBoostClassifier(
            DecisionTreeClassifier(**growth), n_estimators=100, random_state=0
        ),
    }
    train, test = table(1, 1500), table(5001, 4000)
    reference = {
        "probabilities": {
            name: model.fit(*small).predict_proba(probe).astype(float).round(6).tolist()
            for name, model in exact.items()
        },
        "accuracy": {name: model.fit(*train).score(*test) for name, model in randomised.items()},
    }
    Path(__file__).with_suffix(".json").write_text(json.dumps(reference) + "\n")


if __name__ == "__main__":
    main()
