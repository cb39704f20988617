"""A mixFML client in PyTorch, with fused Adam and one backward pass for both models."""

from functools import partial

import numpy as np
import torch
import torch.nn.functional as F
from torch import Tensor, nn

from peers import job

torch.set_flush_denormal(True)
adam = partial(torch.optim.Adam, lr=job.LEARNING_RATE, weight_decay=job.WEIGHT_DECAY, fused=True)


def network() -> nn.Sequential:
    layers = []
    for inputs, outputs in job.LAYERS[:-1]:
        layers += [nn.Linear(inputs, outputs), nn.ReLU(), nn.Dropout(job.DROPOUT)]
    return nn.Sequential(*layers, nn.Linear(*job.LAYERS[-1]))


def load(model: nn.Module, flat: np.ndarray) -> None:
    nn.utils.vector_to_parameters(torch.tensor(flat), model.parameters())


def flatten(model: nn.Module) -> np.ndarray:
    return nn.utils.parameters_to_vector(model.parameters()).detach().numpy()


def mutual_loss(own: Tensor, other: Tensor, y: Tensor) -> Tensor:
    """From log-probabilities."""
    agreement = F.kl_div(own, other.detach(), reduction="batchmean", log_target=True)
    return 0.5 * (F.nll_loss(own, y) + agreement)


class Client:
    def __init__(self, rows: np.ndarray, local: np.ndarray) -> None:
        self.x, self.y = map(torch.from_numpy, job.examples(rows))
        self.local, self.mutual = network(), network()
        load(self.local, local)
        self.optimizers = adam(self.local.parameters()), adam(self.mutual.parameters())

    def train(self, offer: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """One round. Returns the local and the mutual model."""
        load(self.mutual, offer)
        self.optimizers[1].state.clear()
        for _ in range(job.EPOCHS):
            for rows in torch.randperm(job.TRAIN_ROWS).split(job.BATCH):
                x, y = self.x[rows], self.y[rows]
                local, mutual = self.local(x).log_softmax(1), self.mutual(x).log_softmax(1)
                (mutual_loss(local, mutual, y) + mutual_loss(mutual, local, y)).backward()
                for optimizer in self.optimizers:
                    optimizer.step()
                    optimizer.zero_grad()
        return flatten(self.local), flatten(self.mutual)

    def optimizer_state(self) -> np.ndarray:
        """Of the local model, as one vector: the count of steps, and both moments."""
        states = list(self.optimizers[0].state.values())
        moments = [state[key].flatten() for key in ("exp_avg", "exp_avg_sq") for state in states]
        return torch.cat([states[0]["step"][None], *moments]).numpy()

    def resume(self, state: np.ndarray) -> None:
        parameters = list(self.local.parameters())
        sizes = [parameter.numel() for parameter in parameters]
        first, second = (moment.split(sizes) for moment in torch.tensor(state[1:]).chunk(2))
        for parameter, m, v in zip(parameters, first, second):
            self.optimizers[0].state[parameter] = {
                "step": torch.tensor(state[0]),
                "exp_avg": m.view_as(parameter),
                "exp_avg_sq": v.view_as(parameter),
            }
