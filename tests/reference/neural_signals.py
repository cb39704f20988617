"""Writes neural_signals.json: cvxEDA by CVXOPT, pulse peaks by NeuroKit2, the rest by SciPy."""

import json
from pathlib import Path

import cvxopt
import neurokit2 as nk
import numpy as np
import pywt
from scipy import fft, signal, stats

random = np.random.default_rng(1)


def rounded(values: np.ndarray) -> list[float]:
    return [float(f"{value:.7g}") for value in values]


def conductance(samples: int, rate_hz: float, noise: float) -> np.ndarray:
    """A drifting level with a response every 12 s or so, scaled to 0-1."""
    t = np.arange(samples) / rate_hz
    bursts = random.exponential(size=samples) * (random.random(samples) < 1 / (12 * rate_hz))
    y = np.convolve(bursts, np.exp(-t / 2) - np.exp(-t / 0.7))[:samples]
    y += 0.5 * np.sin(t / 17) + noise * random.normal(size=samples)
    return np.round((y - y.min()) / np.ptp(y), 4)


def decomposed(y: np.ndarray, rate_hz: float) -> dict[str, object]:
    """The quadratic programme of Greco et al., with dense matrices."""
    n, h, a1, a0, apart = len(y), 1 / rate_hz, 1 / 0.7, 1 / 2, round(10 * rate_hz)
    taps = [(a1 * h + 2) * (a0 * h + 2), 2 * a1 * a0 * h**2 - 8, (a1 * h - 2) * (a0 * h - 2)]
    a = sum(tap / ((a1 - a0) * h**2) * np.eye(n, k=-k) for k, tap in enumerate(taps))[2:]  # type: ignore[index]
    m = np.eye(n) + 2 * np.eye(n, k=-1) + np.eye(n, k=-2)
    m[:2] = 0
    triangle = apart - np.abs(np.arange(1 - apart, apart))
    spline = np.convolve(triangle, triangle) / (triangle @ triangle)
    b = np.array([np.convolve(np.eye(n)[knot], spline, "same") for knot in range(0, n, apart)]).T
    design = np.c_[m, b, np.ones(n), np.arange(1, n + 1) / n]
    ridge = np.diag(np.r_[np.zeros(n), np.full(b.shape[1], 1e-2), 0, 0])
    driver = np.c_[a, np.zeros((n - 2, b.shape[1] + 2))]
    parts = design.T @ design + ridge, 8e-4 * driver.sum(0) - design.T @ y, -driver, np.zeros(n - 2)
    options = {"show_progress": False, "abstol": 1e-10, "reltol": 1e-10}
    solution = cvxopt.solvers.qp(*map(cvxopt.matrix, parts), options=options)
    assert solution["status"] == "optimal"
    return {
        "y": rounded(y),
        "rate_hz": [rate_hz],
        "objective": [solution["primal objective"] + y @ y / 2],
        "phasic": rounded(nk.eda_phasic(y, rate_hz, method="cvxeda")["EDA_Phasic"].to_numpy()),
    }


def denoised(x: np.ndarray) -> np.ndarray:
    """PyWavelets' transform, with the coefficients outside scikit-learn's mixture zeroed."""
    from sklearn.mixture import GaussianMixture

    approximation, *details = pywt.swt(x, "haar", 4, trim_approx=True)
    for level, detail in zip((4, 3, 2, 1), details):
        inside = detail[: len(x) + 1 - 2**level]
        precisions = np.array([4, 1 / 4]) / inside.var()
        mixture = GaussianMixture(
            2,
            covariance_type="spherical",
            tol=0,
            reg_covar=0,
            max_iter=15,
            weights_init=[0.8, 0.2],
            means_init=np.full((2, 1), inside.mean()),
            precisions_init=precisions,
        ).fit(inside[:, None])
        below = stats.norm.cdf(inside[:, None], mixture.means_[:, 0], mixture.covariances_**0.5)
        inside[np.abs(below @ mixture.weights_ - 0.5) > 0.495] = 0
    return np.asarray(pywt.iswt([approximation, *details], "haar"))


raw_pulse = nk.ppg_simulate(20, 64, heart_rate=80, motion_amplitude=0.6, random_state=1)
pulse = np.round(
    signal.sosfiltfilt(signal.butter(3, [0.5, 8], "bandpass", fs=64, output="sos"), raw_pulse), 3
)
jolted = conductance(240, 4, 0.02) + np.eye(240)[100]
x = np.round(random.gamma(2, size=110), 3)
expected = {
    "cvxeda": [
        decomposed(conductance(240, 4, 0), 4),
        decomposed(conductance(240, 4, 0.1), 4),
        decomposed(conductance(333, 5, 0.01), 5),
    ],
    "jolted": rounded(jolted),
    "denoised": rounded(denoised(jolted)),
    "pulse": rounded(pulse),
    "peaks": nk.ppg_findpeaks(pulse, 64, method="elgendi")["PPG_Peaks"].tolist(),
    "x": rounded(x),
    "winsorised": rounded(stats.mstats.winsorize(x, (0.02, 0.02))),
    "dct": rounded(fft.dct(x, norm="ortho")),
    "prominences": rounded(signal.peak_prominences(x, signal.find_peaks(x)[0])[0]),
    "moments": [stats.skew(x), stats.kurtosis(x)],
}
Path(__file__).with_suffix(".json").write_text(json.dumps(expected) + "\n")
