"""mixFML in PyTorch, with each layer of all clients in one batched product. Argument: ROUNDS."""

import sys

import numpy as np
import torch
import torch.nn.functional as F
from torch import Tensor

from peers import job
from peers.record import Record
from peers.torch_client import adam, mutual_loss


class Models:
    """One model for each client. Activations are clients by units by rows."""

    def __init__(self, models: np.ndarray) -> None:
        self.parameters = []
        for layer in zip(*map(job.layers_of, models)):
            weights, biases = map(np.stack, zip(*layer))
            self.parameters += [
                torch.tensor(values, requires_grad=True) for values in (weights, biases[..., None])
            ]
        self.optimizer = adam(self.parameters)

    def log_probabilities(self, x: Tensor) -> Tensor:
        for i in range(0, len(self.parameters), 2):
            if i > 0:
                x = x.relu() * ((torch.rand_like(x) >= job.DROPOUT) / (1 - job.DROPOUT))
            x = torch.baddbmm(self.parameters[i + 1], self.parameters[i], x)
        return F.log_softmax(x, 1)

    def flat(self) -> np.ndarray:
        return torch.cat([values.detach().flatten(1) for values in self.parameters], 1).numpy()


def train(local: Models, mutual: Models, x: Tensor, y: Tensor) -> None:
    clients = torch.arange(len(x))[:, None]
    for _ in range(job.EPOCHS):
        for rows in torch.rand(y.shape).argsort(1).split(job.BATCH, 1):
            batch, labels = x[clients, rows].mT, y[clients, rows].flatten()
            a, b = (models.log_probabilities(batch).mT.flatten(0, 1) for models in (local, mutual))
            # The loss is a mean over all clients' rows, and each client needs the mean of its own.
            (len(x) * (mutual_loss(a, b, labels) + mutual_loss(b, a, labels))).backward()
            for models in (local, mutual):
                models.optimizer.step()
                models.optimizer.zero_grad()


def main(rounds: int) -> None:
    rows, record = job.read_rows("rows"), Record()
    x, y = (torch.from_numpy(np.stack(part)) for part in zip(*map(job.examples, rows)))
    offers = np.tile(job.starting_model(), (len(rows), 1))
    local = Models(offers)
    for _ in range(rounds):
        mutual = Models(offers)
        train(local, mutual, x, y)
        offers = job.next_offers(local.flat(), mutual.flat())
        record.end_round()
    record.write(job.accuracy(local.flat(), rows))


if __name__ == "__main__":
    main(int(sys.argv[1]))
