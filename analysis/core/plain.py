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


def whole_number(value: Any, label: str, least: float, most: float = math.inf) -> int:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and least <= value <= most and value != math.inf and value == int(value)):
        span = f"{least:,.0f} up" if most == math.inf else f"{least:,.0f} to {most:,.0f}"
        raise InputError(f"The {label} must be a whole number from {span}, not {value!r:.100}.")
    return int(value)
