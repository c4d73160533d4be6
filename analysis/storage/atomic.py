"""Writes that either happen whole or leave the earlier file as it was."""

import errno
import json
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from warmuplab.analysis.core.errors import StorageError

PARTIAL_SUFFIX = ".partial"


class DiskFullError(StorageError):
    """No room to write, though what is saved can still be read."""


@contextmanager
def storage_errors(path: Path) -> Iterator[None]:
    """Say in plain words why `path` could not be written."""
    try:
        yield
    except StorageError:
        raise
    except OSError as error:
        kind = StorageError
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            kind, cause = DiskFullError, "the disk is full. Free some space and try again"
        elif error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
            cause = "it is read-only, or open in another program. Close it or choose another place"
        elif error.errno == errno.ENOENT:
            cause = "its folder does not exist"
        else:
            cause = error.strerror or str(error)
        raise kind(f"Cannot write {path}: {cause}. Nothing saved was lost.") from error


@contextmanager
def atomic_write(path: Path, *, sync: bool = True) -> Iterator[BinaryIO]:
    """Open a temporary file that takes the place of `path` once it is complete."""
    partial = path.with_name(f".{secrets.token_hex(8)}{PARTIAL_SUFFIX}")
    try:
        with storage_errors(path):
            with partial.open("xb") as file:
                yield file
                file.flush()
                if sync:
                    os.fsync(file.fileno())
            _move_over(partial, path)
    finally:
        with suppress(OSError):
            partial.unlink(missing_ok=True)


def write_json(path: Path, content: Any, *, sync: bool = True) -> None:
    with atomic_write(path, sync=sync) as file:
        file.write(json.dumps(content, allow_nan=False).encode())


def _move_over(source: Path, target: Path) -> None:
    # Windows refuses while a reader or a virus scanner has the target open.
    for pause in (0.01, 0.05, 0.2, 0.5):
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    source.replace(target)
