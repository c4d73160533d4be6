"""A thread-safe cache bounded by the memory that its values hold."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Future
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")
ENTRY_BYTES = 2_000  # keeps the count of small entries bounded too


class Cache:
    """Drops the least recently used values. The newest stays, however large it is."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.held = 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._pending: dict[Hashable, Future[Any]] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """When a class asks for the same thing at once, one thread computes and the rest wait."""
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
            mine: Future[T] = Future()
            pending = self._pending.setdefault(key, mine)
        if pending is mine:
            try:  # outside the lock, so that one user's large file holds up nobody else
                mine.set_result(self._keep(key, compute()))
            except BaseException as error:
                mine.set_exception(error)
            finally:
                del self._pending[key]
        return pending.result()

    def _keep(self, key: Hashable, value: T) -> T:
        size = ENTRY_BYTES + _bytes_held(value)
        with self._lock:
            self._entries[key] = value, size
            self.held += size
            while self.held > self.capacity and len(self._entries) > 1:
                self.held -= self._entries.popitem(last=False)[1][1]
        return value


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
