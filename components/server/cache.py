"""A cache that is bounded by the memory that its values hold."""

from collections.abc import Callable, Hashable, Mapping
from threading import Condition
from typing import Any, TypeVar

import numpy as np
from cachetools import LRUCache, cached

T = TypeVar("T")
ENTRY_BYTES = 2_000  # keeps the count of small entries bounded too


class Cache:
    """Drops the least recently used values. The newest stays, however large it is."""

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
