"""Size limits, set well above real use. `WARMUPLAB_MAX_<NAME>` in the environment changes one."""

import os
from typing import NamedTuple

from warmuplab.analysis.core.errors import InputError

GIGABYTE = 1_000_000_000
OBJECT_COST = 16  # a workbook's cell or a document's item takes the memory of this many values


class Limit(NamedTuple):
    default: int
    unit: str


LIMITS = {
    "file_bytes": Limit(2 * GIGABYTE, "bytes in a file"),
    "unpacked_bytes": Limit(2 * GIGABYTE, "bytes when unpacked"),
    "line_bytes": Limit(100_000_000, "bytes in a line"),
    "files": Limit(10_000, "files"),
    "columns": Limit(100_000, "columns"),
    "values": Limit(200_000_000, "values"),
    "nesting": Limit(100, "levels of nesting"),
    "replications": Limit(100_000, "replications"),
    "outputs": Limit(2_000, "outputs"),
    "simulated_values": Limit(20_000_000, "simulated values"),
    "stored_bytes": Limit(50 * GIGABYTE, "bytes of stored data"),
    "cache_bytes": Limit(GIGABYTE, "bytes of cached data"),
    "unsaved_days": Limit(30, "days"),
}


def variable_for(name: str) -> str:
    return f"WARMUPLAB_MAX_{name.upper()}"


def limit(name: str) -> int:
    text = os.environ.get(variable_for(name))
    if text is None:
        return LIMITS[name].default
    try:
        value = int(float(text))
    except (ValueError, OverflowError):
        value = 0
    if value < 1:
        raise InputError(f"{variable_for(name)} must be a positive number, not {text!r}.")
    return value


def enforce(name: str, amount: float, subject: str, error: type[Exception] = InputError) -> None:
    """Raise `error` when `amount` is past the limit. Call it before the memory is spent."""
    allowed = limit(name)
    if amount > allowed:
        raise error(
            f"{subject}: more than the limit of {allowed:,} {LIMITS[name].unit}. "
            f"Use less data, or raise the limit with the setting {variable_for(name)}."
        )
