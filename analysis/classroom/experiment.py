"""The comparison of Mahajan and Ingalls: what each cut, and each method, does to the estimate.

A tally holds only sums, with a row for each fixed cut and then for each method. A method that
refuses counts as deleting nothing. Tallies are files, so a whole class advances the same one.
"""

import time
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Lock

import numpy as np
import pandas as pd
from filelock import FileLock, Timeout

from warmuplab import __version__
from warmuplab.analysis.classroom import pools
from warmuplab.analysis.classroom.jobs import job_folder
from warmuplab.analysis.classroom.lessons import covers, intervals, runs_and_truth
from warmuplab.analysis.classroom.puzzles import RECOMMENDATION, cuts_by
from warmuplab.analysis.core.runs import Floats, as_runs
from warmuplab.analysis.storage.atomic import atomic_write

COMPARED = ("welch", "spc_2007", "conway", "mser", "randomisation", "crossing")
CONTESTANTS = (RECOMMENDATION, *COMPARED)
FIXED_CUTS = 41
SUMS = ("repeats", "answered", "cut", "bias", "squared_error", "coverage")
SHAPE = (FIXED_CUTS + len(CONTESTANTS), len(SUMS))
REPEATS = 300
FIRST_SEED = 1000
TURN_SECONDS = 1.8  # then another design has the process; also how soon unwatched work stops
_turns: dict[Path, Future[None]] = {}
_asking = Lock()


@dataclass(frozen=True)
class Design:
    model: str
    length: int
    replications: int

    @property
    def fixed_cuts(self) -> list[int]:
        """From none to half the run, closest together where the bias changes fastest."""
        shares = np.linspace(0, 1, FIXED_CUTS)
        return np.round((0.2 * shares + 0.3 * shares**2) * self.length).astype(int).tolist()


def one_repeat(design: Design, seed: int) -> Floats:
    """The tally of one study."""
    size = {"replications": design.replications, "length": design.length}
    runs, truth = runs_and_truth(design.model, seed=seed, **size)
    assert truth.steady_state is not None, "the lesson offers only models that settle"
    answers = [*design.fixed_cuts, *cuts_by(as_runs(runs), COMPARED).values()]
    cuts = np.array([answer or 0 for answer in answers])
    remaining = np.cumsum(runs[:, ::-1], axis=1)[:, ::-1]
    centre, half_width = intervals((remaining[:, cuts] / (design.length - cuts)).T)
    answered, error = [answer is not None for answer in answers], centre - truth.steady_state
    covered = covers(centre, half_width, truth.steady_state)
    return np.column_stack([np.ones(len(cuts)), answered, cuts, error, error**2, covered])


def repeats_in(tally: Floats) -> int:
    return int(tally[0, 0])


def scores(tally: Floats) -> pd.DataFrame:
    """The tally's means, and what follows from them. A `cut` is NaN where none was ever given."""
    repeats = repeats_in(tally)
    means = pd.DataFrame(tally / repeats, columns=SUMS)
    variance = (means.squared_error - means.bias**2).clip(lower=0)
    margin = 1.96 * np.sqrt(variance / max(1, repeats - 1))  # the bias is itself an estimate
    return means.assign(cut=means.cut / means.answered, variance=variance, margin=margin)


def watched_tally(root: Path, design: Design, *, grow: bool) -> Floats:
    """The tally so far, without waiting. It grows only for as long as someone asks it to."""
    name = f"{design.model}-{design.length}-{design.replications}.npy"
    path = job_folder(root, f"experiment-{__version__}") / name
    tally = _stored(path)
    with _asking:
        if path in _turns and _turns[path].done():
            pools.result_of(_turns.pop(path))
        if grow and path not in _turns and repeats_in(tally) < REPEATS:
            _turns[path] = pools.EXPERIMENTS.submit(_take_turn, path, design)
    return tally


def _take_turn(path: Path, design: Design) -> None:
    deadline = time.monotonic() + TURN_SECONDS
    with suppress(Timeout), FileLock(path.with_suffix(".lock"), timeout=0):
        tally = _stored(path)
        for repeat in range(repeats_in(tally), REPEATS):
            tally += one_repeat(design, FIRST_SEED + repeat)
            with atomic_write(path, sync=False) as file:
                np.save(file, tally)
            if time.monotonic() > deadline:
                break


def _stored(path: Path) -> Floats:
    with suppress(OSError, ValueError, EOFError):
        return np.load(path).reshape(SHAPE)
    return np.zeros(SHAPE)
