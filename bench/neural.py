#!/usr/bin/env python3
"""An epoch of each neural detector, in Vagus and in PyTorch: one core each, by CPU time.

Both train the same layers in float32 with dropout and Adam, on random rows, in batches of the
paper's size. The quickest of several epochs counts; for PyTorch, also the quicker memory format.
"""

import os
import subprocess
import sys
import time
from pathlib import Path

import torch

sys.path.append(str(Path(__file__).parents[1] / "tests" / "reference"))
from detectors import NETWORKS

EPOCHS = 4
JOBS = [("multibranch", 20480, 2048), ("hybrid-cnn", 1000, 500), ("hierarchical-cnn", 1024, 64)]


def pytorch_epoch_s(name: str, rows: int, batch: int, layout: torch.memory_format) -> float:
    network = NETWORKS[name](0.2)
    for parameter in network.parameters():
        if parameter.dim() == 4:
            parameter.data = parameter.data.to(memory_format=layout)
    optimizer = torch.optim.Adam(network.parameters(), weight_decay=1e-4, fused=True)
    x, labels = torch.randn(rows, network.columns), torch.randint(network.classes, (rows,))
    times_s = []
    for _ in range(EPOCHS):
        started = time.process_time()
        for chosen in torch.randperm(rows).split(batch):
            optimizer.zero_grad()
            network.loss(x[chosen], labels[chosen]).backward()
            optimizer.step()
        times_s.append(time.process_time() - started)
    return min(times_s)


def vagus_epoch_s(name: str, rows: int, batch: int) -> float:
    program = Path(os.environ["VAGUS_BIN"]) / "bench_neural"
    options = [f"--rows={rows}", f"--batch={batch}", f"--epochs={EPOCHS}"]
    return float(subprocess.check_output([program, "run", name, *options]))


def main() -> None:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(1)
    print(f"One epoch on random rows, in CPU milliseconds; PyTorch {torch.__version__}")
    print(f"{'':18}{'rows':>7}{'batch':>7}{'PyTorch':>9}{'Vagus':>8}{'speed-up':>10}")
    for name, rows, batch in JOBS:
        layouts = [torch.contiguous_format] + [torch.channels_last] * (name == "hierarchical-cnn")
        peer = 1000 * min(pytorch_epoch_s(name, rows, batch, layout) for layout in layouts)
        ours = 1000 * vagus_epoch_s(name, rows, batch)
        print(f"{name:18}{rows:7}{batch:7}{peer:9.0f}{ours:8.0f}{peer / ours:9.1f}x")


if __name__ == "__main__":
    main()
