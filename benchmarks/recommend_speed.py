"""The processor time of `warmuplab.recommend` against RED and pymbar, and its growth with size.

OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 python benchmarks/recommend_speed.py
"""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
from common import report, settling_runs
from recommendation import pymbar_cut, red_cut

import warmuplab as wl


def milliseconds(call: Callable) -> float:
    began = time.process_time()
    call()
    return 1000 * (time.process_time() - began)


def race(first: Callable, second: Callable) -> np.ndarray:
    """Median times, taken in turns so that both meet the same load. The first turn warms up."""
    return np.median([[milliseconds(first), milliseconds(second)] for _ in range(8)][1:], axis=0)


def main() -> None:
    small, middle = settling_runs(10, 2_000), settling_runs(10, 100_000)
    base = partial(wl.recommend, middle)
    times = race(lambda: [wl.recommend(small) for _ in range(20)], partial(red_cut, small))
    report("10 x 2,000: 20 calls / one of RED", *times, "ms", 1)
    report("10 x 100,000 / pymbar", *race(base, partial(pymbar_cut, middle)), "ms", 1)
    for size in [(50, 100_000), (10, 1_000_000)]:
        runs, name = settling_runs(*size), "{} x {:,}".format(*size)
        report(f"{name} / 10 x 100,000", *race(partial(wl.recommend, runs), base), "ms", 12)
        tracemalloc.start()
        wl.recommend(runs)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        report(f"{name}: extra memory / the numbers' size", peak / 1e6, runs.nbytes / 1e6, "MB")


if __name__ == "__main__":
    main()
