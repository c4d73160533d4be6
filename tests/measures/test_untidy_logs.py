"""Logs with no sense in them: the quick pairing against a slow twin, and no error but ours."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import warmuplab as wl

ROLES = {"entity": "entity", "event": "event", "time": "time"}


def jumble(rng, entities=40, events="abc"):
    rows = rng.integers(1, 7, entities)
    entity = np.repeat(np.arange(entities), rows)
    time = 10.0 * entity + rng.integers(0, 6, len(entity))
    return pd.DataFrame(
        {"entity": entity, "event": rng.choice(list(events), len(entity)), "time": time}
    )


def durations_one_by_one(starts, ends):
    """The nth start with the nth end if that can be; else from a start to the next end."""
    pairs = list(zip(starts, ends, strict=False))
    last_is_open = len(starts) == len(ends) + 1 and (not ends or starts[-1] >= ends[-1])
    if all(a <= b for a, b in pairs) and (len(starts) == len(ends) or last_is_open):
        return [b - a for a, b in pairs]
    found, began = [], None
    for time, is_end in sorted([(t, False) for t in starts] + [(t, True) for t in ends]):
        if is_end and began is not None:
            found, began = [*found, time - began], None
        elif not is_end and began is None:
            began = time
    return found


@given(st.integers(0, 10_000))
def test_pairing_agrees_with_its_slow_twin(seed):
    log = jumble(np.random.default_rng(seed))
    expected = []
    for _, own in log.drop_duplicates().sort_values("time").groupby("entity"):
        expected += durations_one_by_one(*(list(own.time[own.event == e]) for e in "ab"))
    info = wl.read(log, roles=ROLES, measures={"m": "duration(a, b)"}).info["m"]
    assert info.raw_counts == (len(expected),)
    assert info.raw_means == pytest.approx([np.mean(expected)])


def spoiled(rng):
    log = jumble(rng, rng.choice([1, 3, 15, 60]), ["a", "ab", "abcd"][rng.integers(3)])
    log["run"] = rng.integers(0, rng.integers(1, 4), len(log))
    log["time"] *= rng.choice([1, 1, 1, 0, -1, 1e-9, 1e12])
    if rng.random() < 0.4:
        log["end_time"] = log.time + rng.normal(2, 2, len(log))
    if rng.random() < 0.3:
        log["wait"] = rng.random(len(log))
    for name in log.columns[rng.random(log.shape[1]) < 0.3]:
        log[name] = log[name].where(rng.random(len(log)) > rng.choice([0.1, 0.9, 1]))
    log.loc[rng.random(len(log)) < rng.choice([0, 0.1]), "time"] = np.inf
    return log.drop(columns=rng.choice(["entity", "event", "run"], rng.integers(2)))


@pytest.mark.parametrize("seed", range(4))
def test_a_spoiled_log_gives_finite_outputs_or_a_read_error(seed):
    rng, read = np.random.default_rng(seed), 0
    texts = ["duration(a, b)", "count(a, b)", "rate(last)", "duration(first, last)", "count(b, b)"]
    texts += [
        "quantile(count(first, a), 0.1)",
        "share(wait < 0.5)",
        "quantile(duration(time, end_time), 0.5)",
    ]
    for _ in range(10):
        log = spoiled(rng)
        options = {
            "roles": {
                name: role for name, role in ROLES.items() if name in log and rng.random() < 0.7
            },
            "measures": {"m": rng.choice(texts)} if rng.random() < 0.6 else None,
            "interval": [None, None, 5][rng.integers(3)],
        }
        with suppress(wl.ReadError):
            data = wl.read(log, **options)
            assert all(np.isfinite(values).all() for values in data.outputs.values())
            assert all(np.isfinite(m or 0) for info in data.info.values() for m in info.raw_means)
            read += 1
    assert read
