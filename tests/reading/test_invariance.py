"""Names, the order of columns, and extra ids or constants never silently change what is found."""

import numpy as np
import pandas as pd
import pytest
from reading_shapes import level, runs_of, waits
from reading_tables import changes, long, settling, wide

import warmuplab as wl

SEEDS = range(1)


def periods(rng, runs=4):
    def run(_):
        beds = level(rng, 40, 120)
        return pd.DataFrame(
            {"day": np.arange(1, 121), "beds": beds.round(), "wait": level(rng, 3, 120)}
        )

    return runs_of(run, runs)


def patients(rng):
    def run(seed):
        table = waits(seed + int(rng.integers(1000)), 150)[["arrival", "wait"]]
        return table.assign(patient_id=np.arange(1, 151))

    return runs_of(run)


def scenarios(rng):
    return pd.concat([periods(rng, 3).assign(servers=2), periods(rng, 3).assign(servers=3)])


def metrics(rng):
    return periods(rng).melt(["run", "day"], var_name="metric")


TABLES = {
    "wide": lambda rng: wide(settling(5, 120, rng.integers(1000))),
    "wide, two runs": lambda rng: wide(settling(2, 120, rng.integers(1000))),
    "wide, no clock": lambda rng: wide(settling(4, 120, rng.integers(1000)), clock=None),
    "one run": lambda rng: periods(rng, 1).drop(columns="run"),
    "long": periods,
    "long, interleaved": lambda rng: periods(rng).sort_values(["day", "run"]),
    "long, no clock": lambda rng: long(settling(5, 120, rng.integers(1000)), clock=None),
    "stacked": lambda rng: periods(rng).drop(columns="run"),
    "scenarios": scenarios,
    "metrics": metrics,
    "entities": patients,
    "states": lambda rng: runs_of(lambda seed: changes(150, seed + int(rng.integers(1000)))),
}


def renamed(table, rng):
    words = ["rune", "kappa", "omega", "sigma", "theta", "zeta", "iota", "chi"]
    styles = [
        words[1:],
        [f"x{k}" for k in range(1, 9)],
        list("abcdefgh"),
        [f"col_{w}" for w in words],
    ]
    return table.set_axis(styles[rng.integers(len(styles))][: table.shape[1]], axis=1)


def one_renamed(table, rng):
    return table.rename(columns={rng.choice(table.columns): "kappa"})


def reordered(table, rng):
    return table[rng.permutation(table.columns)]


def added(make, names):
    def change(table, rng):
        table = table.copy()
        table.insert(rng.integers(table.shape[1] + 1), rng.choice(names), make(len(table), rng))
        return table

    return change


CHANGES = {
    "renamed": renamed,
    "one renamed": one_renamed,
    "reordered": reordered,
    "counter": added(lambda n, rng: np.arange(n) + rng.choice([0, 1, 500]), ["row", "n", "kappa"]),
    "shuffled id": added(lambda n, rng: rng.permutation(n) + 1, ["id", "record_id", "kappa"]),
    "random id": added(lambda n, rng: rng.choice(10**7, n, replace=False), ["uid", "kappa"]),
    "text id": added(lambda n, rng: [f"{k:x}z" for k in rng.choice(10**9, n)], ["key", "kappa"]),
    "constant": added(lambda n, rng: rng.choice([0, 1, 7.5]), ["nurses", "version", "kappa"]),
}


def found(table):
    """The replications of each output, in no order and with no names."""
    data = wl.read(table.reset_index(drop=True))
    arrays = (sorted(map(tuple, runs.round(8))) for runs in data.outputs.values())
    return sorted(arrays), data.questions


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("layout", TABLES)
def test_a_change_of_no_meaning_changes_nothing_or_asks(layout, change):
    for seed in SEEDS:
        rng = np.random.default_rng([seed, len(layout), len(change)])
        table = TABLES[layout](rng)
        before, asked = found(table)
        assert not asked
        changed = CHANGES[change](table, rng)
        after, asked = found(changed)
        assert after == before or asked, (seed, list(changed.columns))
