"""Picks the contenders that the caller asked for, runs them, and prints a Markdown table."""

import os
import sys
from importlib.metadata import PackageNotFoundError, version
from typing import NoReturn

import numpy as np

from peers import job
from peers.measure import CannotRun, Contender, Result, measure

COLUMNS = ["Cores", "Rounds", "Start-up, s", "Round, ms", "Whole job, s", "Against Vagus"]
COLUMNS += ["Memory, MB", "Accuracy"]


def refuse(message: str) -> NoReturn:
    print(message, file=sys.stderr)
    sys.exit(2)


def count_from(variable: str, default: int) -> int:
    text = os.environ.get(variable) or str(default)
    if not text.isdecimal() or int(text) < 2:
        refuse(f'{variable} is "{text}". Expected a whole number, 2 or more.')
    return int(text)


def choose(contenders: list[Contender], on_request: tuple[str, ...] = ()) -> list[Contender]:
    keys = list(dict.fromkeys(contender.key for contender in contenders))
    wanted = os.environ.get("VAGUS_ONLY", "").replace(",", " ").split()
    for key in wanted:
        if key not in keys:
            refuse(f"VAGUS_ONLY: there is no contender {key}. Choose from: {' '.join(keys)}")
    wanted = wanted or [key for key in keys if key not in on_request]
    return [contender for contender in contenders if contender.key in wanted]


def versions(*packages: str) -> str:
    found = []
    for package in packages:
        try:
            found.append(f"{package} {version(package)}")
        except PackageNotFoundError:
            found.append(f"no {package}")
    return ", ".join(found)


def figure(value: float) -> str:
    """Three significant digits, or all those before the point."""
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"


def cells(contender: Contender, result: Result, vagus: Result | None) -> list[str]:
    row = [figure(value) for value in (result.start_s, 1000 * result.round_s, result.total_s)]
    row.append(f"{figure(result.round_s / vagus.round_s)}×" if vagus else "")
    row += [figure(result.memory_mb), f"{result.accuracy:.3f}"]
    if contender.peak_flops:
        flops = job.flop_per_round(contender.strategy) / result.round_s
        row.append(f"{figure(100 * flops / contender.peak_flops / contender.cores)}%")
    return row


def print_row(row: list[str]) -> None:
    print(f"| {' | '.join(row)} |", flush=True)


def run_contest(contenders: list[Contender], rows: np.ndarray) -> list[tuple[Contender, Result]]:
    """Each is compared with the first Vagus row of equal strategy, cores and rounds."""
    columns = COLUMNS + (["Of peak"] if contenders[0].peak_flops else [])
    print_row(["Contender", *columns])
    print("|---|" + "--:|" * len(columns))
    finished, failures = [], []
    baselines: dict[tuple[str, int, int], Result] = {}
    for contender in contenders:
        row = [contender.name, str(contender.cores), str(contender.rounds)]
        try:
            result = measure(contender, rows)
        except CannotRun as reason:
            print_row([*row, "did not run", *[""] * (len(columns) - len(row))])
            failures.append(f"{contender.name} did not run: {reason}")
            continue
        work = contender.strategy, contender.cores, contender.rounds
        if contender.key == "vagus":
            baselines.setdefault(work, result)
        print_row(row + cells(contender, result, baselines.get(work)))
        finished.append((contender, result))
    for failure in failures:
        print(f"\n{failure}")
    return finished
