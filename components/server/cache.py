"""A thread-safe cache bounded by the memory that its values hold."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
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
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
        value = compute()  # outside the lock, so that one user's large file holds up nobody
        size = ENTRY_BYTES + _bytes_held(value)
        with self._lock:
            if key not in self._entries:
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
