"""Start one run of a command, here or on a worker, and bring back what it wrote."""

import atexit
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from threading import Lock
from typing import Any

from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.running import watchdog
from warmuplab.analysis.running.loop import SimulatorError
from warmuplab.analysis.words.numbers import number

OUT = "{out}"
LAST_LINES = 12
# Out of reach of Ctrl-C: a simulator that caught it might leave half a run, and report success.
_APART: dict[str, Any] = {"start_new_session": True}
if sys.platform == "win32":
    _APART = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}


class _Running:
    """The simulators that this process has started, each with the batch that it belongs to."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._batches: dict[int, str] = {}
        self._ended: set[str] = set()
        self._watchdog: subprocess.Popen[bytes] | None = None

    @contextmanager
    def started(
        self, batch: str, words: list[str], **files: Any
    ) -> Iterator[subprocess.Popen[Any]]:
        with self._lock:
            if batch in self._ended:
                raise SimulatorError("was stopped.")
            if self._watchdog is None:
                script = [sys.executable, "-I", "-S", watchdog.__file__]
                self._watchdog = subprocess.Popen(script, 0, stdin=subprocess.PIPE, **_APART)
                atexit.register(self._watchdog.communicate)
            process = subprocess.Popen(words, stdin=subprocess.DEVNULL, **files, **_APART)
            self._batches[process.pid] = batch
            self._tell(f"+{process.pid}")
        try:
            yield process
        finally:
            with self._lock:
                if sys.platform != "win32" or process.poll() is None:  # Windows reuses the number
                    watchdog.end_tree(process.pid)
                del self._batches[process.pid]
                self._tell(f"-{process.pid}")
            process.wait()

    def end(self, batch: str) -> None:
        with self._lock:
            self._ended.add(batch)
            for pid in [pid for pid, own in self._batches.items() if own == batch]:
                watchdog.end_tree(pid)

    def _tell(self, line: str) -> None:
        assert self._watchdog and self._watchdog.stdin
        self._watchdog.stdin.write(f"{line}\n".encode())


_running = _Running()


def end_batch(batch: str) -> None:
    _running.end(batch)


def launch(words: Sequence[str], suffix: str, timeout: float | None, batch: str) -> bytes:
    """An error's text follows the words "The simulator"."""
    with tempfile.TemporaryDirectory(prefix="warmuplab-", ignore_cleanup_errors=True) as name:
        out, printed, errors = (Path(name, each) for each in (f"run{suffix}", "printed", "errors"))
        has_out = any(OUT in word for word in words)
        given = [word.replace(OUT + suffix, OUT).replace(OUT, str(out)) for word in words]
        with printed.open("wb") as stdout, errors.open("wb") as stderr:
            try:
                with _running.started(batch, given, stdout=stdout, stderr=stderr) as process:
                    status = process.wait(timeout)
                fault = f"failed with exit status {status}" if status else ""
            except subprocess.TimeoutExpired:
                fault = f"did not finish within the timeout of {number(timeout or 0)} seconds"
            except OSError as error:
                fault = f"could not be started: {given[0]}: {error.strerror}"
        written = out if has_out else printed
        if not fault and not (written.is_file() and written.stat().st_size):
            fault = f"wrote nothing to {OUT}" if has_out else "wrote nothing to standard output"
        if fault:
            raise SimulatorError(f"{fault}.{_last_lines(errors) or _last_lines(printed)}")
        enforce("file_bytes", written.stat().st_size, "One run's output")
        return written.read_bytes()


def _last_lines(path: Path) -> str:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 4000))
        lines = file.read().decode(errors="replace").strip().splitlines()[-LAST_LINES:]
    return "\n    ".join(["\n  Its last lines:", *lines]) if lines else ""
