"""Writes privacy.json: epsilon from Opacus's Renyi accountant, over a grid of 30 settings."""

import itertools
import json
from pathlib import Path

from opacus.accountants.analysis.rdp import compute_rdp, get_privacy_spent

ORDERS = [tenths / 10 for tenths in range(11, 110)] + [*range(11, 64), 128, 256, 512, 1024]
NOISES = (0.6, 1.0, 2.0, 5.0, 20.0)
# Sample rate, steps and delta.
RUNS = (
    (0.001, 100_000, 1e-6),
    (0.01, 1000, 1e-5),
    (0.1, 1, 1e-5),
    (0.25, 2000, 1e-5),
    (0.5, 40, 1e-8),
    (1.0, 20, 1e-3),
)


def main() -> None:
    grid = []
    for noise, (rate, steps, delta) in itertools.product(NOISES, RUNS):
        rdp = compute_rdp(q=rate, noise_multiplier=noise, steps=steps, orders=ORDERS)
        epsilon, _ = get_privacy_spent(orders=ORDERS, rdp=rdp, delta=delta)
        grid.append([noise, rate, steps, delta, float(epsilon)])
    Path(__file__).with_suffix(".json").write_text(json.dumps({"grid": grid}) + "\n")


if __name__ == "__main__":
    main()
