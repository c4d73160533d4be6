"""Bounded pools of low-priority processes, so that no simulation runs on a server's thread.

Each server process has its own, and starts their processes when they are first needed.
"""

import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future
from contextlib import suppress
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import psutil
from cachetools import LRUCache, cached
from loky import ProcessPoolExecutor
from loky.process_executor import ShutdownExecutorError

from warmuplab.analysis.core.errors import InputError

P = ParamSpec("P")
T = TypeVar("T")
CORES = os.cpu_count() or 1
NICENESS = 5
MOST_TASKS = 100  # in one pool, running or waiting
REMEMBERED_BYTES = 100_000_000
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
BUSY = "The server has too many simulations waiting. Try again in a minute."
KILLED = "The simulation's process was ended, perhaps for lack of memory. Try again."
STOPPED = "The server stopped during this run. Start the run again."


class Pool:
    """Functions, their arguments and their results travel by pickle."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._executor: ProcessPoolExecutor | None = None
        self._tasks: set[Future[Any]] = set()
        self._lock = threading.Lock()

    def submit(self, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        with self._lock:
            if len(self._tasks) >= MOST_TASKS:
                raise InputError(BUSY)
            try:
                task = (self._executor or self._open()).submit(function, *args, **kwargs)
            except BrokenExecutor:
                task = self._open().submit(function, *args, **kwargs)
            self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    def stop(self) -> None:
        executor, self._executor = self._executor, None
        if executor:
            executor.shutdown(kill_workers=True)

    def _open(self) -> ProcessPoolExecutor:
        self._executor = ProcessPoolExecutor(self.size, initializer=_preparation(), env=ONE_THREAD)
        return self._executor


# Kept apart, so that neither a long run nor the experiment makes a page wait.
PAGES = Pool(min(CORES, 2))
MODEL_RUNS = Pool(min(max(CORES, 2), 4))
EXPERIMENTS = Pool(min(max(CORES - 1, 1), 4))


def stop() -> None:
    """End every simulation. Otherwise Python would wait for them before it exits."""
    for pool in (PAGES, MODEL_RUNS, EXPERIMENTS):
        pool.stop()


def result_of(task: Future[T]) -> T:
    try:
        return task.result()
    except ShutdownExecutorError:
        raise InputError(STOPPED) from None
    except BrokenExecutor:
        raise InputError(KILLED) from None


@cached(
    LRUCache(REMEMBERED_BYTES, getsizeof=lambda result: len(pickle.dumps(result))),
    key=lambda function, *args, **kwargs: (function, repr((args, kwargs))),
    condition=threading.Condition(),
)
def once(function: Callable[..., T], *args: Any, **kwargs: Any) -> T:
    """The result of a call for a page. A whole class asks for the same, so it is remembered."""
    return result_of(PAGES.submit(function, *args, **kwargs))


def _preparation() -> Callable[[], None]:
    """What a new process does first. Being nested, it travels without the package."""
    package, server_id = Path(__file__).parents[2] / "__init__.py", os.getpid()

    def end_with_server() -> None:
        with suppress(psutil.Error):
            server = psutil.Process(server_id)
            while server.is_running() and server.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.2)
        os._exit(0)  # public despite its name: the one way for a thread to end its process

    def prepare() -> None:
        threading.Thread(target=end_with_server, daemon=True).start()
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server to answer
        if sys.platform == "win32":
            psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
        else:
            os.nice(NICENESS)
        # By its path: a checkout that `python app.py` serves need not be installed.
        spec = spec_from_file_location("warmuplab", package)
        assert spec and spec.loader
        sys.modules["warmuplab"] = module_from_spec(spec)
        spec.loader.exec_module(sys.modules["warmuplab"])

    return prepare
