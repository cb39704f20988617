"""Runs a contender on its share of the cores, and takes its times and memory from outside."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import psutil

from peers.record import read_record

BENCH = Path(__file__).resolve().parents[1]
LIMIT_S = 900
# A network with loopback only, and a process tree that ends with its first process.
ISOLATE = [
    *["unshare", "--map-root-user", "--net", "--pid", "--fork", "--kill-child", "--mount-proc"],
    *["sh", "-c", 'ip link set lo up && exec "$@"', "sh"],
]


def write_rows(rows: np.ndarray, folder: Path) -> None:
    rows.tofile(folder / "rows")


@dataclass(frozen=True)
class Contender:
    """The command finds what `prepare` wrote in its working folder, and leaves `record` there."""

    key: str
    name: str
    command: list[str]
    rounds: int
    cores: int = 1
    strategy: str = "mixfml"
    networked: bool = False
    repeats: int = 1
    peak_flops: float | None = None  # of one core
    prepare: Callable[[np.ndarray, Path], None] = write_rows


@dataclass(frozen=True)
class Result:
    start_s: float  # from the launch to the end of round 1
    round_s: float  # the mean of the later rounds
    total_s: float  # from the launch to the end of the last round
    memory_mb: float
    accuracy: float


class CannotRun(Exception):
    pass


def environment(folder: Path, cores: int) -> dict[str, str]:
    """Built afresh, so that no proxy or tuning of the caller's reaches a contender."""
    programs = [os.environ["VAGUS_BIN"], str(Path(sys.executable).parent), os.environ["PATH"]]
    return {
        "PATH": ":".join([*programs, "/usr/sbin"]),
        "HOME": str(folder),
        "TMPDIR": str(folder),
        "LANG": "C.UTF-8",
        "PYTHONPATH": str(BENCH),
        "OMP_NUM_THREADS": str(cores),
        "OPENBLAS_NUM_THREADS": "1",
    }


def memory_mb(first: psutil.Process) -> float:
    """The proportional set size of a process and its descendants: a shared page counts once."""
    total = 0
    with suppress(psutil.Error):
        for process in [first, *first.children(recursive=True)]:
            with suppress(psutil.Error):
                total += process.memory_full_info().pss
    return total / 1e6


def watch(process: psutil.Popen, attention: float) -> float:
    """Waits for the end and returns the peak memory. Looking takes `attention` of one core."""
    peak_mb, deadline = 0.0, time.monotonic() + LIMIT_S
    try:
        while time.monotonic() < deadline:
            before = time.process_time()
            peak_mb = max(peak_mb, memory_mb(process))
            with suppress(psutil.TimeoutExpired):
                process.wait((time.process_time() - before) * (1 / attention - 1))
                return peak_mb
        raise CannotRun(f"it had not finished after {LIMIT_S} s")
    finally:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def failure_in(log: str) -> str:
    """The last Python exception, or else the last line."""
    log = re.sub(r"\x1b\[[\d;]*m", "", log).strip()
    lines = re.findall(r"^[\w.]+(?:Error|Exception): .*", log, re.MULTILINE) or log.splitlines()
    return lines[-1] if lines else "it left no record of its rounds"


def run_once(contender: Contender, rows: np.ndarray, folder: Path, attention: float) -> Result:
    cores = sorted(os.sched_getaffinity(0))[-contender.cores :]
    if len(cores) < contender.cores:
        raise CannotRun(f"it needs {contender.cores} cores")
    contender.prepare(rows, folder)
    pin = ["taskset", "--cpu-list", ",".join(map(str, cores))]
    with (folder / "log").open("w") as log:
        launch = time.time()
        process = psutil.Popen(
            [*pin, *(ISOLATE if contender.networked else []), *contender.command],
            cwd=folder,
            env=environment(folder, contender.cores),
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
        peak_mb = watch(process, attention)

    record = read_record(folder)
    if record.accuracy is None or len(record.round_ends) != contender.rounds:
        raise CannotRun(failure_in((folder / "log").read_text(errors="replace")))
    first, last = record.round_ends[0], record.round_ends[-1]
    round_s = (last - first) / (contender.rounds - 1)
    return Result(first - launch, round_s, last - launch, peak_mb, record.accuracy)


def measure(contender: Contender, rows: np.ndarray) -> Result:
    """Of repeated runs, the one with the median time for a round.

    Those are too short for rare looks at their memory, so one more, untimed, is watched closely.
    """

    def run(attention: float = 0.02) -> Result:
        folder = Path(tempfile.mkdtemp())
        try:
            result = run_once(contender, rows, folder, attention)
        except CannotRun as reason:
            raise CannotRun(f"{reason} (the logs are in {folder})") from None
        shutil.rmtree(folder)
        return result

    if contender.repeats == 1:
        return run()
    peak_mb = run(attention=0.9).memory_mb
    results = sorted((run() for _ in range(contender.repeats)), key=lambda result: result.round_s)
    return replace(results[len(results) // 2], memory_mb=peak_mb)
