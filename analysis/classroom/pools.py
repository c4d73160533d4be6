"""Bounded pools of low-priority processes, so that no simulation runs on a server's thread.

Each server process has its own, and starts their processes when they are first needed.
"""

import multiprocessing
import os
import runpy
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any, ParamSpec, TypeVar

import psutil

from warmuplab.analysis.core.errors import InputError

P = ParamSpec("P")
T = TypeVar("T")

CORES = os.cpu_count() or 1
NICENESS = 5
MOST_TASKS = 100  # in one pool, running or waiting
BUSY = "The server has too many simulations waiting. Try again in a minute."
KILLED = "The simulation's process was ended, perhaps for lack of memory. Try again."
STOPPED = "The server stopped during this run. Start the run again."
STARTER = Path(__file__).with_name("pool_starter.py")
SPAWN = multiprocessing.get_context("spawn")  # forking a server with threads can deadlock

_submitting = threading.Lock()
_stopping = threading.Event()


class Pool:
    """Functions, their arguments and their results travel by pickle."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._executor: ProcessPoolExecutor | None = None
        self._tasks: set[Future[Any]] = set()

    def submit(self, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        with _submitting, _main_module_hidden():
            if len(self._tasks) >= MOST_TASKS:
                raise InputError(BUSY)
            try:
                task = (self._executor or self._open()).submit(function, *args, **kwargs)
            except BrokenExecutor:
                task = self._open().submit(function, *args, **kwargs)
            self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    def call(self, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        return result_of(self.submit(function, *args, **kwargs))

    def _open(self) -> ProcessPoolExecutor:
        # The system closes `held` if the server is killed, and the processes then end themselves.
        watched, held = SPAWN.Pipe(duplex=False)
        # At exit Python would first wait for every task; only this private hook comes earlier.
        threading._register_atexit(_stop, held)  # type: ignore[attr-defined]
        start = partial(runpy.run_path, str(STARTER), {"lifeline": watched}, "__pool__")
        self._executor = ProcessPoolExecutor(self.size, SPAWN, start)
        return self._executor


def result_of(task: Future[T]) -> T:
    try:
        return task.result()
    except BrokenExecutor:
        raise InputError(STOPPED if _stopping.is_set() else KILLED) from None


def prepare_process(lifeline: Any) -> None:
    """Runs first in each of a pool's processes, before NumPy is imported."""

    def end_with_server() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    threading.Thread(target=end_with_server, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server to answer
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[name] = "1"
    if sys.platform == "win32":
        psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
    else:
        os.nice(NICENESS)


def _stop(lifeline: Any) -> None:
    _stopping.set()
    lifeline.close()


@contextmanager
def _main_module_hidden() -> Iterator[None]:
    """A spawned process would run the server's script again, and not every script is guarded."""
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


# Kept apart, so that neither a long run nor the experiment makes a page wait.
PAGES = Pool(min(CORES, 2))
MODEL_RUNS = Pool(min(max(CORES, 2), 4))
EXPERIMENTS = Pool(min(max(CORES - 1, 1), 4))
