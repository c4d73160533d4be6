"""A folder of runs as the loop's simulator: it makes the runs that it lacks, and reads them."""

import hashlib
import json
import shlex
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from tqdm import tqdm

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError, ReadError, TooLittleError
from warmuplab.analysis.core.limits import limit
from warmuplab.analysis.reading import read
from warmuplab.analysis.running.listing import LISTING, ListedRun, Listing, parse_listing
from warmuplab.analysis.running.loop import WORTHWHILE, SimulatorError
from warmuplab.analysis.running.model import Command, Function
from warmuplab.analysis.running.workers import Workers
from warmuplab.analysis.storage.atomic import atomic_write, storage_errors
from warmuplab.analysis.words.notes import listing
from warmuplab.analysis.words.numbers import count, number

JOURNAL = ".finished.jsonl"
LOCK = ".lock"
USE_ANOTHER = "Old and new runs are never mixed, so name a new folder."
BAR = "{desc}: {n_fmt}/{total_fmt} |{bar}| {remaining} left"


@contextmanager
def claimed(path: Path) -> Iterator[None]:
    """Only an empty folder or one of runs is written to, and by one program at a time."""
    if (path.is_file() or any(path.glob("[!.]*"))) and not (path / LISTING).exists():
        raise InputError(f"{path} holds other files. Name a new folder for the runs.")
    lock = FileLock(path / LOCK, timeout=0)
    with storage_errors(path):
        path.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except Timeout:
            raise InputError(f"Another warmuplab run is still working in {path}.") from None
    try:
        yield
    finally:
        lock.release()


class RunFolder:
    """A run's file appears only once it is whole, and its name says which run it is."""

    def __init__(
        self,
        path: Path,
        model: Command | Function,
        workers: Workers,
        vary: Mapping[str, Sequence[Any]],
        options: Mapping[str, Any],
        progress: bool,
    ) -> None:
        self._path, self._model, self._workers, self._progress = path, model, workers, progress
        self._scenarios = [dict(zip(vary, each, strict=True)) for each in product(*vary.values())]
        self.most_replications: float = limit("files") // (2 * len(self._scenarios))
        self.simulated = 0.0  # model time, over all the runs that were asked for
        self._size_of_too_little = 0
        self._pace = 0.0  # seconds for each unit of model time
        self._counted: set[str] = set()
        self._has_runs = any(path.glob("length*"))
        self._listing = Listing(
            command=model.words,
            inputs=self._inputs_as_before() if self._has_runs else model.inputs(),
            vary={name: tuple(map(str, values)) for name, values in vary.items()},
            options=options,
        )
        if not self._has_runs:
            self._save()

    def affordable(self, length: float) -> float:
        return float("inf")  # its budget is time, which the workers watch

    def fetch(self, length: float, seeds: list[int]) -> Dataset:
        runs = {
            self._listed(length, seed, values): {"length": length, "seed": seed, **values}
            for seed in seeds
            for values in self._scenarios
        }
        self._make(runs, f"{count(len(seeds), 'replication')} of {number(length, 8)}")
        self.simulated += length * len({run.file for run in runs} - self._counted)
        self._counted |= {run.file for run in runs}
        self._save(length=length, runs=tuple(runs))
        try:
            return read(self._path)
        except ReadError as error:
            size = sum((self._path / run.file).stat().st_size for run in runs)
            if isinstance(error, TooLittleError) and size > WORTHWHILE * self._size_of_too_little:
                self._size_of_too_little = size  # it grows with the length, so there is hope
                raise
            raise SimulatorError(f"The simulator's output cannot be read. {error}") from None

    def close(self, stopped: str) -> Listing:
        if self._listing.runs:  # else an earlier try may have got further
            self._save(stopped=stopped)
        return self._listing

    def _listed(self, length: float, seed: int, values: Mapping[str, Any]) -> ListedRun:
        scenario = ", ".join(f"{name}={value}" for name, value in values.items())
        # Values may hold what no file's name can.
        tag = "-" + hashlib.sha256(scenario.encode()).hexdigest()[:10] if values else ""
        name = f"length{length:.15g}-seed{seed}{tag}{self._model.suffix}".replace("+", "")
        return ListedRun(file=name, scenario=scenario, seed=seed)

    def _make(self, runs: Mapping[ListedRun, Mapping[str, Any]], title: str) -> None:
        jobs = {
            run: self._model.job(values, self._workers.batch)
            for run, values in runs.items()
            if not (self._path / run.file).exists()
        }
        shown = None if self._progress else True  # None: where standard error is a terminal
        made, began = len(runs) - len(jobs), time.monotonic()
        work = sum(runs[run]["length"] for run in jobs)
        if self._progress and self._pace and work and not sys.stderr.isatty():  # it gets no bar
            print(
                f"{title}: about {tqdm.format_interval(self._pace * work)} left.", file=sys.stderr
            )
        with tqdm(
            desc=title, total=len(runs), initial=made, bar_format=BAR, leave=False, disable=shown
        ) as bar:
            for run, ended in self._workers.finished(jobs):
                command = self._model.filled(runs[run])
                try:
                    content = ended.result()
                except SimulatorError as error:
                    raise SimulatorError(
                        f"With seed {run.seed}, the simulator {error}\n  It was run as: "
                        f"{shlex.join(command)}"
                    ) from error.__cause__
                self._keep(run, content, {"length": runs[run]["length"], "command": command})
                bar.update()
        if work:
            self._pace = (time.monotonic() - began) / work

    def _keep(self, run: ListedRun, content: bytes, record: dict[str, Any]) -> None:
        if changed := self._changed(self._listing.inputs):
            if self._has_runs:
                raise InputError(f"{listing(changed)} changed meanwhile. {USE_ANOTHER}")
            kept = self._listing.inputs.items()  # the first run shows which files it writes itself
            self._save(inputs={name: digest for name, digest in kept if name not in changed})
        with atomic_write(self._path / run.file) as file:
            file.write(content)
        with storage_errors(self._path), (self._path / JOURNAL).open("a", encoding="utf-8") as log:
            print(json.dumps(run.model_dump() | record), file=log)
        self._has_runs = True

    def _inputs_as_before(self) -> Mapping[str, str]:
        earlier = parse_listing((self._path / LISTING).read_bytes())
        if earlier.command != self._model.words:
            raise InputError(
                f"{self._path} holds runs of another command: {shlex.join(earlier.command)}\n"
                f"{USE_ANOTHER}"
            )
        if changed := self._changed(earlier.inputs):
            raise InputError(
                f"{listing(changed)} changed since the runs in {self._path} were made. "
                f"{USE_ANOTHER}"
            )
        return earlier.inputs

    def _changed(self, inputs: Mapping[str, str]) -> list[str]:
        now = self._model.inputs()
        return [name for name, digest in inputs.items() if now.get(name) != digest]

    def _save(self, **changes: Any) -> None:
        self._listing = self._listing.model_copy(update=changes)
        with atomic_write(self._path / LISTING) as file:
            file.write(self._listing.model_dump_json(indent=1).encode())
