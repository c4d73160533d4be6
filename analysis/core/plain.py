"""Plain values: what JSON can hold, and the whole numbers that callers give."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from warmuplab.analysis.core.errors import InputError


def plain(value: Any, sequence: type = list) -> Any:
    """Without NumPy types, and with None in place of a number that is not finite."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {name: plain(each, sequence) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return sequence(plain(each, sequence) for each in value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def is_between(value: Any, low: float, high: float) -> bool:
    """False also for text, True and NaN."""
    is_number: bool = isinstance(value, Real) and not isinstance(value, bool)
    return is_number and low <= value <= high


def whole_number(value: Any, label: str, least: float, most: float = math.inf) -> int:
    if not (is_between(value, least, most) and value != math.inf and value == int(value)):
        span = f"{least:,.0f} up" if most == math.inf else f"{least:,.0f} to {most:,.0f}"
        raise InputError(f"The {label} must be a whole number from {span}, not {value!r:.100}.")
    return int(value)
