"""Where runs are made: here, in local processes, or on a Dask cluster with no shared disk."""

import secrets
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent import futures
from contextlib import ExitStack
from itertools import islice
from typing import Self, TypeVar

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.running.launching import end_batch
from warmuplab.analysis.running.loop import OutOfTimeError
from warmuplab.analysis.running.model import Command, Function, Job

T = TypeVar("T")
WAKE_SECONDS = 0.5  # on Windows, Ctrl-C does not end a wait


class Workers(ExitStack):
    """Leaving it ends every run that is still under way."""

    def __init__(
        self, model: Command | Function, jobs: int, scheduler: str | None, budget: float | None
    ) -> None:
        super().__init__()
        self._model, self._jobs, self._scheduler = model, jobs, scheduler
        self._deadline = time.monotonic() + (budget or float("inf"))
        self.batch = secrets.token_hex(8)

    def __enter__(self) -> Self:
        self._submit: Callable[[Job], futures.Future[bytes]] = _at_once
        if self._scheduler:
            self._join_cluster(self._scheduler)
        elif isinstance(self._model, Command):  # each thread waits for a process
            self._submit = self.enter_context(futures.ThreadPoolExecutor(self._jobs)).submit
            self.callback(end_batch, self.batch)
        elif self._jobs > 1:
            import loky

            pool = loky.ProcessPoolExecutor(self._jobs)
            self._submit = pool.submit
            self.callback(pool.shutdown, kill_workers=True)
        return self

    def _join_cluster(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('A cluster needs Dask: pip install "dask[distributed]".') from None
        try:
            client = self.enter_context(Client(address, timeout=10, set_as_default=False))
        except (OSError, ValueError):
            raise InputError(f"No Dask scheduler answers at {address}.") from None
        self._submit, self._jobs = client.get_executor(pure=False).submit, 10_000
        self.callback(client.run, end_batch, self.batch, on_error="ignore")

    def finished(self, jobs: Mapping[T, Job]) -> Iterator[tuple[T, futures.Future[bytes]]]:
        """As they end. No more are started than can run, so that a failure wastes little."""
        waiting = iter(jobs.items())
        running: dict[futures.Future[bytes], T] = {}
        left = len(jobs)
        while left:
            if time.monotonic() > self._deadline:
                raise OutOfTimeError
            for key, job in islice(waiting, self._jobs - len(running)):
                running[self._submit(job)] = key
            done = futures.wait(running, WAKE_SECONDS, futures.FIRST_COMPLETED).done
            for each in sorted(done, key=lambda each: each.exception() is not None):
                left -= 1
                yield running.pop(each), each


def _at_once(job: Job) -> futures.Future[bytes]:
    future = futures.Future[bytes]()
    try:
        future.set_result(job())
    except InputError as error:
        future.set_exception(error)
    return future
