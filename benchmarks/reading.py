"""Reading a large clean CSV, against pandas: python benchmarks/reading.py"""

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from common import one_thread, report, settling_runs
from pyarrow import csv

import warmuplab as wl

MEGABYTE = 1e6


def write(path: Path, columns: dict[str, np.ndarray]) -> Path:
    csv.write_csv(pa.table(columns), path)
    return path


def wide(path: Path, length: int, decimals: int = 6) -> Path:
    runs = settling_runs(10, length).round(decimals)
    return write(
        path, {"t": np.arange(1, length + 1), **{f"rep{k}": r for k, r in enumerate(runs)}}
    )


def long(path: Path, length: int) -> Path:
    run, day = np.divmod(np.arange(10 * length), length)
    return write(path, {"run": run, "day": day, "beds": settling_runs(10, length).ravel().round(6)})


def best_seconds(
    *jobs: Callable[[], object], clock: Callable[[], float] = time.perf_counter
) -> list[float]:
    """The best of five turns each."""
    times = np.empty((5, len(jobs)))
    for turn, job in np.ndindex(times.shape):
        start = clock()
        jobs[job]()
        times[turn, job] = clock() - start
    return times.min(axis=0).tolist()


def allow_threads(count: int) -> None:
    pa.set_cpu_count(count)
    if hasattr(pd.options.mode, "max_threads"):
        pd.options.mode.max_threads = count


def main() -> None:
    one_thread()
    print(f"pandas {pd.__version__}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "out.csv"
        for layout, make in (
            ("wide", lambda: wide(path, 950_000)),
            ("wide, 17 digits", lambda: wide(path, 525_000, 17)),
            ("long", lambda: long(path, 535_000)),
        ):
            size = make().stat().st_size / MEGABYTE
            jobs = (lambda: wl.read(path), lambda: pd.read_csv(path))
            for name, threads, clock in (
                ("one thread", 1, time.perf_counter),
                ("one thread, CPU", 1, time.process_time),
                ("all cores", os.cpu_count() or 1, time.perf_counter),
            ):
                allow_threads(threads)
                ours, theirs = best_seconds(*jobs, clock=clock)
                report(f"{size:.0f} MB, {layout}, {name}", 1e3 * ours, 1e3 * theirs, "ms", 1)


if __name__ == "__main__":
    main()
