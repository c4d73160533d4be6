"""The reader's time against pandas.read_csv, and its memory against the size of the file."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv
from scipy.signal import lfilter

EVENTS = 3_000_000
MEASURES = {
    "busy": "count(start, departure)",
    "waiting": "count(arrival, start)",
    "wait": "duration(arrival, start)",
    "late": "share(wait > 2)",
    "p95": "quantile(wait, 0.95)",
    "throughput": "rate(departure)",
}
# Each job has a process of its own, and reports what it adds to the imports.
JOB = """
import json, sys, threading, time, psutil, pandas, warmuplab.analysis.reading.pipeline
from warmuplab import read
if hasattr(pandas.options.mode, "max_threads"):
    pandas.options.mode.max_threads = 1
me, path = psutil.Process(), sys.argv[1]
sizes = [me.memory_info().rss]
def watch():
    while not time.sleep(0.005):
        sizes.append(me.memory_info().rss)
threading.Thread(target=watch, daemon=True).start()
start = time.perf_counter()
{}
print(json.dumps([time.perf_counter() - start, max(sizes) - sizes[0]]))
"""


def cost(job: str, path: Path) -> np.ndarray:
    """Seconds and bytes, each the best of three."""
    command = [sys.executable, "-c", JOB.format(job), path]
    return np.min([json.loads(subprocess.check_output(command)) for _ in range(3)], axis=0)


def settling(length: int) -> np.ndarray:
    """Ten runs of AR(1) noise around 50, after a start that fades."""
    noise = lfilter([1], [1, -0.8], np.random.default_rng(1).standard_normal((10, length)))
    return (50 + noise - 20 * np.exp(-60 * np.arange(length) / length)).round(6)


def wide(length: int) -> dict[str, np.ndarray]:
    return {"t": np.arange(length), **{f"rep{k}": x for k, x in enumerate(settling(length))}}


def long(length: int) -> dict[str, np.ndarray]:
    run, day = np.divmod(np.arange(10 * length), length)
    return {"run": run, "day": day, "beds": settling(length).ravel()}


def events() -> dict[str, np.ndarray]:
    """Ten runs of one server with a load of 0.8, by Lindley's recursion."""
    rng, shape = np.random.default_rng(1), (10, EVENTS // 30)
    arrivals, services = rng.exponential(1.25, shape).cumsum(axis=1), rng.exponential(1, shape)
    work = services.cumsum(axis=1)
    ends = work + np.maximum.accumulate(arrivals - work + services, axis=1)
    times = np.stack([arrivals, np.maximum(ends - services, arrivals), ends], axis=2).round(3)
    run, patient, event = (index.ravel() for index in np.indices(times.shape))
    order = np.lexsort((times.ravel(), run))
    labels = np.array(["arrival", "start", "departure"])[event]
    columns = {"run": run + 1, "patient": patient + 1, "event": labels, "time": times.ravel()}
    return {name: values[order] for name, values in columns.items()}


def ratios() -> Iterator[tuple[str, float, float]]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "out"
        for name, make, job, target in (
            ("100 MB of CSV, wide", lambda: wide(950_000), "read(path)", 1.2),
            ("100 MB of CSV, long", lambda: long(535_000), "read(path)", 1.2),
            ("six measures of 3 million events", events, f"read(path, measures={MEASURES})", 5),
        ):
            csv.write_csv(pa.table(make()), path, csv.WriteOptions(quoting_style="none"))
            seconds, size = cost(job, path)
            yield f"{name}: time", seconds / cost("pandas.read_csv(path)", path)[0], target
            yield f"{name}: memory", size / path.stat().st_size, 6
        table, lists = pd.DataFrame(long(180_000)), {"beds": settling(800_000).tolist()}
        for name, make in (
            ("records", lambda: table.to_json(orient="records")),
            ("lines", lambda: table.to_json(orient="records", lines=True)),
            ("columns, as pandas writes by default", table.to_json),
            ("a list for each run", lambda: json.dumps(lists)),
        ):
            path.write_text(make(), encoding="utf-8")
            yield f"JSON, {name}: memory", cost("read(path)", path)[1] / path.stat().st_size, 6
