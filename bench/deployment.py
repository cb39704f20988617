#!/usr/bin/env python3
"""Rounds of the reference job over TLS, with a process for each client, in Vagus and in Flower.

VAGUS_ROUNDS and VAGUS_CLIENTS set the size, and VAGUS_ONLY picks contenders. See
docs/benchmarks.md.
"""

import os
from functools import partial

from peers import job
from peers.contest import choose, count_from, run_contest, versions
from peers.measure import BENCH, Contender
from peers.vagus_study import write_study


def main() -> None:
    rounds, clients = count_from("VAGUS_ROUNDS", 3), count_from("VAGUS_CLIENTS", job.CLIENTS)
    cores, size = len(os.sched_getaffinity(0)), [str(clients), str(rounds)]
    vagus = ["bash", f"{BENCH}/peers/vagus_tls.sh", *size]
    flower = ["bash", f"{BENCH}/peers/flower.sh", "deploy", *size]
    entry = partial(Contender, rounds=rounds, cores=cores, networked=True)
    field = [
        entry("vagus", "Vagus", vagus, repeats=5, prepare=write_study),
        entry("flower-numpy", "Flower, NumPy clients", [*flower, "numpy"]),
        entry("flower", "Flower, PyTorch clients", [*flower, "torch"]),
    ]
    run_contest(choose(field, on_request=("flower",)), job.synthetic_rows(clients))
    print(f"\n{clients} clients. Versions: {versions('flwr', 'torch', 'numpy')}.")


if __name__ == "__main__":
    main()
