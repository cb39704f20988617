"""Three rounds of each strategy in PyTorch, in float64, from the equations of the papers.

Writes strategies.json: the inputs, and the weights that each strategy should end with.
"""

import itertools
import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import torch
import torch.nn.functional as F
from torch import Tensor
from torch.optim import Optimizer

SIZES = [3, 5, 4, 3]  # inputs, two hidden layers, classes
LABELS = {"a": [0, 1, 2, 0, 0, 0, 1], "b": [2, 2, 0, 2], "c": [1, 0, 1, 2, 1, 1, 2, 0, 1, 1, 2]}
ROUNDS, EPOCHS, BATCH = 3, 3, 3
MU, ALPHA, BETA = 0.5, 0.3, 0.8
SERVER_RATE, LAMBDA, FINETUNE_EPOCHS = 0.05, 0.7, 4
SIGNATURE, SHARPNESS, PULL, MIXTURE_BETA = 16, 2.0, 0.4, 0.9

Batch = tuple[Tensor, Tensor]
Outcome = dict[str, list[Tensor]]  # "local" and "global": a model for each client, or one for all


@dataclass
class Case:
    optimizer: Callable[[Tensor], Optimizer]
    class_weights: bool = False
    small_batches: bool = False


def adam(weights: Tensor) -> Optimizer:
    return torch.optim.Adam([weights], lr=0.02, weight_decay=0.01)


def sgd(weights: Tensor) -> Optimizer:
    return torch.optim.SGD([weights], lr=0.1, momentum=0.5, weight_decay=0.01)


CASES = {
    "adam": Case(adam),
    "sgd": Case(sgd, class_weights=True),
    "batches": Case(adam, small_batches=True),
}


class Stream:
    """The SplitMix64 stream of common/core/random.hpp, so that both sides draw the same batches."""

    def __init__(self, seed: int, purpose: str, subject: str, step: int) -> None:
        self.counter = 0
        for word in [seed, len(purpose), *purpose.encode(), len(subject), *subject.encode(), step]:
            self.counter = self.bits() ^ word
        self.counter = self.bits()

    def bits(self) -> int:
        x = self.counter = (self.counter + 0x9E3779B97F4A7C15) % 2**64
        x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        x = (x ^ x >> 27) * 0x94D049BB133111EB % 2**64
        return x ^ x >> 31

    def shuffle(self, items: list[int]) -> None:
        for n in range(len(items), 1, -1):
            other = self.bits() % n
            items[n - 1], items[other] = items[other], items[n - 1]


def logits(weights: Tensor, x: Tensor) -> Tensor:
    """Each layer lies in the flat vector as an inputs-by-outputs matrix, then its biases."""
    for layer, (inputs, outputs) in enumerate(itertools.pairwise(SIZES)):
        size = inputs * outputs
        matrix, bias, weights = weights.tensor_split([size, size + outputs])
        x = (x.relu() if layer > 0 else x) @ matrix.view(inputs, outputs) + bias
    return x


def trainable(weights: Tensor) -> Tensor:
    return weights.detach().clone().requires_grad_()


def descend(loss: Tensor, *optimizers: Optimizer) -> None:
    loss.backward()
    for optimizer in optimizers:
        optimizer.step()
        optimizer.zero_grad()


class Client:
    def __init__(self, name: str, rows: Tensor, case: Case, start: Tensor) -> None:
        self.name, self.case = name, case
        self.x = (rows - rows.mean(0)) / rows.std(0, correction=0)
        self.y = torch.tensor(LABELS[name])
        self.local = trainable(start)
        self.local_optimizer = case.optimizer(self.local)

    def batches(self, step: int) -> list[Batch]:
        """Several epochs of all rows at once, or one shuffled epoch of small batches."""
        if not self.case.small_batches:
            return [(self.x, self.y)] * EPOCHS
        order = list(range(len(self.y)))
        Stream(1, "train", self.name, step).shuffle(order)
        return [(self.x[rows], self.y[rows]) for rows in torch.tensor(order).split(BATCH)]

    def cross_entropy(self, outputs: Tensor, y: Tensor) -> Tensor:
        counts = self.y.bincount(minlength=SIZES[-1]).clamp(min=1)
        return F.cross_entropy(outputs, y, weight=1 / counts if self.case.class_weights else None)

    def full_gradient(self, weights: Tensor) -> Tensor:
        copy = trainable(weights)
        return torch.autograd.grad(self.cross_entropy(logits(copy, self.x), self.y), copy)[0]

    def fit(
        self,
        weights: Tensor,
        optimizer: Optimizer,
        batches: list[Batch],
        penalty: Callable[[Tensor], Tensor | float] = lambda _: 0.0,
    ) -> Tensor:
        for x, y in batches:
            descend(self.cross_entropy(logits(weights, x), y) + penalty(weights), optimizer)
        return weights.detach()

    def fit_copy(self, received: Tensor, batches: list[Batch], mu: float = 0) -> Tensor:
        """A copy of the server's model has a new optimiser each round."""
        copy = trainable(received)
        return self.fit(copy, self.case.optimizer(copy), batches, proximal(received, mu))

    def learn_mutually(
        self, received: Tensor, step: int, beta: float = BETA, pull: float = 0
    ) -> Tensor:
        """Lin et al., eq. 1. Returns the mutual model."""
        mutual = trainable(received)
        optimizer = self.case.optimizer(mutual)
        for x, y in self.batches(step):
            own, other = logits(self.local, x), logits(mutual, x)
            local_loss = ALPHA * self.cross_entropy(own, y) + (1 - ALPHA) * divergence(other, own)
            local_loss += proximal(received, pull)(self.local)
            mutual_loss = beta * self.cross_entropy(other, y) + (1 - beta) * divergence(own, other)
            descend(local_loss + mutual_loss, self.local_optimizer, optimizer)
        return mutual.detach()


def proximal(anchor: Tensor, mu: float) -> Callable[[Tensor], Tensor]:
    return lambda weights: mu / 2 * (weights - anchor).square().sum()


def divergence(teacher: Tensor, student: Tensor) -> Tensor:
    """KL(teacher || student) from logits, with the teacher held constant."""
    return F.kl_div(student.log_softmax(1), teacher.detach().softmax(1), reduction="batchmean")


def mean_by_rows(clients: list[Client], models: list[Tensor]) -> Tensor:
    rows = torch.tensor([float(len(client.y)) for client in clients])
    return rows / rows.sum() @ torch.stack(models)


def local(clients: list[Client], _: Tensor) -> Outcome:
    for step, client in itertools.product(range(ROUNDS), clients):
        client.fit(client.local, client.local_optimizer, client.batches(step))
    return {"local": [client.local for client in clients]}


def fedprox(clients: list[Client], model: Tensor, mu: float = MU) -> Outcome:
    for step in range(ROUNDS):
        model = mean_by_rows(clients, [c.fit_copy(model, c.batches(step), mu) for c in clients])
    return {"global": [model]}


def fedavg(clients: list[Client], model: Tensor) -> Outcome:
    return fedprox(clients, model, mu=0)


def fml(clients: list[Client], model: Tensor) -> Outcome:
    for step in range(ROUNDS):
        model = torch.stack([client.learn_mutually(model, step) for client in clients]).mean(0)
    return {"local": [client.local for client in clients], "global": [model]}


def mixfml(clients: list[Client], model: Tensor) -> Outcome:
    """Lin et al., eqs. 2 and 3."""
    offers = [model] * len(clients)
    for step in range(ROUNDS):
        mutual = [c.learn_mutually(offer, step) for c, offer in zip(clients, offers)]
        personal = torch.stack([client.local.detach() for client in clients])
        nearness = (1 / torch.cdist(personal, personal)).fill_diagonal_(0)
        offers = list(nearness / nearness.sum(1, keepdim=True) @ torch.stack(mutual))
    return {"local": [client.local for client in clients], "global": offers}


def mixfml_plus(clients: list[Client], model: Tensor) -> Outcome:
    """docs/strategies.md, with the combined signature."""
    half = SIGNATURE // 2
    draws = Stream(1, "probes", "", 0)
    uniform = torch.tensor([(draws.bits() >> 11) / 2**53 for _ in range(half // 2 * SIZES[0])])
    probes = (2 * uniform - 1).view(-1, SIZES[0]) * 3**0.5
    signs = Stream(1, "projection", "", 0).bits()  # one word is enough for this network
    projection = torch.zeros(len(model), half)
    for i in range(len(model)):
        projection[i, i % half] = 1 if signs >> i & 1 else -1

    offers = model.expand(len(clients), -1)
    updates = torch.zeros(len(clients), half)
    others = ~torch.eye(len(clients), dtype=torch.bool)
    for step in range(ROUNDS):
        mutual = torch.stack(
            [c.learn_mutually(offer, step, MIXTURE_BETA, PULL) for c, offer in zip(clients, offers)]
        )
        updates = 0.99 * updates + (mutual - offers) @ projection
        p = torch.stack([logits(client.local.detach(), probes).softmax(1) for client in clients])
        outputs = (p - p.mean(1, keepdim=True))[:, :, 1:].flatten(1)
        signatures = F.normalize(torch.cat([F.normalize(outputs), F.normalize(updates)], dim=1))
        squared = torch.cdist(signatures, signatures).square()
        to_others = squared[others].view(len(clients), -1)
        nearest = to_others.min(1, keepdim=True).values
        median = to_others.quantile(0.5, dim=1, keepdim=True, interpolation="higher")
        offers = (-SHARPNESS * (squared - nearest).clamp(min=0) / median).softmax(1) @ mutual
    return {"local": [client.local for client in clients], "global": list(offers)}


def fedadam(clients: list[Client], model: Tensor) -> Outcome:
    """Reddi et al., algorithm 2, with clients weighted by their rows as in its experiments."""
    tau = 1e-3
    m, v = torch.zeros_like(model), torch.full_like(model, tau**2)
    for step in range(ROUNDS):
        trained = [client.fit_copy(model, client.batches(step)) for client in clients]
        change = mean_by_rows(clients, trained) - model
        m, v = 0.9 * m + 0.1 * change, 0.99 * v + 0.01 * change**2
        model = model + SERVER_RATE * m / (v.sqrt() + tau)
    return {"global": [model]}


def scaffold(clients: list[Client], model: Tensor) -> Outcome:
    """Karimireddy et al., algorithm 1, option I. Adding d.w to a loss adds d to its gradient."""
    controls = torch.zeros(len(clients), len(model))
    for step in range(ROUNDS):
        trained = []
        for client, correction in zip(clients, controls.mean(0) - controls):
            copy = trainable(model)
            optimizer = client.case.optimizer(copy)
            trained.append(client.fit(copy, optimizer, client.batches(step), correction.dot))
        controls = torch.stack([client.full_gradient(model) for client in clients])
        model = torch.stack(trained).mean(0)
    return {"global": [model]}


def ditto(clients: list[Client], model: Tensor) -> Outcome:
    """Li et al., algorithm 2."""
    for step in range(ROUNDS):
        for c in clients:
            c.fit(c.local, c.local_optimizer, c.batches(step), proximal(model, LAMBDA))
        model = mean_by_rows(clients, [c.fit_copy(model, c.batches(step)) for c in clients])
    return {"local": [client.local for client in clients], "global": [model]}


def fedper(clients: list[Client], model: Tensor) -> Outcome:
    """Arivazhagan et al., with the last layer personal."""
    body = len(model) - (SIZES[-2] + 1) * SIZES[-1]
    for step in range(ROUNDS):
        trained = [client.fit_copy(client.local, client.batches(step)) for client in clients]
        shared = mean_by_rows(clients, trained)[:body]
        for client, own in zip(clients, trained):
            client.local = torch.cat([shared, own[body:]])
    return {"local": [client.local for client in clients]}


def finetune(clients: list[Client], model: Tensor) -> Outcome:
    model = fedavg(clients, model)["global"][0]
    tuned = [c.fit_copy(model, [(c.x, c.y)] * FINETUNE_EPOCHS) for c in clients]
    return {"local": tuned, "global": [model]}


Strategy = Callable[[list[Client], Tensor], Outcome]
COMPARED_BY_LIN: list[Strategy] = [local, fedavg, fedprox, fml, mixfml]
OTHERS: list[Strategy] = [mixfml_plus, fedadam, scaffold, ditto, fedper, finetune]


def numbers(values: Tensor) -> list:
    return values.detach().round(decimals=6).tolist()


def main() -> None:
    torch.set_default_dtype(torch.float64)
    torch.manual_seed(1)
    size = sum((inputs + 1) * outputs for inputs, outputs in itertools.pairwise(SIZES))
    start = (torch.rand(size) - 0.4).round(decimals=2)
    rows = {
        name: (torch.randn(len(y), SIZES[0]) + torch.tensor(y)[:, None]).round(decimals=2)
        for name, y in LABELS.items()
    }
    reference: dict = {"start": numbers(start), "labels": LABELS}
    reference["rows"] = {name: numbers(values) for name, values in rows.items()}
    for label, case in CASES.items():
        outcomes = {
            run.__name__: run([Client(name, rows[name], case, start) for name in LABELS], start)
            for run in (COMPARED_BY_LIN if case.small_batches else COMPARED_BY_LIN + OTHERS)
        }
        # The case must tell the strategies apart by far more than the test's tolerance.
        for one, other in itertools.combinations(outcomes.values(), 2):
            gaps = [(one[kind][0] - other[kind][0]).abs().max() for kind in one if kind in other]
            assert one.keys() != other.keys() or max(gaps) > 1e-3
        reference[label] = {
            name.replace("_plus", "+"): {
                kind: [numbers(m) for m in outcome.get(kind, [])] for kind in ("local", "global")
            }
            for name, outcome in outcomes.items()
        }
    Path(__file__).with_suffix(".json").write_text(json.dumps(reference) + "\n")


if __name__ == "__main__":
    main()
