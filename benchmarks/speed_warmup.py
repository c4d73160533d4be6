"""The speed of the recommendation, the command and the run loop."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from recommend_studies import as_study
from recommendation import pymbar_cut
from speed_methods import output, seconds

import warmuplab as wl

Ratios = Iterator[tuple[str, float, float]]
OUTPUTS = 500
COMMAND = [sys.executable, "-P", "-m", "warmuplab.cli"]
# It burns the processor for a second, and notes how long it really took.
BUSY_WARD = """
import runpy, sys, time
began = time.perf_counter()
while time.process_time() < 1:
    pass
runpy.run_path({ward!r}, run_name="__main__")
print(time.perf_counter() - began, file=open({times!r}, "a"))
"""


def ratios() -> Ratios:
    yield from _library()
    with tempfile.TemporaryDirectory() as folder:
        yield from _command(Path(folder))
        yield from _run_loop(Path(folder))


def _library() -> Ratios:
    middle, long = output(10, 100_000), output(10, 1_000_000)
    calls = (
        partial(wl.recommend, middle),
        partial(pymbar_cut, middle),
        partial(wl.recommend, long),
    )
    ours, peer, ours_long = seconds(*calls, repeats=5)
    yield "recommend on 10 x 100,000 / pymbar", ours / peer, 0.3
    yield "recommend on ten times the data", ours_long / ours, 12
    outputs = {f"output {n}": 50 + output(10, 500) for n in range(OUTPUTS)}
    wl.check(data := as_study(outputs), 50)
    calls = partial(wl.check, data, 60), partial(wl.recommend, outputs["output 0"])
    yield (
        f"another cut of {OUTPUTS} outputs / recommend on one",
        np.divide(*seconds(*calls, repeats=9)),
        1,
    )


def _elapsed(words: list, **environment: str) -> float:
    began = time.perf_counter()
    subprocess.run(words, env=os.environ | environment, capture_output=True, check=True)
    return time.perf_counter() - began


def _command(folder: Path) -> Ratios:
    pairs = [
        (_elapsed([*COMMAND, "--help"]), _elapsed([sys.executable, "-c", ""])) for _ in range(11)
    ]
    yield "warmuplab --help / bare Python", np.divide(*np.median(pairs, axis=0)), 10
    if release := os.environ.get("EARLIER_RELEASE"):
        rng, (run, day) = np.random.default_rng(1), np.indices((10, 500)).reshape(2, -1) + 1
        beds = {f"ward_{n}_beds": rng.normal(50 - 20 * np.exp(-day / 8)) for n in range(OUTPUTS)}
        pd.DataFrame({"run": run, "day": day, **beds}).round(4).to_csv(
            folder / "a.csv", index=False
        )
        words = [*COMMAND, "analyze", folder / "a.csv"]
        pairs = [(_elapsed(words), _elapsed(words, PYTHONPATH=release)) for _ in range(3)]
        yield (
            f"analyze {OUTPUTS} outputs / the earlier release",
            np.divide(*np.min(pairs, axis=0)),
            1,
        )


def _run_loop(folder: Path) -> Ratios:
    script, times = folder / "busy.py", folder / "times"
    ward = Path(__file__).with_name("ward_command.py")
    script.write_text(BUSY_WARD.format(ward=str(ward), times=str(times)))
    model = f'"{sys.executable}" "{script}" --seed {{seed}} --length {{length}} --out {{out}}'

    def whole(jobs: int) -> float:
        flags = "--length", "40", "--precision", "1%", "--jobs", str(jobs)
        return _elapsed([*COMMAND, "run", model, *flags, "-o", folder / f"runs-{jobs}"])

    alone = whole(1)
    yield "run, with runs of a second / the runs alone", alone / np.loadtxt(times).sum(), 1.1
    yield "run, two jobs / one", whole(2) / alone, 1 / 1.7
