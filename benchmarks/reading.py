"""Reading against pandas, and the memory of a whole analysis: python benchmarks/reading.py"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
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


def state_log(path: Path, rows: int) -> Path:
    rng = np.random.default_rng(1)
    walk = np.where(rng.random(rows) < 0.45, 1, -1).cumsum()
    queue = walk - np.minimum.accumulate(np.minimum(walk, 0))
    return write(path, {"time": rng.exponential(1, rows).cumsum().round(6), "queue": queue})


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


def analyze(path: Path) -> tuple[float, float]:
    """The CPU seconds and peak megabytes of `warmuplab analyze`, sampled every 2 ms."""
    command = [sys.executable, "-m", "warmuplab.cli", "analyze", str(path), "--json"]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    seconds = peak = 0.0
    while process.poll() is None:
        try:
            seconds, peak = sum(process.cpu_times()[:2]), max(peak, process.memory_info().rss)
        except psutil.Error:
            break
        time.sleep(0.002)
    if process.wait() not in (0, 1):
        raise SystemExit(f"analyze failed on {path.name}")
    return seconds, peak / MEGABYTE


def main() -> None:
    one_thread()
    pa.set_cpu_count(1)
    if hasattr(pd.options.mode, "max_threads"):
        pd.options.mode.max_threads = 1
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "out.csv"
        for layout, make in (
            ("wide", lambda: wide(path, 950_000)),
            ("wide, 17 digits", lambda: wide(path, 525_000, 17)),
            ("long", lambda: long(path, 535_000)),
        ):
            size = make().stat().st_size / MEGABYTE
            jobs = (lambda: wl.read(path), lambda: pd.read_csv(path))
            for name, clock in (("elapsed", time.perf_counter), ("CPU", time.process_time)):
                ours, theirs = best_seconds(*jobs, clock=clock)
                what = f"read / pandas, {size:.0f} MB, {layout}, {name}"
                report(what, 1e3 * ours, 1e3 * theirs, "ms", 1)
        for layout, make, size, numbers in (
            ("10 x 1,000,000, wide", wide, 1_000_000, 80),
            ("10 x 1,000,000, long", long, 1_000_000, 80),
            ("5,000,000 changes", state_log, 5_000_000, 80),
        ):
            tenth, _ = analyze(make(path, size // 10))
            whole, peak = analyze(make(path, size))
            report(f"analyze / a tenth of it, {layout}", whole, tenth, "s", 12)
            report(f"peak / allowed memory, {layout}", peak, 300 + 5 * numbers, "MB", 1)


if __name__ == "__main__":
    main()
