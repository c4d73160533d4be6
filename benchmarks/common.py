"""What the whole-product benchmarks share."""

import os

import numpy as np
from scipy.signal import lfilter


def one_thread() -> None:
    """Hold numeric libraries to one thread in the processes that this one starts."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[name] = "1"


def settling_runs(replications: int, length: int, seed: int = 1) -> np.ndarray:
    """AR(1) noise around 50, after a start that fades over a twentieth of the run."""
    noise = np.random.default_rng(seed).standard_normal((replications, length))
    return 50 + lfilter([1], [1, -0.8], noise) - 20 * np.exp(-60 * np.arange(length) / length)


def report(what: str, ours: float, base: float, unit: str, target: float | None = None) -> None:
    ratio = ours / base
    verdict = "" if target is None else f"  {'meets' if ratio <= target else 'MISSES'} {target:g}"
    print(f"{what:52} {ours:9.1f} / {base:8.1f} {unit} = {ratio:5.2f}{verdict}", flush=True)
