"""Writes kalman.json: filterpy's states under the wrist constants of Rashid et al."""

import json
from pathlib import Path

import numpy as np
from filterpy.common import Q_discrete_white_noise
from filterpy.kalman import KalmanFilter

WINDOWS = 12
BRANCHES = 2
PUBLISHED = {  # x0, r, epsilon, gamma
    2: ([0.8, 0.2], 0.5, 0.7, [0.667, 1.1]),
    3: ([0.8, 0.1, 0.1], 2.0, 0.4, [0.278, 1.0, 1.0]),
}


def states(answers: np.ndarray, q_form: str, r_form: str) -> list[list[float]]:
    classes = answers.shape[-1]
    x0, r, epsilon, gamma = PUBLISHED[classes]
    kalman = KalmanFilter(dim_x=classes, dim_z=classes)
    kalman.x, kalman.P, kalman.H = np.array(x0), 0.01 * np.eye(classes), np.eye(classes)
    rank_one = Q_discrete_white_noise(classes, var=5e-4)
    kalman.Q = rank_one if q_form == "rank_one" else 5e-4 * np.eye(classes)
    after_each_window = []
    for window in answers:
        kalman.predict()
        for answer in window[window.max(axis=1) > epsilon]:
            z = answer * gamma
            noise = r * (1 - z) if r_form == "confidence" else np.full(classes, r)
            kalman.update(z, R=np.diag(noise**2))
        after_each_window.append(kalman.x.round(10).tolist())
    return after_each_window


def main() -> None:
    random = np.random.default_rng(1)
    reference: dict[int, dict[str, object]] = {}
    for classes in PUBLISHED:
        # Multiples of 1/256 are exact in float32.
        answers = (random.dirichlet([2] * classes, (WINDOWS, BRANCHES)) * 256).round() / 256
        reference[classes] = {"answers": answers.tolist()} | {
            f"{q_form}-{r_form}": states(answers, q_form, r_form)
            for q_form in ("diagonal", "rank_one")
            for r_form in ("confidence", "constant")
        }
    Path(__file__).with_suffix(".json").write_text(json.dumps(reference) + "\n")


if __name__ == "__main__":
    main()
