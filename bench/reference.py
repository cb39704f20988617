#!/usr/bin/env python3
"""The reference job, in Vagus and as a PyTorch loop over clients: same rows, one core each.

mixFML with 25 clients of 28 rows and 100 features, a 100-64-16-2 network with dropout, and 100
rounds of 5 epochs in batches of 16 under Adam. Times are CPU time, without start-up and scoring.
"""

import argparse
import copy
import os
import subprocess
import tempfile
import time
from pathlib import Path

import torch
import torch.nn.functional as F
from torch import Tensor, nn

CLIENTS, FEATURES, TRAIN_ROWS, TEST_ROWS = 25, 100, 28, 200
EPOCHS, BATCH = 5, 16


def synthetic_rows() -> Tensor:
    """Clients by rows by features, then the label. Each client's response is partly its own."""
    labels = (torch.arange(TRAIN_ROWS + TEST_ROWS) % 2).float().expand(CLIENTS, -1)[..., None]
    response = 0.25 * torch.randn(FEATURES) + 0.2 * torch.randn(CLIENTS, 1, FEATURES)
    noise = torch.randn(CLIENTS, TRAIN_ROWS + TEST_ROWS, FEATURES)
    return torch.cat([labels * response + noise, labels], dim=2)


def network() -> nn.Module:
    first = nn.Linear(FEATURES, 64), nn.ReLU(), nn.Dropout(0.2)
    return nn.Sequential(*first, nn.Linear(64, 16), nn.ReLU(), nn.Dropout(0.2), nn.Linear(16, 2))


def mutual_loss(own: Tensor, other: Tensor, y: Tensor) -> Tensor:
    """From log-probabilities."""
    agreement = F.kl_div(own, other.detach(), reduction="batchmean", log_target=True)
    return 0.5 * (F.nll_loss(own, y) + agreement)


def flat(model: nn.Module) -> Tensor:
    return nn.utils.parameters_to_vector(model.parameters()).detach()


class Client:
    def __init__(self, rows: Tensor, start: nn.Module) -> None:
        x, self.y = rows[:, :-1], rows[:, -1].long()
        self.x = (x - x[:TRAIN_ROWS].mean(0)) / x[:TRAIN_ROWS].std(0, correction=0)
        self.local, self.mutual = copy.deepcopy(start), copy.deepcopy(start)
        self.optimizers = [
            torch.optim.Adam(model.parameters(), lr=1e-3, weight_decay=1e-4, fused=True)
            for model in (self.local, self.mutual)
        ]

    def train(self, offer: Tensor) -> None:
        nn.utils.vector_to_parameters(offer.clone(), self.mutual.parameters())
        self.optimizers[1].state.clear()
        for _ in range(EPOCHS):
            for rows in torch.randperm(TRAIN_ROWS).split(BATCH):
                x, y = self.x[rows], self.y[rows]
                local, mutual = self.local(x).log_softmax(1), self.mutual(x).log_softmax(1)
                (mutual_loss(local, mutual, y) + mutual_loss(mutual, local, y)).backward()
                for optimizer in self.optimizers:
                    optimizer.step()
                    optimizer.zero_grad()

    def accuracy(self) -> float:
        predicted = self.local.eval()(self.x[TRAIN_ROWS:]).argmax(1)
        return float((predicted == self.y[TRAIN_ROWS:]).float().mean())


def run_pytorch(rows: Tensor, rounds: int) -> tuple[float, float]:
    start = network()
    Client(rows[0], start).train(flat(start))  # PyTorch loads much on first use
    started = time.process_time()
    clients = [Client(own, start) for own in rows]
    offers = flat(start).expand(CLIENTS, -1)
    for _ in range(rounds):
        for client, offer in zip(clients, offers):
            client.train(offer)
        personal = torch.stack([flat(client.local) for client in clients])
        nearness = (1 / torch.cdist(personal, personal).clamp(min=1e-12)).fill_diagonal_(0)
        mutual = torch.stack([flat(client.mutual) for client in clients])
        offers = nearness / nearness.sum(1, keepdim=True) @ mutual
    cpu_s = time.process_time() - started
    return cpu_s, sum(client.accuracy() for client in clients) / CLIENTS


def run_vagus(rows: Tensor, rounds: int) -> dict[str, tuple[float, float]]:
    program = Path(os.environ["VAGUS_BIN"]) / "bench_reference"
    with tempfile.NamedTemporaryFile() as file:
        rows.numpy().tofile(file.name)
        output = subprocess.check_output(
            [program, "run", file.name, f"--rounds={rounds}"], text=True
        )
    lines = [line.split() for line in output.splitlines()]
    return {
        f"Vagus, {target.replace('AVX3', 'AVX-512')}": (float(cpu_s), float(accuracy))
        for target, cpu_s, accuracy in lines
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=100, help="fewer for a quick trial")
    rounds = parser.parse_args().rounds
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(1)
    rows = synthetic_rows()

    ours = run_vagus(rows, rounds)
    peer = run_pytorch(rows, rounds)
    print(f"mixFML on synthetic rows, {rounds} rounds; PyTorch {torch.__version__}")
    print(f"{'':22}{'CPU s':>8}{'accuracy':>10}{'speed-up':>10}")
    for name, (cpu_s, accuracy) in {"PyTorch, fused Adam": peer, **ours}.items():
        print(f"{name:22}{cpu_s:8.2f}{accuracy:10.3f}{peer[0] / cpu_s:9.1f}x")


if __name__ == "__main__":
    main()
