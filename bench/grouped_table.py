"""Prints a synthetic feature table: 18 clients in 3 groups that respond differently to stress."""

import numpy as np

CLIENTS, GROUPS, FEATURES, ROWS, EFFECT = 18, 3, 14, 100, 1.8


def main() -> None:
    random = np.random.default_rng(21)
    responses = random.normal(size=(GROUPS, FEATURES))
    responses *= EFFECT / np.linalg.norm(responses, axis=1, keepdims=True)
    print("subject,label", *(f"f_{j}" for j in range(FEATURES)), sep=",")
    for client in range(CLIENTS):
        own = 0.2 * EFFECT * random.normal(size=FEATURES) / FEATURES**0.5
        response, level = responses[client % GROUPS] + own, random.normal(size=FEATURES)
        for _ in range(ROWS):
            stressed = random.random() < 0.4
            row = level + stressed * response + random.normal(size=FEATURES)
            label = "stress" if stressed else "rest"
            print(f"c{client:02}", label, *(f"{value:.3f}" for value in row), sep=",")


if __name__ == "__main__":
    main()
