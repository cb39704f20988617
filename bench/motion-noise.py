#!/usr/bin/env python3
"""What motion in the test signals costs the gated pipeline, and one model on all sensors.

Every model is trained on clean WESAD recordings, without the subject that it is tested on. Then a
random third of that subject's minutes get an arm movement of 0.5 to 3 Hz, whatever their label. At
level 1 its standard deviation is 0.3 g in ACC, that of the pulse wave in BVP, and 2% in EDA.
"""

import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
from fusion_runs import WESAD, WRIST_GROUPS, csv_of, output_of, run_study
from scipy import signal

LEVELS = (0, 1, 3)
ONE_MODEL = 'fusion.branches=["all:extra_trees"]'
PIPELINES = {  # the models' folder, and options of predict
    "fusion-wrist": ("fused", ()),
    "fusion-wrist, every branch": ("fused", ("--delta", 1)),
    "fusion-wrist, the gate's best branch": ("fused", ("--delta", 0)),
    "one model": ("single", ("--fusion", "soft_vote")),
    "one model, filtered": ("single", ()),
}
RATES_HZ = {"BVP": 64, "ACC": 32, "EDA": 4, "TEMP": 4}
COUNTS_PER_G = 64

Files = dict[str, np.ndarray]  # an E4 export, each file with its two header rows


def read_e4(subject: str) -> Files:
    with zipfile.ZipFile(WESAD / subject / f"{subject}_E4_Data.zip") as archive:
        return {
            name: pd.read_csv(archive.open(f"{name}.csv"), header=None).to_numpy(float)
            for name in RATES_HZ
        }


def arm_movement(samples: int, random: np.random.Generator) -> np.ndarray:
    """Three axes at 64 Hz, of unit spread in the minutes that move."""
    band = signal.butter(2, (0.5, 3), "bandpass", fs=64, output="sos")
    waves = signal.sosfilt(band, random.normal(size=(samples, 3)), axis=0)
    moving = np.repeat(random.random(samples // 3840 + 1) < 1 / 3, 3840)[:samples]
    return np.asarray(waves / waves.std() * moving[:, None])


def write_moved(files: Files, movement: np.ndarray, folder: Path) -> None:
    for name, clean in files.items():
        moved = clean.copy()
        samples = moved[2:]
        wave = movement[:: 64 // RATES_HZ[name]][: len(samples)]
        if name == "ACC":
            samples[:] = np.clip(np.round(samples + 0.3 * COUNTS_PER_G * wave), -128, 127)
        elif name == "BVP":
            samples += samples.std() * wave[:, :1]
        elif name == "EDA":
            samples *= 1 + 0.02 * wave[:, :1]
        pd.DataFrame(moved.round(6)).to_csv(folder / f"{name}.csv", header=False, index=False)


def test_subject(subject: str, truth: pd.Series, work: Path) -> list[dict[str, object]]:
    """How many windows each pipeline gets right at each level. An unusable one is wrong."""
    files = read_e4(subject)
    random = np.random.default_rng(list(subject.encode()))
    movement = arm_movement(len(files["BVP"]) + 3840, random)
    counts: list[dict[str, object]] = []
    for level in LEVELS:
        write_moved(files, level * movement, work / "e4")
        table = work / "features.csv"
        table.write_text(output_of("vagus", "features", work / "e4", "--features", WRIST_GROUPS))
        for pipeline, (models, options) in PIPELINES.items():
            model = work / models / "models/kalman" / f"{subject}.vgm"
            rows = csv_of("vagus-client", "predict", model, table, *options).set_index("start_s")
            right = (rows.predicted[truth.index] == truth).sum()
            counts.append({"pipeline": pipeline, "level": level, "right": right})
    return counts


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        (work / "e4").mkdir()
        run_study("fusion-wrist", WESAD, work / "fused")
        run_study("fusion-wrist", WESAD, work / "single", ONE_MODEL)
        scored = pd.read_csv(work / "fused/predictions.csv").query("method == 'kalman'")
        counts = pd.DataFrame(
            count
            for subject, rows in scored.groupby("subject")
            for count in test_subject(str(subject), rows.set_index("start_s").label, work)
        )
    right = counts.pivot_table("right", "pipeline", "level", "sum", sort=False)
    print("Accuracy in percent, by level of motion")
    print((100 * right / len(scored)).round(1).to_string())


if __name__ == "__main__":
    main()
