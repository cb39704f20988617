"""Writes features.json: HRV by hrv-analysis, and other features and summaries by SciPy."""

import json
from pathlib import Path

import hrvanalysis
import numpy as np
from scipy import ndimage, signal, stats

random = np.random.default_rng(1)


def hrv(count: int) -> dict[str, object]:
    beat = np.arange(count)
    waves = 30 * np.sin(0.5 * beat) + 25 * np.sin(1.4 * beat) + 20 * np.sin(0.1 * beat)
    rr_ms = np.round(800 + waves + random.normal(0, 12, count)).tolist()
    return {
        "rr_ms": rr_ms,
        "time": hrvanalysis.get_time_domain_features(rr_ms),
        "linear": hrvanalysis.get_frequency_domain_features(rr_ms),
        "cubic": hrvanalysis.get_frequency_domain_features(rr_ms, interpolation_method="cubic"),
    }


def level(x: np.ndarray, rate_hz: float) -> list[float]:
    slope = stats.linregress(np.arange(len(x)) / rate_hz, x).slope
    return [x.mean(), x.std(), x.min(), x.max(), slope, np.ptp(x)]


def skin() -> dict[str, object]:
    x = np.round(5 + 0.05 * random.normal(size=240).cumsum(), 3)
    eda = signal.sosfiltfilt(signal.butter(6, 1, fs=4, output="sos"), x, padlen=4)
    bend = np.diff(np.eye(len(x)), 2, axis=0)
    tonic = np.linalg.solve(np.eye(len(x)) + 1500**2 * bend.T @ bend, eda)
    with_time = np.corrcoef(tonic, np.arange(len(x)))[0, 1]
    return {
        "x": x.tolist(),
        "eda": [*level(eda, 4), tonic.mean(), tonic.std(), (eda - tonic).std(), with_time],
        "temp": level(signal.savgol_filter(x, 11, 3), 4),
    }


def acceleration() -> list[float]:
    """Of the filtered signal at its full rate. Axis k is 0.3 k + 0.5 sin(2 pi (k + 1) t / 8)."""
    time_s = np.arange(60 * 32) / 32
    raw = [0.3 * k + 0.5 * np.sin(2 * np.pi * (k + 1) * time_s / 8) for k in range(3)]
    axes = ndimage.correlate1d(np.array(raw), signal.firwin(64, 0.4, fs=32), mode="nearest")
    series = [*axes, np.linalg.norm(axes, axis=0)]
    return [value for x in series for value in (x.mean(), x.std(), np.abs(x).sum() / 32)]


def summaries() -> dict[str, object]:
    x = np.round(random.gamma(2, 10, 22), 2)
    weights = np.round(random.uniform(0, 1, 22), 2)
    mean = np.average(x, weights=weights)
    sd = np.sqrt(np.average((x - mean) ** 2, weights=weights))
    expected = [x.mean(), x.std(), x.mean() / x.std(), np.median(x), x.min(), x.max()]
    expected += [stats.skew(x), stats.kurtosis(x), *np.percentile(x, [25, 75]), mean, sd, mean / sd]
    return {"x": x.tolist(), "weights": weights.tolist(), "expected": expected}


document = {
    "minute": hrv(73),
    "five_minutes": hrv(370),
    "skin": skin(),
    "acc": acceleration(),
    "summaries": summaries(),
}
Path(__file__).with_suffix(".json").write_text(json.dumps(document, default=float) + "\n")
