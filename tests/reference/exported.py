"""Writes exported.vgm, and exported.json: what onnxruntime makes of its two ONNX exports.

Usage: exported.py PATH_OF_VAGUS
"""

import hashlib
import json
import struct
import subprocess
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

import numpy as np
import onnx
import onnxruntime

MEAN = np.array([800, 40, 3, -0.5, 33, 0.002])
SPREAD = np.array([90, 12, 0, 0.25, 1.5, 0.001])
TOWERS = [[0, 1, 2, 3], [5, 0, 3]]  # no tower reads column 4
HIDDEN = [7, 5]
CLASSES = ["baseline", "stress", 'fun, "ünd" games']


def model_file(random: np.random.Generator) -> bytes:
    recipe = {"groups": [], "window_s": 60, "step_s": 5}
    towers = [{"name": f"t{i}", "columns": columns} for i, columns in enumerate(TOWERS)]
    header = json.dumps(
        {
            "subject": "S01",
            "method": "fml",
            "synthetic": True,
            "classes": CLASSES,
            "features": recipe | {"summarise": False, "sampled_heart_rate": False},
            "calibrated": False,
            "columns": list("abcdef"),
            "scaling": {"mean": MEAN.tolist(), "spread": SPREAD.tolist()},
            "network": {"hidden": HIDDEN, "dropout": 0.2, "towers": towers},
            "weights": ["global", "local"],
        }
    ).encode()
    sizes = [[len(columns), *HIDDEN, len(CLASSES)] for columns in TOWERS]
    count = sum((a + 1) * b for tower in sizes for a, b in pairwise(tower))
    weights = random.normal(0, 0.5, 2 * count).astype("<f4").tobytes()
    body = b"VAGUSMDL" + struct.pack("<II", 1, len(header)) + header + weights
    return body + hashlib.sha256(body).digest()


def awkward_rows(random: np.random.Generator) -> np.ndarray:
    rows = MEAN + random.normal(size=(12, len(MEAN))) * np.where(SPREAD > 0, SPREAD, 1)
    rows[0] = np.nan
    rows[1, 0] = rows[2, 3] = rows[3, 5] = np.nan
    rows[4, 1], rows[5, 0] = np.inf, -np.inf
    rows[6, 0], rows[7, 3] = MEAN[0] + 30 * SPREAD[0], MEAN[3] - 30 * SPREAD[3]
    rows[8, 5] = 3e38  # finite, but its z is not
    return rows.astype(np.float32)


def answers(model: Path, network: str, rows: np.ndarray) -> dict[str, object]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.onnx")
        command = [sys.argv[1], "export", str(model), "--onnx", str(path), "--network", network]
        subprocess.run(command, check=True)
        exported = path.read_bytes()
    onnx.checker.check_model(exported, full_check=True)
    session = onnxruntime.InferenceSession(exported, providers=["CPUExecutionProvider"])
    assert json.loads(session.get_modelmeta().custom_metadata_map["classes"]) == CLASSES
    (probabilities,) = session.run(["probabilities"], {"features": rows})
    digest = hashlib.sha256(exported).digest()
    return {"sha256": list(digest), "probabilities": probabilities.tolist()}


def main() -> None:
    random = np.random.default_rng(1)
    model = Path(__file__).with_suffix(".vgm")
    model.write_bytes(model_file(random))
    rows = awkward_rows(random)
    reference: dict[str, object] = {"onnxruntime": onnxruntime.__version__, "rows": rows.tolist()}
    reference |= {network: answers(model, network, rows) for network in ("local", "global")}
    # JSON has neither NaN nor infinity. 1e39 is infinite in float32.
    text = json.dumps(reference).replace("NaN", "null").replace("Infinity", "1e39")
    model.with_suffix(".json").write_text(text + "\n")


if __name__ == "__main__":
    main()
