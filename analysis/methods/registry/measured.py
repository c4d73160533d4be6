"""The tables that benchmarks/hit_rates.py and benchmarks/false_alarms.py write."""

import json
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

UNBIASED_PROCESSES = ("independent", "correlated", "queue")


@cache
def stored_rates(name: str) -> Mapping[str, Any]:
    return json.loads(files(__package__).joinpath(f"{name}.json").read_text(encoding="utf-8"))


def hit_rates(method: str) -> dict[str, float]:
    return dict(stored_rates("hit_rates")["rates"].get(method, {}))


def false_alarms(test: str, variant: str | None = None) -> dict[str, float]:
    rows = stored_rates("false_alarms")["rates"]
    row = rows.get(f"{test} variant={variant}") or rows.get(test, {})
    return {process: row[process] for process in UNBIASED_PROCESSES if process in row}
