"""Writes signal_processing.json: filters and spectra of one noisy signal, by SciPy."""

import json
from pathlib import Path

import numpy as np
from scipy import ndimage, signal

x = np.round(np.random.default_rng(1).normal(size=120).cumsum(), 3)


def butterworth(order: int, edges_hz: float | list[float], rate_hz: float, pad: str) -> list[float]:
    kind = "bandpass" if isinstance(edges_hz, list) else "lowpass"
    sections = signal.butter(order, edges_hz, kind, fs=rate_hz, output="sos")
    return rounded(signal.sosfiltfilt(sections, x, padtype=pad, padlen=30))


def rounded(values: np.ndarray) -> list[float]:
    return [float(f"{value:.9g}") for value in values]


taps = signal.firwin(64, 0.4, fs=32)
second_differences = np.diff(np.eye(len(x)), 2, axis=0)
trend_matrix = np.eye(len(x)) + 1500**2 * second_differences.T @ second_differences
expected = {
    "x": rounded(x),
    "bvp": butterworth(3, [0.7, 3.7], 64, "odd"),
    "pulse": butterworth(2, [0.5, 8], 64, "even"),
    "resp": butterworth(3, [0.1, 0.35], 700, "odd"),
    "eda": butterworth(6, 1, 4, "odd"),
    "chest_eda": butterworth(2, 5, 700, "odd"),
    "emg": butterworth(3, 0.5, 700, "even"),
    "fir": rounded(ndimage.correlate1d(x, taps, mode="nearest")),
    "savgol_11_3": rounded(signal.savgol_filter(x, 11, 3)),
    "savgol_31_5": rounded(signal.savgol_filter(x, 31, 5)),
    "trend": rounded(np.linalg.solve(trend_matrix, x)),
    "welch": rounded(signal.welch(x, fs=4, nperseg=50, nfft=64)[1]),
}
Path(__file__).with_suffix(".json").write_text(json.dumps(expected) + "\n")
