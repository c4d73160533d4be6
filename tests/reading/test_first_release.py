"""What version 1.0.0 read rightly keeps its names and values.

The record was written by running this file as a script with that release. WARMUPLAB_SAMPLES may
name a folder of real samples, of which only these few figures are kept.
"""

import json
import os
from pathlib import Path

import numpy as np

import warmuplab as wl

DATA = Path(__file__).parents[1] / "data"
RECORD = DATA / "readings-v1.json"
FOLDERS = [DATA / "samples", DATA / "golden", Path(os.environ.get("WARMUPLAB_SAMPLES") or DATA)]
FILES = {path.name: path for folder in FOLDERS for path in sorted(folder.glob("*.*"))}


def figures(path):
    """For each output its kind, its shape, a checksum that feels the order, and a model time."""
    try:
        data = wl.read(path)
    except wl.ReadError:
        return None, ()
    found = {}
    for name, runs in data.outputs.items():
        checksum = np.average(runs.ravel(), weights=np.arange(1, runs.size + 1))
        time = data.time_at(name, 5) or 0
        found[name] = f"{data.info[name].kind} {runs.shape} {checksum:.8g} {time:.8g}"
    return found, data.questions


def test_the_samples_are_read_as_before_and_seldom_ask():
    recorded = {k: v for k, v in json.loads(RECORD.read_bytes()).items() if k in FILES}
    assert {path.name for path in (DATA / "samples").iterdir()} <= recorded.keys()
    found = {name: figures(FILES[name]) for name in recorded}
    for name, outputs in recorded.items():
        assert found[name][0] == outputs, name
        assert list(found[name][0] or ()) == list(outputs or ()), name
    asking = [name for name, (_, questions) in found.items() if questions]
    assert len(asking) <= 3
    assert not any(name.startswith(("synthetic", "ward")) for name in asking)


if __name__ == "__main__":
    wl.Dataset.questions = ()
    samples = {
        n: p for n, p in FILES.items() if p.suffix not in (".json", ".md") and "LIC" not in n
    }
    record = {name: figures(path)[0] for name, path in samples.items()}
    RECORD.write_text(json.dumps(record, indent=1) + "\n")
