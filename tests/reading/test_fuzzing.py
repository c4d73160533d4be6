"""Whatever is done to a file, reading it gives a dataset or a ReadError."""

import bz2
import json
import os
import random
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from reading_files import binary_workbook, tarred, zipped
from reading_tables import RUNS, long, wide

import warmuplab as wl

ROUNDS = int(os.environ.get("WARMUPLAB_FUZZ_ROUNDS", "4"))
DATA = Path(__file__).parents[1] / "data"
TABLE = wide().to_csv(index=False).encode()
SEEDS = {
    **{
        path.name: path.read_bytes()[: None if path.suffix == ".json" else 6000]
        for path in sorted([*DATA.glob("exports/**/*.*"), *DATA.glob("samples/*")])
        if path.suffix not in (".xlsx", ".gz") and path.name != "expected.json"
    },
    "records": long().to_json(orient="records", lines=True).encode(),
    "pairs": b"".join(b"t = %d min, wait=%.2f s\n" % pair for pair in enumerate(RUNS[0])),
    "dates": long()
    .assign(day=lambda t: np.datetime64("2025-01-01") + t.day.to_numpy())
    .to_csv()
    .encode(),
    "parquet": long().to_parquet(),
    "zip": zipped({"a.csv": TABLE}),
    "tar": tarred({"a.csv": TABLE}),
    "bzip2": bz2.compress(TABLE),
    "xlsb": binary_workbook({k: {0: k, 1: x} for k, x in enumerate(RUNS[0])}),
}
PIECES = [
    *(b"", b"\n", b",", b",,", b";", b":", b"\t", b" ", b'"', b"=", b"\0", b"\xff", b"[", b"]"),
    *(b"{", b"}", b"<", b">", b"-1", b"nan", b"inf", b"1e999", b"9" * 400, b"null", b"Step", b"x"),
]
LEAVES = [None, True, "", "x", "run 1", "2025-01-01", "\ud800", 0, -1, 1.5, 1e308, [], {}]
KEYS = ["time", "run", "name", "data", "columns", "runs", "benchmarks", "primaryMetric", "0", "1"]


def mutated(content, rng):
    for _ in range(rng.randint(1, 4)):
        place = int(len(content) * rng.random() ** 3)  # headers have the most rules
        stretch = content[place : place + rng.randint(1, 4)] or b"?"
        lines = content.split(b"\n")
        line = int(len(lines) * rng.random() ** 3)
        content = rng.choice(
            [
                content[:place] + rng.choice(PIECES) + content[place + rng.randint(0, 6) :],
                content.replace(stretch, rng.choice(PIECES[:21])),
                content[: len(content) - place],
                b"\n".join(lines[:line] + lines[line + rng.randint(1, 30) :]),
                b"\n".join(lines[: line + 1] + lines[line // 2 :]),
            ]
        )
    return content


def tree(rng, depth):
    """Alike siblings, as in real documents, with a stray one here and there."""
    if depth == 0 or rng.random() < 0.1:
        return rng.choice(LEAVES) if rng.random() < 0.3 else rng.random()
    if rng.random() < 0.4:
        return {key: tree(rng, depth - 1) for key in rng.sample(KEYS, rng.randint(0, 3))}
    model = tree(rng, depth - 1)
    return [
        tree(rng, depth - 1) if isinstance(model, float) or rng.random() < 0.1 else model
        for _ in range(rng.choice([1, 2, 12]))
    ]


def attempt(path):
    with suppress(wl.ReadError):
        data = wl.read(path)
        for output, runs in data.outputs.items():
            assert np.isfinite(runs).all()
            assert len(data.info[output].raw_counts) == len(runs)
            if clock := data.info[output].clock:
                assert np.all(np.diff(clock.times(np.arange(runs.shape[1] + 1.0))) >= 0)


@pytest.mark.parametrize("name", SEEDS)
def test_damaged_files(name, save):
    for seed in range(ROUNDS):
        attempt(save(mutated(SEEDS[name], random.Random(f"{name} {seed}"))))


def test_random_json(save):
    for seed in range(10 * ROUNDS):
        attempt(save(json.dumps(tree(random.Random(seed), depth=1 + seed % 4))))
