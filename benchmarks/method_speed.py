"""The speed of the methods, as ratios of processor time within one run.

    pip install -r benchmarks/requirements.txt
    python benchmarks/method_speed.py [--each]

--each also lists every method's own time. The run fails if a ratio misses its target.
"""

import os

os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

import argparse
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
from kim_convergence import mser_m
from method_tables import print_table
from pymbar.timeseries import detect_equilibration
from scipy.signal import lfilter

import warmuplab as wl
from warmuplab.analysis.core.runs import Floats, as_runs

SHORT, LONG = 100_000, 1_000_000


def output(replications: int, length: int, drifting: bool = False) -> Floats:
    """AR(1) noise on a transient; or on a drift, where every search goes on to the end."""
    shocks = np.random.default_rng(1).standard_normal((replications, length))
    t = np.arange(length)
    return lfilter([1], [1, -0.9], shocks) + (
        5.0 * t if drifting else -10 * np.exp(-50 * t / length)
    )


def seconds(*calls: Callable[[], object], repeats: int) -> list[float]:
    """The least time of each, taking turns so that all meet the same conditions."""
    best = [np.inf] * len(calls)
    for _ in range(repeats):
        for index, call in enumerate(calls):
            began = time.process_time()
            call()
            best[index] = min(best[index], time.process_time() - began)
    return best


def everything(values: Floats) -> list[object]:
    runs = as_runs(values)
    return [entry.run(runs) for entry in wl.METHODS.values()]


def peer_mser(values: Floats) -> object:
    return mser_m(values.mean(axis=0), batch_size=5)


def peer_detect(values: Floats) -> object:
    return detect_equilibration(values.mean(axis=0), nskip=values.shape[1] // 200)


def comparisons() -> list[tuple[str, float, float, float]]:
    """What is timed, its time, the time that it is held against, and the target for their ratio."""
    short, long = output(10, SHORT), output(10, LONG)
    rows = [
        (
            f"mser on 10 x {values.shape[1]:,}, against averaging and kim-convergence",
            *seconds(partial(wl.mser, values), partial(peer_mser, values), repeats=30),
            1,
        )
        for values in (short, long)
    ]
    ours, peer, ours_long = seconds(
        partial(everything, short),
        partial(peer_detect, short),
        partial(everything, long),
        repeats=3,
    )
    drifts = (partial(everything, output(10, length, drifting=True)) for length in (LONG, SHORT))
    return [
        *rows,
        (f"all 37 on 10 x {SHORT:,}, against one call of pymbar", ours, peer, 5),
        (f"all 37 on 10 x {LONG:,}, against 10 x {SHORT:,}", ours_long, ours, 12),
        ("the same on output that never settles", *seconds(*drifts, repeats=2), 12),
    ]


def live_calls() -> list[tuple[str, str]]:
    """What a slider or the line calls, on data that the server already holds."""
    runs = as_runs(output(50, SHORT))
    calls = {
        "welch": partial(wl.welch, runs, window=500),
        "schriber": partial(wl.schriber, runs, delta=0.5),
        **{
            f"spc_2007, batches of {m}": partial(wl.spc_2007, runs, batch_size=m)
            for m in (1, 2, 5, 64)
        },
        **{
            function.__name__: partial(function, runs, 5000)
            for function in (
                wl.estimate,
                wl.contrast_test,
                wl.schruben_test,
                wl.modified_schruben_test,
            )
        },
    }
    times = seconds(*calls.values(), repeats=20)
    return [(name, f"{1000 * spent:.1f}") for name, spent in zip(calls, times, strict=True)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--each", action="store_true")
    options = parser.parse_args()
    rows = comparisons()
    print_table(
        ["what", "ms", "against, ms", "ratio", "target"],
        (
            [name, f"{1000 * a:,.1f}", f"{1000 * b:,.1f}", f"{a / b:.2f}", target]
            for name, a, b, target in rows
        ),
    )
    print_table([f"on 50 x {SHORT:,}", "ms"], live_calls())
    values = output(10, LONG)
    tracemalloc.start()
    everything(values)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(f"Beside {values.nbytes / 1e6:.0f} MB of data, all 37 peak at {peak / 1e6:.0f} MB.\n")
    if options.each:
        data = [
            as_runs(output(10, n, drifting)) for drifting in (False, True) for n in (SHORT, LONG)
        ]
        print_table(
            ["ms", "short", "long", "short drift", "long drift"],
            (
                [
                    name,
                    *(
                        f"{1000 * s:.1f}"
                        for s in seconds(*(partial(entry.run, d) for d in data), repeats=1)
                    ),
                ]
                for name, entry in wl.METHODS.items()
            ),
        )
    return any(a / b > target for _, a, b, target in rows)


if __name__ == "__main__":
    raise SystemExit(main())
