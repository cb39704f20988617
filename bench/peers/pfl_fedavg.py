"""FedAvg in pfl-research, on its PyTorch backend. Argument: ROUNDS."""

import sys
from collections.abc import Iterator

import numpy as np
import torch
import torch.nn.functional as F
from pfl.aggregate.simulate import SimulatedBackend
from pfl.algorithm import FederatedAveraging, NNAlgorithmParams
from pfl.callback.base import TrainingProcessCallback
from pfl.data.dataset import Dataset
from pfl.data.federated_dataset import FederatedDataset
from pfl.data.sampling import get_user_sampler
from pfl.hyperparam import NNTrainHyperParams
from pfl.metrics import Metrics
from pfl.model.pytorch import PyTorchModel
from torch import Tensor, nn

from peers import job
from peers.record import Record
from peers.torch_client import adam, flatten, load, network


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.layers = network()
        load(self, job.starting_model())

    def loss(self, x: Tensor, y: Tensor) -> Tensor:
        return F.cross_entropy(self.layers(x), y.long())

    def metrics(self, x: Tensor, y: Tensor) -> dict[str, float]:
        """None: the model is scored after the last round."""
        return {}


class Shuffled(Dataset):
    """pfl's own Dataset gives the same batches in every epoch."""

    def iter(self, batch_size: int) -> Iterator[list[Tensor]]:
        for rows in torch.randperm(len(self)).split(batch_size):
            yield [values[rows] for values in self.raw_data]


class Stopwatch(TrainingProcessCallback):
    def __init__(self) -> None:
        self.record = Record()

    def after_central_iteration(self, *_: object, central_iteration: int) -> tuple[bool, Metrics]:
        self.record.end_round()
        return False, Metrics()


def main(rounds: int) -> None:
    rows, module, stopwatch = job.read_rows("rows"), Network(), Stopwatch()
    users = [Shuffled(tuple(map(torch.from_numpy, job.examples(own)))) for own in rows]
    everyone = get_user_sampler("minimize_reuse", range(len(users)))
    FederatedAveraging().run(
        NNAlgorithmParams(
            central_num_iterations=rounds,
            evaluation_frequency=rounds,
            train_cohort_size=len(users),
            val_cohort_size=0,
        ),
        SimulatedBackend(FederatedDataset(users.__getitem__, everyone), val_data=None),
        PyTorchModel(module, adam, torch.optim.SGD(module.parameters(), lr=1)),
        NNTrainHyperParams(
            local_num_epochs=job.EPOCHS,
            local_learning_rate=job.LEARNING_RATE,
            local_batch_size=job.BATCH,
        ),
        callbacks=[stopwatch],
        send_metrics_to_platform=False,
    )
    stopwatch.record.write(job.accuracy(np.tile(flatten(module), (len(rows), 1)), rows))


if __name__ == "__main__":
    main(int(sys.argv[1]))
