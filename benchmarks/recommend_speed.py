"""The processor time of `warmuplab.recommend` against RED and pymbar, and its growth with size.

OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 python benchmarks/recommend_speed.py
"""

import time
import tracemalloc
from collections.abc import Callable

import numpy as np
from common import report, settling_runs
from recommendation import pymbar_cut, red_cut

import warmuplab as wl


def milliseconds(rule: Callable, runs: np.ndarray) -> float:
    """The best of five calls: the first also pays for imports, tables and compilation."""
    spent = []
    for _ in range(5):
        began = time.process_time()
        rule(runs)
        spent.append(time.process_time() - began)
    return 1000 * min(spent)


def main() -> None:
    small, middle = settling_runs(10, 2_000), settling_runs(10, 100_000)
    ours = milliseconds(wl.recommend, small)
    report("10 x 2,000: 20 calls / one of RED", 20 * ours, milliseconds(red_cut, small), "ms", 1)
    base = milliseconds(wl.recommend, middle)
    report("10 x 100,000 / pymbar", base, milliseconds(pymbar_cut, middle), "ms", 1)
    for size in [(50, 100_000), (10, 1_000_000)]:
        runs, name = settling_runs(*size), "{} x {:,}".format(*size)
        report(f"{name} / 10 x 100,000", milliseconds(wl.recommend, runs), base, "ms", 12)
        tracemalloc.start()
        wl.recommend(runs)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        report(f"{name}: extra memory / the numbers' size", peak / 1e6, runs.nbytes / 1e6, "MB")


if __name__ == "__main__":
    main()
