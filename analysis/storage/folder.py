"""The data folder, which server processes may share. docs/how-to/serving.md has its layout."""

import hashlib
import json
import os
import secrets
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path

from warmuplab.analysis.core.errors import InputError, StorageError
from warmuplab.analysis.core.limits import limit, variable_for
from warmuplab.analysis.storage.atomic import (
    DiskFullError,
    atomic_write,
    storage_errors,
    write_json,
)
from warmuplab.analysis.storage.workspace import Workspace

FORMAT_VERSION = 3  # an analysis of an older format is read as it stands


def default_data_folder() -> Path:
    return Path(os.environ.get("WARMUPLAB_DATA_DIR") or user_data_path("warmuplab", False))


def hashed(key: str) -> str:
    """What is stored in place of a browser's key, so that no file gives a cookie away."""
    return hashlib.sha256(key.encode()).hexdigest()[:32]


class DataFolder:
    owner_unused_days: float | None = None  # the owner's work expires only if they set this

    def __init__(self, root: Path) -> None:
        self.root = root.expanduser().absolute()
        with storage_errors(self.root):
            self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._marker, self._marked = self.root / "format.json", False
        self._check_format()
        # Writing at every start finds a read-only folder before any user does.
        with suppress(DiskFullError):  # saved work can still be shown, and old work deleted
            self._mark_format()
        self.owner_key = self._owner_key()

    def owner_workspace(self) -> Workspace:
        return Workspace(self.root / "workspaces" / "owner", self.owner_unused_days)

    def guest_workspace(self, browser_key: str) -> Workspace:
        return Workspace(self.root / "workspaces" / hashed(browser_key), limit("unsaved_days"))

    def expire(self) -> None:
        self.owner_workspace().expire()
        for folder in self.root.glob("workspaces/" + "[0-9a-f]" * 32):
            Workspace(folder, limit("unsaved_days")).expire()

    def make_room(self, incoming: int) -> None:
        """Refuse `incoming` more bytes if they pass the limit. A refusal deletes nothing."""
        if not self._marked:
            self._mark_format()
        stored = 0
        for folder, _, names in os.walk(self.root):
            for name in names:
                with suppress(OSError):
                    stored += Path(folder, name).stat().st_size
        if stored + incoming > limit("stored_bytes"):
            raise InputError(
                "The data folder is full, so nothing new can be stored. Nothing was deleted. "
                "Delete analyses that you no longer need, or raise the limit of "
                f"{limit('stored_bytes'):,} bytes with the setting {variable_for('stored_bytes')}."
            )
        self.expire()

    def _check_format(self) -> None:
        marker = self._marker
        with suppress(FileNotFoundError):
            try:
                version = json.loads(marker.read_bytes())["warmuplab_data_format"]
            except (ValueError, KeyError, TypeError):
                raise StorageError(f"{marker} is not Warmup Lab's. Use another folder.") from None
            if version not in range(1, FORMAT_VERSION + 1):
                raise StorageError(
                    f"{self.root} was written by a newer Warmup Lab (format {version}). "
                    "Upgrade, or use another folder."
                )

    def _mark_format(self) -> None:
        """Before any data are added, since an older release would ignore parts of them."""
        write_json(self._marker, {"warmuplab_data_format": FORMAT_VERSION})
        self._marked = True

    def _owner_key(self) -> str:
        folder = self.root / "secret"
        if not folder.exists():
            # Of several workers starting at once, only one can rename its draft into place.
            draft = self.root / f".secret-{secrets.token_hex(8)}"
            with storage_errors(self.root):
                draft.mkdir(mode=0o700)
            with atomic_write(draft / "owner.key") as file:
                file.write(secrets.token_urlsafe(24).encode())
            try:
                draft.rename(folder)
            except OSError:
                (draft / "owner.key").unlink()
                draft.rmdir()
        return (folder / "owner.key").read_text(encoding="ascii").strip()
