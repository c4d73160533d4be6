"""One running server: its data folder and caches, and whose request is being served."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from pathlib import Path
from threading import Condition
from typing import Any, TypeVar

import numpy as np
from cachetools import LRUCache, cached
from flask import current_app, g

from warmuplab.analysis.core.limits import limit
from warmuplab.analysis.storage.folder import DataFolder
from warmuplab.analysis.storage.workspace import Workspace

T = TypeVar("T")
ENTRY_BYTES = 2_000  # keeps the count of small entries bounded too
EXTENSION = "warmuplab"
SCRIPT_BYTES = 20_000_000


class Site:
    """Unless `shared`, the server answers only this computer, whose one user is the owner."""

    def __init__(
        self,
        data_dir: Path,
        *,
        shared: bool = False,
        allowed_hosts: Sequence[str] = (),
        url_prefix: str = "/",
    ) -> None:
        self.folder = DataFolder(data_dir)
        self.allowed_hosts = tuple(host.strip().lower() for host in allowed_hosts if host.strip())
        self.shared = shared or bool(self.allowed_hosts)
        self.prefix = f"/{url_prefix.strip('/')}/".replace("//", "/")
        self.datasets = Cache(limit("cache_bytes") * 9 // 10)
        self.results = Cache(limit("cache_bytes") // 10)
        self.scripts = Cache(SCRIPT_BYTES)

    @property
    def owner_query(self) -> str:
        """What makes an address the owner's secret link."""
        return f"?owner={self.folder.owner_key}" if self.shared else ""


def site() -> Site:
    return current_app.extensions[EXTENSION]


def href(*parts: str) -> str:
    """The address of a page or route, under the server's URL prefix."""
    return site().prefix + "/".join(parts)


def is_owner() -> bool:
    return g.is_owner


def browser_key() -> str:
    """The secret in this browser's cookie. Store only a hash of it."""
    return g.browser_key


def workspace() -> Workspace:
    folder = site().folder
    return folder.owner_workspace() if is_owner() else folder.guest_workspace(browser_key())


class Cache:
    """Holds `capacity` bytes, and drops the least recently used. The newest always stays."""

    def __init__(self, capacity: int) -> None:
        self.values: LRUCache[Hashable, Any] = LRUCache(
            capacity, lambda value: min(capacity, ENTRY_BYTES + _bytes_held(value))
        )
        remembering = cached(self.values, key=lambda key, _: key, condition=Condition())
        self._get = remembering(lambda _, compute: compute())

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """When a class asks for the same thing at once, one thread computes and the rest wait."""
        return self._get(key, compute)


def _bytes_held(value: Any) -> int:
    if isinstance(value, bytes):
        return len(value)
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, Mapping):
        value = tuple(value.values())
    elif hasattr(value, "__dict__"):
        value = tuple(vars(value).values())
    return sum(map(_bytes_held, value)) if isinstance(value, tuple | list) else 0
