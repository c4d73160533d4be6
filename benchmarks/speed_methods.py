"""The speed of the methods, as ratios of processor time. Needs benchmarks/requirements.txt."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from kim_convergence import mser_m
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


def ratios() -> Iterator[tuple[str, float, float]]:
    short, long = output(10, SHORT), output(10, LONG)
    for values in (short, long):
        ours, peer = seconds(partial(wl.mser, values), partial(peer_mser, values), repeats=30)
        yield f"MSER-5 on 10 x {values.shape[1]:,} / kim-convergence", ours / peer, 1
    calls = partial(everything, short), partial(peer_detect, short), partial(everything, long)
    ours, peer, ours_long = seconds(*calls, repeats=3)
    yield f"all methods on 10 x {SHORT:,} / one call of pymbar", ours / peer, 5
    yield "all methods on ten times the data", ours_long / ours, 12
    drifts = (partial(everything, output(10, length, drifting=True)) for length in (LONG, SHORT))
    ours_long, ours = seconds(*drifts, repeats=2)
    yield "the same, on output that never settles", ours_long / ours, 12
