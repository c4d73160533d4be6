"""Does `bias_left` hold the truth, and does `check` tell short cuts from safe ones?

python benchmarks/recommend_bias.py arena awkward more-awkward held-out [--cases 200] [--seed 1618]

Families whose bias curve is known are cut at five places from 0 to the ideal cut. A refusal counts
as not holding the truth, except where the transient is too faint to show. The half-width is the
median, over the uncut bias. For `check`, the tolerance is 1%; a short cut leaves over 1.5%, and the
safe cut is the shortest, from twice the ideal one up, that leaves under 0.2%.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterable

import arena
import numpy as np
from recommendation import GROUPS

import warmuplab as wl
from warmuplab.analysis.core.runs import as_runs

MARKS = ["holds", "width", "not passed", "caught", "safe passed", "no alarm"]


def true_biases(case: arena.Case) -> np.ndarray:
    """At every cut."""
    n = case.runs.shape[1]
    bias = np.pad(case.bias[:n], (0, max(0, n - len(case.bias))))
    return np.cumsum(bias[::-1])[::-1] / np.arange(n, 0, -1)


def measure(cases: Iterable[arena.Case]) -> dict[str, list[float]]:
    marks = defaultdict(list)
    for case in cases:
        if case.bias is None or not case.ideal:
            continue
        runs, truths = as_runs(case.runs), true_biases(case)
        for cut in np.linspace(0, case.ideal, 5).astype(int):
            left = wl.bias_left(runs, cut)
            if left.bias is not None:
                marks["holds"].append(left.low <= truths[cut] <= left.high)
                marks["width"].append((left.high - left.low) / 2 / abs(truths[0]))
            elif not case.faint:
                marks["holds"].append(False)
        shares = np.abs(truths[: runs.length // 2]) / (abs(case.steady) or left.scale or 1)
        if len(short := np.flatnonzero(shares > 0.015)):
            verdict = wl.check(runs, short[case.ideal % len(short)]).verdict
            marks["not passed"].append(verdict != "enough")
            marks["caught"].append(verdict == "too-short")
        if len(safe := np.flatnonzero(shares[2 * case.ideal :] < 0.002)):
            verdict = wl.check(runs, 2 * case.ideal + safe[0]).verdict
            marks["safe passed"].append(verdict == "enough")
            marks["no alarm"].append(verdict != "too-short")
    return marks


def show(name: str, marks: dict[str, list[float]]) -> None:
    cells = {mark: f"{np.mean(seen):.1%}" for mark, seen in marks.items()}
    cells["width"] = f"{np.median(marks['width']):.2f}"
    print(f"{name:16}", *(f"{cells.get(mark, ''):>11}" for mark in MARKS), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="+", choices=GROUPS)
    parser.add_argument("--cases", type=int, default=200, help="cases per family")
    parser.add_argument("--seed", type=int, default=1618)
    options = parser.parse_args()
    for group in options.groups:
        print(f"{group:16}", *(f"{mark:>11}" for mark in MARKS))
        together = defaultdict(list)
        for family in GROUPS[group]:
            rng = np.random.default_rng(options.seed)
            if marks := measure(family(rng) for _ in range(options.cases)):
                show(family.__name__, marks)
                for mark, seen in marks.items():
                    together[mark] += seen
        show("all", together)


if __name__ == "__main__":
    main()
