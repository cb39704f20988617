"""Writes detectors.json: the three detectors' outputs and gradients, by PyTorch in float64.

Weights and rows come from `scattered`, which the test repeats. Each network registers its layers
in the order of Vagus's flat vector. bench/neural.py times the same classes.
"""

import json
import math
from collections.abc import Callable, Iterator
from pathlib import Path

import torch
import torch.nn.functional as F
from torch import Tensor, nn

ROWS = 6


class Detector(nn.Module):
    """`forward` takes rows by columns, and gives each head's logits."""

    columns: int
    classes: int

    def fuse(self, heads: Tensor) -> Tensor:
        return heads.mean(0)

    def loss(self, x: Tensor, labels: Tensor) -> Tensor:
        losses = [
            F.binary_cross_entropy_with_logits(z[:, 0], labels.to(z.dtype))
            if z.shape[1] == 1
            else F.cross_entropy(z, labels)
            for z in self(x)
        ]
        return torch.stack(losses).sum()

    def probabilities(self, x: Tensor) -> Tensor:
        heads = [
            torch.cat([(-z).sigmoid(), z.sigmoid()], 1) if z.shape[1] == 1 else z.softmax(1)
            for z in self(x)
        ]
        return self.fuse(torch.stack(heads))


class Multibranch(Detector):
    def __init__(self, widths: list[int], classes: int, dropout: float) -> None:
        super().__init__()
        self.widths, self.columns, self.classes = widths, sum(widths), classes

        def hidden(inputs: int, outputs: int) -> list[nn.Module]:
            return [
                nn.Linear(inputs, outputs),
                nn.BatchNorm1d(outputs),
                nn.ReLU(),
                nn.Dropout(dropout),
            ]

        self.branches = nn.ModuleList(
            nn.Sequential(*hidden(d, 2 * d), nn.Linear(2 * d, d)) for d in widths
        )
        self.fusion = (
            nn.Sequential(*hidden(self.columns, self.columns)) if len(widths) > 1 else None
        )
        sizes = widths + [self.columns] * (len(widths) > 1)
        self.heads = nn.ModuleList(nn.Linear(d, 1 if classes == 2 else classes) for d in sizes)

    def forward(self, x: Tensor) -> list[Tensor]:
        parts = [branch(part) for branch, part in zip(self.branches, x.split(self.widths, 1))]
        if self.fusion:
            parts.append(self.fusion(torch.cat(parts, 1)))
        return [head(part) for head, part in zip(self.heads, parts)]


class HybridCnn(Detector):
    def __init__(self, features: int, classes: int, dropout: float) -> None:
        super().__init__()
        self.columns, self.classes = 3840 + features, classes
        layers: list[nn.Module] = [nn.Dropout(dropout)]
        for convolution in nn.Conv1d(1, 8, 64, 4), nn.Conv1d(8, 16, 32, 2):
            layers += [convolution, nn.ReLU(inplace=True), nn.AvgPool1d(4)]
            layers += [nn.BatchNorm1d(convolution.out_channels), nn.Dropout(0.5 if dropout else 0)]
        self.segment = nn.Sequential(*layers, nn.Conv1d(16, 8, 16), nn.ReLU())
        self.features = (
            nn.Sequential(nn.Dropout(dropout), nn.Linear(features, 4), nn.ReLU())
            if features
            else None
        )
        self.head = nn.Linear(12 if features else 8, classes)

    def forward(self, x: Tensor) -> list[Tensor]:
        y = self.segment(x[:, None, :3840]).mean(2)
        if self.features:
            y = torch.cat([y, self.features(x[:, 3840:])], 1)
        return [self.head(y)]


def block(inputs: int, filters: int, sides: list[int]) -> nn.Module:
    """Like Vagus, it leaves out the taps that would meet only padding."""
    height, width = (3 if side > 1 else 1 for side in sides)
    convolution = nn.Conv2d(inputs, filters, (height, width), padding=(height // 2, width // 2))
    pool = nn.MaxPool2d(2, ceil_mode=True)
    return nn.Sequential(convolution, nn.ReLU(inplace=True), nn.BatchNorm2d(filters), pool)


class FlattenChannelsLast(nn.Module):
    def forward(self, x: Tensor) -> Tensor:
        return x.permute(0, 2, 3, 1).flatten(1)


class HierarchicalCnn(Detector):
    def __init__(
        self, maps: list[tuple[int, int]], levels: list[int], ratio: int, gain: float
    ) -> None:
        super().__init__()
        self.maps, self.levels, self.gain = maps, levels, gain
        self.columns, self.classes = sum(h * w for h, w in maps), 2
        filters = [1, 32, 64, 128]
        channels = sum(filters[level] for level in levels)

        def sides(shape: tuple[int, int], poolings: int) -> list[int]:
            return [math.ceil(side / 2**poolings) for side in shape]

        self.blocks = nn.ModuleList(
            nn.Sequential(
                *(block(filters[i], filters[i + 1], sides(shape, i)) for i in range(max(levels)))
            )
            for shape in maps
        )
        self.joint = nn.Linear(2 * channels, 4 * channels // ratio)
        self.excitations = nn.ModuleList(nn.Linear(self.joint.out_features, channels) for _ in maps)
        self.tails = nn.ModuleList(
            nn.Sequential(
                block(channels, 256, sides(shape, 3)),
                FlattenChannelsLast(),
                *(nn.Linear(256 * math.prod(sides(shape, 4)), 32), nn.ReLU()),
                *(nn.Linear(32, 16), nn.ReLU()),
            )
            for shape in maps
        )
        self.heads = nn.ModuleList(nn.Linear(16, 1) for _ in maps)

    def stack(self, blocks: nn.Module, x: Tensor) -> Tensor:
        chosen = []
        for level, one in enumerate(blocks.children(), 1):
            x = one(x)
            if level in self.levels:
                chosen.append(F.max_pool2d(x, 8 >> level, ceil_mode=True) if level < 3 else x)
        return torch.cat(chosen, 1)

    def forward(self, x: Tensor) -> list[Tensor]:
        parts = x.split([h * w for h, w in self.maps], 1)
        stacks = [
            self.stack(blocks, part.reshape(-1, 1, *shape))
            for blocks, part, shape in zip(self.blocks, parts, self.maps)
        ]
        z = self.joint(torch.cat([stack.mean((2, 3)) for stack in stacks], 1)).relu()
        return [
            head(tail(stack * (self.gain * excite(z).sigmoid())[:, :, None, None]))
            for stack, excite, tail, head in zip(stacks, self.excitations, self.tails, self.heads)
        ]

    def fuse(self, heads: Tensor) -> Tensor:
        return heads[heads.amax(2).argmax(0), torch.arange(heads.shape[1])]


NETWORKS: dict[str, Callable[[float], Detector]] = {
    "multibranch": lambda dropout: Multibranch([30, 36, 6], 2, dropout),
    "one-branch": lambda dropout: Multibranch([6], 3, dropout),
    "hybrid-cnn": lambda dropout: HybridCnn(19, 3, dropout),
    "plain-cnn": lambda dropout: HybridCnn(0, 2, dropout),
    "hierarchical-cnn": lambda _: HierarchicalCnn([(3, 17), (5, 8)], [1, 2, 3], 4, 1),
    "two-levels": lambda _: HierarchicalCnn([(16, 16), (4, 5)], [1, 2], 8, 2),
}


def scattered(count: int, key: int) -> Tensor:
    """Numbers that look uniform on -1 to 1."""
    word = (torch.arange(count) * 48271 + key) % 2147483647
    for _ in range(2):
        word = (word * word + 12345) % 2147483647
    return (word % 2048 - 1024).double() / 1024


def stored(tensor: Tensor) -> Tensor:
    """A view of a parameter with its axes in the order that Vagus stores."""
    return tensor.permute(*range(2, tensor.dim()), 1, 0) if tensor.dim() > 1 else tensor


def statistics(network: Detector) -> Iterator[Tensor]:
    return (buffer for buffer in network.buffers() if buffer.is_floating_point())


def rounded(values: Tensor) -> list[float]:
    return [float(f"{value:.7g}") for value in values.flatten().tolist()]


def expectations(network: Detector) -> dict[str, list[float]]:
    parameters = list(network.double().parameters())
    sizes = [parameter.numel() for parameter in parameters]
    scales = [2 / math.sqrt(p[0].numel()) if p.dim() > 1 else 0.75 for p in parameters]
    for parameter, values, scale in zip(parameters, scattered(sum(sizes), 1).split(sizes), scales):
        stored(parameter.data).copy_(scale * values.reshape(stored(parameter).shape))
    x = scattered(ROWS * network.columns, 2).reshape(ROWS, -1)

    network.loss(x, torch.arange(ROWS) % network.classes).backward()
    gradients = [stored(p.grad).flatten() for p in parameters if p.grad is not None]
    directions = scattered(sum(sizes), 3).split(sizes)
    return {
        "sizes": list(sizes),
        "scales": scales,
        "norms": rounded(torch.stack([gradient.norm() for gradient in gradients])),
        "projections": rounded(torch.stack([g @ d for g, d in zip(gradients, directions)])),
        "statistics": rounded(torch.cat(list(statistics(network)))[::7]),
        "probabilities": rounded(network.eval().probabilities(x)),
    }


if __name__ == "__main__":
    expected = {name: expectations(make(0)) for name, make in NETWORKS.items()}
    Path(__file__).with_suffix(".json").write_text(json.dumps(expected) + "\n")
