"""The client of torch_client.py in NumPy, which loads faster and costs less for each call."""

import numpy as np

from peers import job

KEPT = 1 - job.DROPOUT
random = np.random.default_rng()


class Learner:
    """A model under Adam."""

    def __init__(self, start: np.ndarray) -> None:
        self.model, self.gradient = start.copy(), np.empty_like(start)
        self.layers, self.gradients = job.layers_of(self.model), job.layers_of(self.gradient)
        self.state = np.zeros(1 + 2 * start.size, np.float32)  # the count of steps, both moments

    def forward(self, x: np.ndarray) -> np.ndarray:
        self.inputs = [x]
        for weights, biases in self.layers[:-1]:
            x = np.maximum(x @ weights.T + biases, 0)
            x *= (random.random(x.shape, np.float32) < KEPT) / np.float32(KEPT)
            self.inputs.append(x)
        weights, biases = self.layers[-1]
        logits = x @ weights.T + biases
        odds = np.exp(logits - logits.max(1, keepdims=True))
        return odds / odds.sum(1, keepdims=True)

    def backward(self, delta: np.ndarray) -> None:
        for i in reversed(range(len(self.layers))):
            np.matmul(delta.T, self.inputs[i], out=self.gradients[i][0])
            delta.sum(0, out=self.gradients[i][1])
            if i > 0:
                delta = delta @ self.layers[i][0] * (self.inputs[i] > 0) / KEPT

    def descend(self) -> None:
        self.state[0] += 1
        steps, (m, v) = int(self.state[0]), self.state[1:].reshape(2, -1)
        gradient = self.gradient + job.WEIGHT_DECAY * self.model
        m += 0.1 * (gradient - m)
        v += 0.001 * (gradient * gradient - v)
        correction = (1 - 0.999**steps) ** 0.5
        rate = job.LEARNING_RATE * correction / (1 - 0.9**steps)
        self.model -= rate * m / (np.sqrt(v) + 1e-8 * correction)


class Client:
    def __init__(self, rows: np.ndarray, local: np.ndarray) -> None:
        self.x, y = job.examples(rows)
        self.targets = np.eye(2, dtype=np.float32)[y]
        self.local = Learner(local)

    def train(self, offer: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """One round. Returns the local and the mutual model."""
        learners = self.local, Learner(offer)
        for _ in range(job.EPOCHS):
            order = random.permutation(job.TRAIN_ROWS)
            for first in range(0, job.TRAIN_ROWS, job.BATCH):
                rows = order[first : first + job.BATCH]
                x, targets = self.x[rows], self.targets[rows]
                outputs = [learner.forward(x) for learner in learners]
                for learner, own, other in zip(learners, outputs, reversed(outputs)):
                    learner.backward((own - 0.5 * (targets + other)) / len(rows))
                    learner.descend()
        return learners[0].model, learners[1].model

    def optimizer_state(self) -> np.ndarray:
        return self.local.state

    def resume(self, state: np.ndarray) -> None:
        self.local.state[:] = state
