"""Slow work on a thread, with its state in a file, so that any server process can follow it."""

import hashlib
import json
import logging
import re
import secrets
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from warmuplab.analysis.errors import InputError, StorageError
from warmuplab.analysis.models.simulation import Progress
from warmuplab.analysis.storage.atomic import storage_errors, write_json

REPORT_SECONDS = 0.2
SILENT_SECONDS = 90  # without a report for this long, the job's process has died
CANCEL_SECONDS = 10
KEPT_SECONDS = 3600
MOST_AT_ONCE = 2  # for one browser
LOST = "The run was interrupted, perhaps by a restart of the server. Start it again."


@dataclass(frozen=True)
class Status:
    """A finished job has a `result` or an `error`."""

    share: float = 0.0
    result: str | None = None
    error: str | None = None

    @property
    def running(self) -> bool:
        return self.result is None and self.error is None


class _CancelledError(Exception):
    pass


class Jobs:
    """The jobs of one browser."""

    def __init__(self, root: Path, browser_key: str) -> None:
        self.folder = root / "jobs"
        self._owner = hashlib.sha256(browser_key.encode()).hexdigest()[:32]

    def start(self, work: Callable[[Progress], str]) -> str:
        self._make_room()
        job = secrets.token_hex(8)
        write_json(self._path(job), asdict(Status()), sync=False)
        threading.Thread(target=self._run, args=(job, work), daemon=True).start()
        return job

    def status(self, job: Any) -> Status:
        path = self._path(job)
        try:
            status = Status(**json.loads(path.read_bytes()))
            cancelled = path.with_suffix(".cancel").exists()
            patience = CANCEL_SECONDS if cancelled else SILENT_SECONDS
            silent = time.time() - path.stat().st_mtime > patience
        except PermissionError:  # Windows, while the file is being replaced
            return Status()
        except (OSError, ValueError):
            return Status(error=LOST)
        return Status(error=LOST) if status.running and silent else status

    def cancel(self, job: Any) -> None:
        if self.status(job).running:
            with storage_errors(self.folder):
                self._path(job).with_suffix(".cancel").touch()

    def _run(self, job: str, work: Callable[[Progress], str]) -> None:
        path, reported = self._path(job), time.monotonic()

        def progress(share: float) -> None:
            nonlocal reported
            if share < 1 and time.monotonic() - reported < REPORT_SECONDS:
                return
            if path.with_suffix(".cancel").exists():
                raise _CancelledError
            write_json(path, asdict(Status(share)), sync=False)
            reported = time.monotonic()

        try:
            status = Status(1.0, result=work(progress))
        except _CancelledError:
            status = Status(error="Cancelled. Nothing was kept.")
        except (InputError, StorageError) as error:
            status = Status(error=str(error))
        except Exception:
            logging.getLogger(__name__).exception("A simulation failed")
            status = Status(error="The run failed; the server's window has the details.")
        try:
            write_json(path, asdict(status), sync=False)
        except StorageError:  # with the file gone, the page at least stops waiting
            with suppress(OSError):
                path.unlink()

    def _make_room(self) -> None:
        with storage_errors(self.folder):
            self.folder.mkdir(exist_ok=True)
        for path in self.folder.iterdir():
            with suppress(OSError):
                if time.time() - path.stat().st_mtime > KEPT_SECONDS:
                    path.unlink()
        mine = [path.stem.partition("-")[2] for path in self.folder.glob(f"{self._owner}-*.json")]
        if sum(self.status(job).running for job in mine) >= MOST_AT_ONCE:
            raise InputError(f"You have {MOST_AT_ONCE} runs going already. Wait for one to end.")

    def _path(self, job: Any) -> Path:
        if not (isinstance(job, str) and re.fullmatch("[0-9a-f]{16}", job)):
            raise InputError(LOST)
        return self.folder / f"{self._owner}-{job}.json"
