"""Run a model until its warm-up is settled and its mean is precise enough."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from tqdm.auto import tqdm

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.core.plain import whole_number
from warmuplab.analysis.core.runs import Floats, as_runs
from warmuplab.analysis.results import planning
from warmuplab.analysis.results.estimate import Estimate, estimate
from warmuplab.analysis.running.loop import Loop, Stop
from warmuplab.analysis.warmup.check import as_dataset
from warmuplab.analysis.warmup.result import Recommendation
from warmuplab.analysis.warmup.rule import recommend
from warmuplab.analysis.warmup.verdict_wording import UNNAMED
from warmuplab.analysis.words.display import Displayed

Simulate: TypeAlias = Callable[[int, int], ArrayLike]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SteadyRun(Displayed):
    """The last round's output and what it showed. `stopped` and `reason` say why it was the last.

    `runs` is replications x observations with the warm-up still in, and `seeds` has the seed of
    each row. `simulated` counts the observations of every round. `estimate` is None when there is
    no warm-up.

    Examples
    --------
    >>> import numpy as np, warmuplab as wl
    >>> model = lambda length, seed: np.random.default_rng(seed).normal(50, 1, length)
    >>> wl.run_until_steady(model, progress=False).runs.shape
    (10, 500)
    """

    stopped: Stop
    reason: str
    recommendation: Recommendation
    estimate: Estimate | None
    runs: Floats
    seeds: tuple[int, ...]
    simulated: int

    @property
    def warmup(self) -> int | None:
        return self.recommendation.warmup

    def _rows(self) -> list[tuple[str, str]]:
        rows = [("stopped", self.stopped), ("reason", self.reason)]
        rows.append(("runs", "{:,} replications x {:,} observations".format(*self.runs.shape)))
        return rows + (self.estimate._rows() if self.estimate else [("warmup", "no answer")])


def run_until_steady(
    simulate: Simulate,
    *,
    precision: float = 0.05,
    half_width: float | None = None,
    length: int = 500,
    replications: int = 10,
    budget: int = 10_000_000,
    seed: int = 1,
    executor: Executor | None = None,
    progress: bool = True,
) -> SteadyRun:
    """Lengthen runs until the warm-up is settled, then add replications until the mean is precise.

    Parameters
    ----------
    simulate : callable
        `simulate(length, seed)` returns the observations of one replication.
    precision, half_width : float
        As for `plan`.
    length, replications : int
        The size of the first round.
    budget : int
        The most observations to simulate, over all rounds.
    seed : int
        Decides every replication's seed, each from 1 to 2**31 - 1.
    executor : concurrent.futures.Executor, optional
        Runs the replications. The result is the same on any.
    progress : bool
        Whether each round shows a bar on standard error.

    Returns
    -------
    SteadyRun

    Examples
    --------
    >>> import numpy as np, warmuplab as wl
    >>> def model(length, seed):
    ...     return np.random.default_rng(seed).normal(50 - 40 * 0.9 ** np.arange(length))
    >>> wl.run_until_steady(model, precision=0.01, progress=False).stopped
    'precise'
    """
    planning.check_precision(precision, half_width)
    length = whole_number(length, "first run length", 1)
    replications = whole_number(replications, "number of replications", 2)
    budget = whole_number(budget, "budget, in observations,", length * replications)
    seed = whole_number(seed, "seed", 0)
    if not callable(simulate):
        raise InputError("run_until_steady needs a function of the run length and a seed.")
    model = _Series(simulate, budget, executor, progress)
    wishes = {"precision": precision, "half_widths": {UNNAMED: half_width}}
    ending = Loop(model, wishes, seed, confirms=False).run(length, replications)
    last = ending.last
    assert last is not None  # the budget covers the first round
    advice, runs = last.advised.outputs[UNNAMED], last.data.outputs[UNNAMED]
    return SteadyRun(
        stopped=ending.stopped,
        reason=ending.reason,
        recommendation=advice,
        estimate=None if advice.warmup is None else estimate(runs, advice.warmup),
        runs=runs,
        seeds=tuple(last.seeds),
        simulated=budget - model.left,
    )


class _Series:
    """A function that gives one series, as the loop's simulator. Its budget counts observations."""

    most_replications = math.inf

    def __init__(
        self, simulate: Simulate, budget: int, executor: Executor | None, progress: bool
    ) -> None:
        self._simulate, self._progress, self.left = simulate, progress, budget
        self._map: Callable[..., Iterator[Any]] = executor.map if executor else map
        self._rows: dict[int, Floats] = {}

    def affordable(self, length: float) -> float:
        return self.left / length

    def fetch(self, length: float, seeds: list[int]) -> Dataset:
        length = int(length)
        enforce("values", length * len(seeds), "The next round of replications")
        enforce("replications", len(seeds), "The next round of replications")
        self._rows = {seed: self._rows[seed] for seed in seeds if seed in self._rows}
        missing = seeds[len(self._rows) :]
        self.left -= length * len(missing)
        outputs = tqdm(
            self._map(self._simulate, [length] * len(missing), missing),
            f"{len(seeds):,} replications of {length:,} observations",
            total=len(seeds),
            initial=len(self._rows),
            unit="run",
            disable=not self._progress,
        )
        for seed, output in zip(missing, outputs, strict=True):
            self._rows[seed] = _checked(output, length, seed)
        shortest = min(map(len, self._rows.values()))
        runs = as_runs(np.array([row[:shortest] for row in self._rows.values()]))
        if period := recommend(runs).period:  # a part of a cycle would bias the mean
            runs = as_runs(runs.values[:, : shortest // period * period])
        return as_dataset(runs)


def _checked(output: Any, length: int, seed: int) -> Floats:
    call = f"simulate({length}, {seed})"
    try:
        values = as_runs(output).values
    except InputError as error:
        raise InputError(f"{call} must return a series of numbers. {error}") from None
    if len(values) > 1 or values.size < length / 2:
        raise InputError(
            f"{call} must return one series of about {length:,} observations, but returned "
            f"{len(values):,} of {values.shape[1]:,}."
        )
    return values[0, :length].copy()
