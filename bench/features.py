#!/usr/bin/env python3
"""From raw signal to features: Vagus beside NeuroKit2 on the same windows, one core each.

Times are CPU times; each side counts its best of three turns. NeuroKit2 gets its step-by-step
functions, which skip the extra work of its *_process pipelines.
"""

import os
import subprocess
import tempfile
import time
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path

import neurokit2 as nk
import numpy as np

DATA = Path(os.environ["VAGUS_DATA"])
PROGRAM = Path(os.environ["VAGUS_BIN"]) / "bench_features"
WINDOW_S, STEP_S, TURNS = 60, 5, 3

Channels = dict[str, tuple[int, np.ndarray]]  # sensor: rate in Hz, samples


def wrist_channels() -> Channels:
    with zipfile.ZipFile(DATA / "wesad-wrist/S2/S2_E4_Data.zip") as archive:
        bvp, acc, eda, temp = (
            np.loadtxt(archive.open(f"{name}.csv"), delimiter=",", skiprows=2)
            for name in ("BVP", "ACC", "EDA", "TEMP")
        )
    axes = {f"acc_{axis}": (32, acc[:, k] / 64) for k, axis in enumerate("xyz")}
    return {"bvp": (64, bvp), "eda": (4, eda), "temp": (4, temp), **axes}


def cut(channels: Channels, start_s: int, length_s: int) -> Channels:
    return {
        sensor: (rate, x[start_s * rate : (start_s + length_s) * rate])
        for sensor, (rate, x) in channels.items()
    }


def vagus_seconds(groups: list[str], channels: Channels) -> tuple[int, float]:
    """The number of windows, and the time for all of them."""
    with tempfile.TemporaryDirectory() as folder:
        command = [str(PROGRAM), *groups, "--"]
        for sensor, (rate, x) in channels.items():
            x.astype(np.float32).tofile(f"{folder}/{sensor}")
            command += [sensor, str(rate), f"{folder}/{sensor}"]
        windows, seconds = subprocess.check_output(command).split()
    return int(windows), float(seconds)


def neurokit_hrv(peaks: np.ndarray, rate: int) -> None:
    nk.hrv_time(peaks, sampling_rate=rate)
    nk.hrv_frequency(peaks, sampling_rate=rate)


def neurokit_ppg(window: Channels) -> None:
    rate, x = window["bvp"]
    clean = nk.ppg_clean(x, sampling_rate=rate)
    neurokit_hrv(nk.ppg_findpeaks(clean, sampling_rate=rate)["PPG_Peaks"], rate)


def neurokit_ecg(window: Channels) -> None:
    rate, x = window["ecg"]
    clean = nk.ecg_clean(x, sampling_rate=rate)
    neurokit_hrv(nk.ecg_findpeaks(clean, sampling_rate=rate)["ECG_R_Peaks"], rate)


def neurokit_eda(window: Channels) -> None:
    rate, x = window["eda"]
    parts = nk.eda_phasic(nk.eda_clean(x, sampling_rate=rate), sampling_rate=rate)
    nk.eda_peaks(parts["EDA_Phasic"].to_numpy(), sampling_rate=rate)


def compare(job: str, group: str, channels: Channels, peer: Callable[[Channels], None]) -> None:
    ours, theirs = [], []
    for _ in range(TURNS):
        windows, seconds = vagus_seconds([group], channels)
        ours.append(seconds / windows)
        started = time.process_time()
        for k in range(windows):
            peer(cut(channels, k * STEP_S, WINDOW_S))
        theirs.append((time.process_time() - started) / windows)
    print(
        f"{job:<22}{1e3 * min(ours):>10.3f}{1e3 * min(theirs):>14.2f}"
        f"{min(theirs) / min(ours):>8.0f}x"
    )


def show_scaling(wrist: Channels) -> None:
    groups = ["hrv", "acc", "bvp", "eda", "temp"]
    once = cut(wrist, 1800, 3600)
    tenfold = {sensor: (rate, np.tile(x, 10)) for sensor, (rate, x) in once.items()}
    # Five short runs on either side of the long one meet the same load as it does.
    runs = [vagus_seconds(groups, channels) for channels in [once] * 5 + [tenfold] + [once] * 5]
    _, long_s = runs.pop(5)
    windows, short_s = np.mean(runs, axis=0)
    print(f"\n{', '.join(groups)}: {1e3 * short_s / windows:.3f} ms a window")
    print(f"1 hour {short_s:.2f} s, 10 hours {long_s:.2f} s: {long_s / short_s:.1f} times as long")


def main() -> None:
    warnings.simplefilter("ignore")
    wrist = wrist_channels()
    ecg = {"ecg": (360, np.loadtxt(DATA / "beats/mitbih-100-ecg-360hz.csv", skiprows=1))}
    print(f"{'ms a 60 s window':<22}{'Vagus':>10}{'NeuroKit2':>14}{'ratio':>9}")
    compare("PPG, 64 Hz, to HRV", "hrv", cut(wrist, 1900, 600), neurokit_ppg)
    compare("ECG, 360 Hz, to HRV", "hrv", cut(ecg, 0, 600), neurokit_ecg)
    compare("EDA, 4 Hz", "eda", cut(wrist, 1900, 600), neurokit_eda)
    show_scaling(wrist)


if __name__ == "__main__":
    main()
