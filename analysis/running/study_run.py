"""Run any simulator until the warm-up is sure and every result is precise."""

import math
import os
import sys
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

from warmuplab.analysis.core.choices import (
    DEFAULT_TOLERANCE,
    PRECISION_RANGE,
    TOLERANCE_RANGE,
    Choices,
    number_between,
)
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.core.plain import plain, whole_number
from warmuplab.analysis.reading.options import check_keywords, parse_options
from warmuplab.analysis.results.compare import comparable_measures, compare
from warmuplab.analysis.results.comparison import Comparison
from warmuplab.analysis.results.estimate import estimate
from warmuplab.analysis.results.summary import Analysis, analyze
from warmuplab.analysis.running.loop import Ending, Loop, Round, Stop
from warmuplab.analysis.running.model import RESERVED, Command, Function
from warmuplab.analysis.running.run_folder import RunFolder, claimed
from warmuplab.analysis.running.workers import Workers
from warmuplab.analysis.warmup.verdict_wording import named
from warmuplab.analysis.words.display import Displayed
from warmuplab.analysis.words.numbers import count, number, percent
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.analysis.words.times import parse_time

FIRST_LENGTH = 500
FIRST_REPLICATIONS = 6


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Run(Displayed):
    """The last finished round of runs, and what it shows.

    Attributes
    ----------
    stopped, reason : str
        "precise", "budget", "not-settling", "constant", "question" or "interrupted", and why.
    warmup_time, length, replications
        What to type into the simulator, in model time. The replications are for each scenario.
    data, choices, analysis
        As `read` and `analyze` give them. They are None if no round was finished.
    comparisons : mapping
        Each measure's `Comparison`, where values were varied.
    seeds : tuple of int
        Of the replications, the same in every scenario.
    simulated : float
        The model time of all runs, in all rounds.

    Examples
    --------
    >>> import numpy as np, warmuplab as wl
    >>> def model(length, seed):
    ...     return {"wait": np.random.default_rng(seed).normal(50, 1, length)}
    >>> wl.run(model, length=100, progress=False).length
    200
    """

    stopped: Stop
    reason: str
    length: float
    seeds: tuple[int, ...]
    simulated: float
    data: Dataset | None
    choices: Choices | None
    analysis: Analysis | None
    comparisons: Mapping[str, Comparison]

    @property
    def replications(self) -> int:
        return len(self.seeds)

    @property
    def warmup(self) -> int | None:
        """In observations of `analysis.governing`."""
        return self.analysis.warmup if self.analysis else None

    @property
    def warmup_time(self) -> float | None:
        return self.analysis.warmup_time if self.analysis else None

    def _rows(self) -> list[tuple[str, str]]:
        runs = f"{count(self.replications, 'replication')} of {number(self.length, 8)}"
        rows = [("stopped", self.stopped), ("reason", self.reason), ("runs", runs)]
        return rows + (self.analysis._rows()[:1] if self.analysis else [])


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with what had been found by then."""

    def __init__(self, so_far: Run) -> None:
        super().__init__(so_far.reason)
        self.so_far = so_far


def run(
    simulator: str | Sequence[str] | Callable[..., Any],
    *,
    length: float = FIRST_LENGTH,
    precision: float | Mapping[str | None, float | str] = 0.05,
    folder: str | os.PathLike[str] | None = None,
    vary: Mapping[str, Iterable[Any]] | None = None,
    outputs: Iterable[str] | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    replications: int = FIRST_REPLICATIONS,
    seed: int = 1,
    budget: float | str | None = None,
    timeout: float | str | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = True,
    **reading: Any,
) -> Run:
    """Lengthen runs until the warm-up is enough, confirm it, and replicate until all is precise.

    Parameters
    ----------
    simulator : str, list of str or callable
        A command with {seed}, {length} and {out}; without {out}, its standard output is read. No
        shell runs it. Or a function of `length` and `seed` that returns a table.
    length, replications
        The first round. `length` is in the model's own time, and stays whole if it is an int.
    precision : float or mapping
        How far each 95% interval may reach, as a share of the result. A mapping gives amounts for
        some measures, as in ``{"wait": "0.5h"}``; its key None holds the share for the rest.
    folder : path, optional
        Where every finished run is kept. The same call then resumes, and `read` opens it.
    vary : mapping, optional
        Values for further names in the command, or keywords of the function, as in
        ``{"beds": [100, 110]}``. Each combination is a scenario, and all share their seeds.
    outputs, tolerance
        As for `check`.
    seed : int
        Decides every replication's seed, each from 1 to 2**31 - 1.
    budget, timeout : float or str, optional
        The most real time for all, and for one run of a command: seconds, or text such as "30m".
    jobs : int
        How many runs are made at once. The result is the same for any number.
    scheduler : str, optional
        The address of a Dask cluster, whose workers then make the runs.
    progress : bool
        Whether each round is told on standard error.
    **reading
        Keywords of `read`, such as `measures`.

    Returns
    -------
    Run

    Raises
    ------
    InputError
        If the simulator fails, writes nothing, or ignores its seed or length.

    Examples
    --------
    >>> import numpy as np, warmuplab as wl
    >>> def model(length, seed):
    ...     beds = 50 - 40 * 0.9 ** np.arange(length)
    ...     return {"beds": np.random.default_rng(seed).normal(beds)}
    >>> wl.run(model, length=200, precision=0.01, progress=False).stopped
    'precise'
    """
    number_between(length, "first run length", 1e-9, 1e12)
    length = int(length) if isinstance(length, Integral) else float(length)
    replications = whole_number(replications, "number of replications", 2)
    seed, jobs = whole_number(seed, "seed", 0), whole_number(jobs, "number of jobs", 1, 1000)
    varied, wishes = _varied(vary or {}), _wishes(precision, tolerance, outputs)
    runs = replications * math.prod(map(len, varied.values()))
    enforce("files", runs, "The first round of runs")
    check_keywords(reading)
    parse_options(reading)
    model = _model(simulator, varied, _seconds(timeout, "timeout"))
    workers = Workers(model, jobs, scheduler, _seconds(budget, "budget"))
    with ExitStack() as stack:
        path = Path(folder or stack.enter_context(tempfile.TemporaryDirectory()))
        stack.enter_context(claimed(path))
        made = RunFolder(path, model, workers, varied, plain(reading), progress)
        loop = Loop(made, wishes, seed, confirms=True, tell=_tell if progress else lambda _: None)
        try:
            with workers:
                ending = loop.run(length, replications)
        except KeyboardInterrupt:
            raise Interrupted(_result(loop.interrupted(), made)) from None
        return _result(ending, made)


def _model(simulator: Any, varied: Iterable[str], timeout: float | None) -> Command | Function:
    if isinstance(simulator, str | list | tuple):
        return Command(simulator, varied, timeout)
    if not callable(simulator):
        raise InputError("run needs a command, or a function of the run length and a seed.")
    if timeout is not None:
        raise InputError("Only a command can be given a timeout. For a function, give a budget.")
    return Function(simulator)


def _varied(vary: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    varied = {}
    for name, given in vary.items():
        if name in RESERVED or not str(name).isidentifier():
            raise InputError(f"{name!r} cannot be varied. Use a plain name of your own, like beds.")
        values = (
            list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        )
        texts = set(map(str, values))
        if not values or "" in texts or len(texts) < len(values):
            raise InputError(f"Give {name} values that all differ, such as 100,110.")
        varied[name] = values
    return varied


def _wishes(precision: Any, tolerance: float, outputs: Iterable[str] | None) -> dict[str, Any]:
    """What can be checked without the data is checked now, before any wait."""
    amounts = dict(precision) if isinstance(precision, Mapping) else {None: precision}
    share = amounts.pop(None, 0.05)
    return {
        "precision": number_between(share, "precision (0.05 is 5%)", *PRECISION_RANGE),
        "half_widths": amounts,
        "tolerance": number_between(tolerance, "tolerance (0.01 is 1%)", *TOLERANCE_RANGE),
        "counted": outputs if outputs is None or isinstance(outputs, str) else list(outputs),
    }


def _seconds(given: float | str | None, label: str) -> float | None:
    if given is None:
        return None
    if (seconds := parse_time(given, "seconds")) <= 0:
        raise InputError(f"The {label} must be a time above 0, such as 30m, not {given}.")
    return seconds


def _result(ending: Ending, made: RunFolder) -> Run:
    listing, last = made.close(ending.stopped), ending.last
    data = last.data.twin(made_by=listing.made_by) if last else None
    analysis, comparisons = None, {}
    if data and last:
        analysis, counted = analyze(data, last.choices), last.choices.counted
        cut: dict[str, Any] = {"warmup": analysis.warmup, "of": analysis.governing}
        for measure in comparable_measures(data, counted) if analysis.check else ():
            comparisons[measure] = compare(data, measure, outputs=counted, **cut)
    return Run(
        stopped=ending.stopped,
        reason=ending.reason,
        length=last.length if last else 0,
        seeds=tuple(last.seeds) if last else (),
        simulated=made.simulated,
        data=data,
        choices=last.choices if last else None,
        analysis=analysis,
        comparisons=comparisons,
    )


def _tell(now: Round) -> None:
    """Such as "6 replications of 640: warm-up 270 days, not yet sure; precision 4.1% (wait)."."""
    found, warmup = "no warm-up shows yet", now.advised.warmup
    if warmup is not None:
        state = (
            "confirmed" if now.plans else "to be confirmed" if now.has_warmup else "not yet sure"
        )
        said = Timeline.of(now.data, now.advised.governing).say(warmup)
        found = f"warm-up {said}, {state}"
        widths = {}
        for name in now.choices.counted:
            runs = now.data.runs[name]
            result = estimate(runs, min(now.cut_on(name) or 0, runs.longest_cut))
            if result.half_width and result.mean:
                widths[name] = result.half_width / abs(result.mean)
        if widths:
            widest = max(widths, key=widths.__getitem__)
            found += f"; precision {percent(widths[widest])} ({named(now.data, widest)})"
    runs_made = f"{count(len(now.seeds), 'replication')} of {number(now.length, 8)}"
    print(f"{runs_made}: {found}.", file=sys.stderr, flush=True)
