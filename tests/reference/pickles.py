"""Has NumPy write a tiny, made-up subject in WESAD's layout, under every pickle protocol.

Usage: pickles.py PYTHON...    Each interpreter needs NumPy. Writes tests/reference/pickles/.
The committed files come from Python 2.7 with NumPy 1.16, and from Python 3 with NumPy 2.
"""

import subprocess
import sys
from pathlib import Path

# Runs under Python 2 and 3. Sample i of column c of signal k is 10 k + c + i / 8.
WRITER = """
import sys
import numpy as np
pickle = __import__("cPickle" if sys.version_info[0] == 2 else "pickle")

def signal(k, rows, columns=1, dtype="<f8", order="C"):
    values = 10 * k + np.arange(columns) + np.arange(rows)[:, None] / 8.0
    return np.array(values, dtype=dtype, order=order)

chest = {"ACC": signal(0, 35, 3, order="F"), "ECG": signal(1, 35), "EMG": signal(2, 35, 1, ">f8"),
         "Temp": signal(3, 35, 1, "<f4"), "EDA": signal(4, 35), "Resp": signal(5, 35)}
wrist = {"ACC": signal(6, 2, 3), "BVP": signal(7, 3), "EDA": signal(8, 1), "TEMP": signal(3, 1)}
subject = {"subject": "S2", "signal": {"chest": chest, "wrist": wrist},
           "label": np.repeat(np.array([0, 1, 2, 4, 3], dtype="<i4"), 7),
           "unused": [None, True, -70000, 2**70, 1.5, np.float64(2), b"", b"'\\\\", {1}, (1, 2)]}
for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
    name = "%s/python%d-protocol%d.pkl" % (sys.argv[1], sys.version_info[0], protocol)
    with open(name, "wb") as file:
        pickle.dump(subject, file, protocol)
"""


def main() -> None:
    folder = Path(__file__).with_suffix("")
    folder.mkdir(exist_ok=True)
    for python in sys.argv[1:]:
        subprocess.run([python, "-c", WRITER, str(folder)], check=True)


if __name__ == "__main__":
    main()
