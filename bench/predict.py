#!/usr/bin/env python3
"""The speed and memory of `vagus-client predict` on a live wrist stream, with fusion-wrist."""

import os
import subprocess
import tempfile
from pathlib import Path

from fusion_runs import BIN, WESAD, output_of

RECORDING = WESAD / "S2/S2_E4_Data.zip"


def repeated(stream: str, times: int) -> tuple[str, float]:
    """The stream played several times over, and its length in seconds."""
    lines = [line.split(",", 2) for line in stream.splitlines()]
    length_s = float(lines[-1][1])
    head = [",".join(cells) for cells in lines if cells[0] in ("vagus-stream", "signal")]
    body = [
        ",".join([name, str(float(time_s) + turn * length_s), *rest])
        for turn in range(times)
        for name, time_s, *rest in lines[len(head) :]
    ]
    return "\n".join([*head, *body, ""]), times * length_s


def follow(model: Path, stream: str, *options: str) -> tuple[float, float]:
    """CPU seconds, and the peak of resident memory in MB."""
    command = [str(BIN / "vagus-client"), "predict", str(model), "-", *options]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as client:
        assert client.stdin is not None
        client.stdin.write(stream.encode())
        status = Path(f"/proc/{client.pid}/status").read_text()
        client.stdin.close()
        _, exit_status, usage = os.wait4(client.pid, 0)
    assert exit_status == 0
    return usage.ru_utime + usage.ru_stime, int(status.split("VmHWM:")[1].split()[0]) / 1024


def main() -> None:
    stream = output_of("vagus-client", "stream", RECORDING)
    with tempfile.TemporaryDirectory() as out:
        every_row = ("--set", "split.kind=none")
        output_of("vagus", "run", "fusion-wrist", "--data", WESAD, "--out", out, *every_row)
        model = Path(out) / "models/kalman/S2.vgm"
        print("| hours | delta | times real time | peak MB |")
        for times, delta in ((1, "1"), (11, "1"), (1, "0")):
            text, length_s = repeated(stream, times)
            cpu_s, peak_mb = follow(model, text, "--delta", delta)
            print(f"| {length_s / 3600:.1f} | {delta} | {length_s / cpu_s:.0f} | {peak_mb:.1f} |")


if __name__ == "__main__":
    main()
