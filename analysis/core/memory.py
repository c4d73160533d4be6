"""What was worked out from some data is kept with them, and so lives just as long."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar

T = TypeVar("T")
MOST_REMEMBERED = 16


class Remembering:
    @cached_property
    def _remembered(self) -> dict[tuple[Hashable, tuple[Hashable, ...]], Any]:
        return {}

    def remember(self, compute: Callable[..., T], *arguments: Hashable) -> T:
        """`compute(self, *arguments)`, kept for the next call. Callers must not change it.

        What was computed with arguments is dropped now and then, to bound the memory. Each step is
        one dictionary operation, so threads that race only repeat the work.
        """
        try:
            return self._remembered[compute, arguments]
        except KeyError:
            value = compute(self, *arguments)
        if len(self._remembered) >= MOST_REMEMBERED:
            for function, its_arguments in self._remembered.copy():
                if its_arguments:
                    self._remembered.pop((function, its_arguments), None)
        self._remembered[compute, arguments] = value
        return value
