"""What a contender leaves in the file `record` of its working folder.

A line `round UNIX_TIME` for the end of each round, and then `accuracy SHARE`.
"""

import time
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Record:
    round_ends: list[float] = field(default_factory=list)
    accuracy: float | None = None

    def end_round(self) -> None:
        self.round_ends.append(time.time())

    def write(self, accuracy: float, folder: Path = Path()) -> None:
        rounds = "".join(f"round {end}\n" for end in self.round_ends)
        (folder / "record").write_text(f"{rounds}accuracy {accuracy}\n")


def read_record(folder: Path) -> Record:
    record = Record()
    path = folder / "record"
    for line in path.read_text().splitlines() if path.exists() else []:
        key, value = line.split()
        if key == "round":
            record.round_ends.append(float(value))
        else:
            record.accuracy = float(value)
    return record
