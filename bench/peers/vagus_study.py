"""The reference job as the files that vagus_tls.sh reads: a study, and tables for each client."""

from pathlib import Path

import numpy as np

from peers import job

STUDY = f"""
split = {{ kind = "none", validation = 0 }}
federation.strategies = ["mixfml"]
[model]
hidden = {[outputs for _, outputs in job.LAYERS[:-1]]}
dropout = {job.DROPOUT}
[train]
epochs = {job.EPOCHS}
batch = {job.BATCH}
learning_rate = {job.LEARNING_RATE}
weight_decay = {job.WEIGHT_DECAY}
"""


def write_study(rows: np.ndarray, folder: Path) -> None:
    (folder / "study.toml").write_text(STUDY)
    header = ",".join(["subject", "label", *(f"x{i}" for i in range(job.FEATURES))])
    for i, own in enumerate(rows):
        for name, part in zip(("train", "test"), np.split(own, [job.TRAIN_ROWS])):
            line = f"S{i},class%d" + ",%.9g" * job.FEATURES
            path = folder / f"S{i}.{name}.csv"
            np.savetxt(path, np.roll(part, 1, axis=1), line, header=header, comments="")
