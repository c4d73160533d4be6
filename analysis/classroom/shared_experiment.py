"""The experiment's tallies on disk: a whole class, on any server process, advances the same one."""

import time
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from threading import Lock

import numpy as np
from filelock import FileLock, Timeout

from warmuplab import __version__
from warmuplab.analysis.classroom import pools
from warmuplab.analysis.classroom.experiment import SHAPE, Design, one_repeat, repeats_in
from warmuplab.analysis.classroom.jobs import job_folder
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.storage.atomic import atomic_write

REPEATS = 300
FIRST_SEED = 1000
TURN_SECONDS = 1.8  # then another design has the process; also how soon unwatched work stops

_turns: dict[Path, Future[None]] = {}
_asking = Lock()


def watched_tally(root: Path, design: Design) -> Floats:
    """The tally so far, without waiting. Asking for an unfinished one keeps it growing."""
    name = f"{design.model}-{design.length}-{design.replications}.npy"
    path = job_folder(root, f"experiment-{__version__}") / name
    tally = _stored(path)
    with _asking:
        if path in _turns and _turns[path].done():
            pools.result_of(_turns.pop(path))
        if path not in _turns and repeats_in(tally) < REPEATS:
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
