"""A browser's runs of a model. Their state is in files, so any server process can follow them.

Every change of state holds the browser's lock, so a run is either cancelled or kept, never both.
The server that started a run holds a second lock, which the system frees if that server dies.
"""

import json
import logging
import re
import shutil
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Literal

from filelock import BaseFileLock, FileLock, Timeout

from warmuplab.analysis.classroom import pools
from warmuplab.analysis.core.errors import InputError, StorageError
from warmuplab.analysis.models.simulation import Progress
from warmuplab.analysis.storage.atomic import storage_errors, write_json
from warmuplab.analysis.storage.folder import hashed

REPORT_SECONDS = 0.2
LOCK_SECONDS = 60
KEPT_SECONDS = 86_400
FORGOTTEN = "This run is no longer on record. If it finished, its result is with your other work."

Keep = Callable[[], str]  # stores a result, and returns its id
ModelRun = Callable[[Progress], Keep]  # does all the slow work, and stores nothing


@dataclass(frozen=True)
class Job:
    id: str
    title: str = ""
    model: str = ""
    for_class: bool = False
    state: Literal["waiting", "running", "kept", "cancelled", "failed"] = "waiting"
    share: float = 0.0
    result: str = ""  # the id of what was kept, or why the run failed
    told: bool = False  # a page has shown how it ended

    @property
    def going(self) -> bool:
        return self.state in ("waiting", "running")


def job_folder(root: Path, name: str) -> Path:
    """A folder for passing files. Those that lay unused for a day are deleted."""
    for path in root.glob("jobs/*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > KEPT_SECONDS:
                shutil.rmtree(path) if path.is_dir() else path.unlink()
    with storage_errors(root):
        (root / "jobs" / name).mkdir(parents=True, exist_ok=True)
    return root / "jobs" / name


class Jobs:
    """One browser has one run going at a time."""

    def __init__(self, root: Path, browser_key: str) -> None:
        self._root, self._folder = root, root / "jobs" / hashed(browser_key)

    def start(self, job: Job, run: ModelRun) -> Job:
        """Returns the job to follow: a run that is going already, or else `job`.

        A page names its next job beforehand, so a repeated request starts nothing new.
        """
        job_folder(self._root, self._folder.name)
        with self._locked():
            if self._path(job.id).exists():
                return self._read(job.id)
            for earlier in self._all():
                if earlier.going:
                    return earlier
            alive = self._alive_lock(job.id)
            alive.acquire()
            try:
                self._write(job)
                task = pools.MODEL_RUNS.submit(self._run, job.id, run)
            except BaseException:
                self._path(job.id).unlink(missing_ok=True)
                alive.release()
                raise
        task.add_done_callback(lambda _: self._finish(job.id, task, alive))
        return job

    def untold(self) -> Job | None:
        """The run that is going, or else one that ended while no page was watching."""
        if not self._folder.exists():
            return None
        with self._locked():
            untold = [job for job in self._all() if not job.told]
        return max(untold, key=lambda job: job.going, default=None)

    def follow(self, job_id: Any) -> Job:
        with self._locked():
            job = self._read(job_id)
            if not job.going and not job.told:
                self._write(replace(job, told=True))
        return job

    def cancel(self, job_id: Any) -> None:
        """Takes effect at once, unless the run is over. Its process stops at its next report."""
        with self._locked():
            job = self._read(job_id)
            if job.going:
                self._write(replace(job, state="cancelled"))

    def _run(self, job_id: str, run: ModelRun) -> None:
        """In a pool's process."""
        due = 0.0

        def progress(share: float) -> None:
            nonlocal due
            if time.monotonic() >= due:
                with self._locked():
                    self._write(replace(self._wanted(job_id), state="running", share=share))
                due = time.monotonic() + REPORT_SECONDS

        with suppress(CancelledError):
            progress(0.0)
            keep = run(progress)
            with self._locked():
                self._write(replace(self._wanted(job_id), state="kept", share=1.0, result=keep()))

    def _finish(self, job_id: str, task: Future[None], alive: BaseFileLock) -> None:
        try:
            pools.result_of(task)
        except (InputError, StorageError) as error:
            self._fail(job_id, str(error))
        except Exception:
            logging.getLogger(__name__).exception("A simulation failed")
            self._fail(job_id, "The run failed; the server's window has the details.")
        finally:
            alive.release()

    def _fail(self, job_id: str, reason: str) -> None:
        try:
            with suppress(CancelledError), self._locked():
                self._write(replace(self._wanted(job_id), state="failed", result=reason))
        except StorageError:  # left as it is, the file would tell of a server that stopped
            with suppress(OSError):
                self._path(job_id).unlink()

    def _wanted(self, job_id: str) -> Job:
        job = self._read(job_id)
        if not job.going:
            raise CancelledError
        return job

    def _all(self) -> list[Job]:
        return [self._read(path.stem) for path in self._folder.glob("*.json")]

    def _read(self, job_id: Any) -> Job:
        path = self._path(job_id)
        try:
            job = Job(**json.loads(path.read_bytes()))
        except (FileNotFoundError, ValueError, TypeError):
            return Job(job_id, state="failed", result=FORGOTTEN, told=True)
        if job.going:
            with suppress(Timeout), self._alive_lock(job_id):  # free only if its server has died
                return replace(job, state="failed", result=pools.STOPPED)
        return job

    def _write(self, job: Job) -> None:
        write_json(self._path(job.id), asdict(job), sync=False)

    @contextmanager
    def _locked(self) -> Iterator[None]:
        with storage_errors(self._folder), FileLock(self._folder / "lock", timeout=LOCK_SECONDS):
            yield

    def _alive_lock(self, job_id: str) -> BaseFileLock:
        return FileLock(self._path(job_id).with_suffix(".alive"), timeout=0, thread_local=False)

    def _path(self, job_id: Any) -> Path:
        if not (isinstance(job_id, str) and re.fullmatch("[0-9a-f]{16}", job_id)):
            raise InputError(FORGOTTEN)
        return self._folder / f"{job_id}.json"
