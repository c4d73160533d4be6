"""How often each test rejects at a level of 0.05, without bias and with it.

    python benchmarks/false_alarms.py [--trials 2000] [--seed 1] [--write]

--write replaces the table that the registry shows. Each rate is printed beside that of the
reference implementation, and the run fails if they differ by more than chance allows.
"""

import argparse
import json
import math
from collections.abc import Callable
from pathlib import Path

import numpy as np
from arena import waits
from method_tables import print_table, store
from scipy import special
from scipy.signal import lfilter

import warmuplab as wl
from warmuplab.analysis.core.runs import Floats, Runs
from warmuplab.analysis.methods.further.asd import differ
from warmuplab.analysis.methods.heuristic.goodness_of_fit import balance_p_values
from warmuplab.analysis.methods.shared import batch_checks
from warmuplab.analysis.methods.shared.long_run import FEWEST_DEGREES, drift_degrees
from warmuplab.analysis.methods.shared.series import batch_means

LENGTH, ALPHA, PHI = 1000, 0.05, 0.7
SD = 1 / math.sqrt(1 - PHI**2)
REFERENCE = Path(__file__).with_name("false_alarms_reference.json")
# When the first batch is the second most extreme of 40, the exact p is 0.05, so the shuffles' fixed
# seed decides all such runs alike. Two implementations then differ by more than chance.
SEED_BOUND = "randomisation, j = 1"
Rates = dict[str, dict[str, float]]
Row = tuple[int, Callable[[Runs], bool]]  # the replications that it takes, and whether it rejects


def generate(process: str, rng: np.random.Generator, replications: int) -> Floats:
    if process in ("queue", "busy queue"):
        load = 0.8 if process == "queue" else 0.9
        return waits(rng, load, replications, 2000 + LENGTH)[:, 2000:]
    shocks = rng.standard_normal((replications, LENGTH))
    if process == "independent":
        return shocks
    shocks[:, 0] *= SD  # a stationary start
    decay = np.exp(-np.arange(LENGTH) / 50)
    bias = {
        "correlated": 0,
        "transient": -3 * decay,
        "small transient": -decay,
        "drift": np.linspace(0, 10, LENGTH),
    }[process]
    return lfilter([1], [1, -PHI], shocks) + SD * bias


def bias_test_rows() -> dict[str, Row]:
    """Named by the function and the settings that are not its defaults."""
    variants = [(name, {}) for name, entry in wl.METHODS.items() if entry.kind == "test"]
    for name in ("schruben_test", "modified_schruben_test", "optimal_test"):
        variants.append((name, {"direction": "low"}))
    variants.append(("optimal_test", {"batch_size": 1}))
    for name in ("gss_test", "ockerman_goldsman_test"):
        others = wl.METHODS[name].setting("variant").choices[1:]
        variants += [(name, {"variant": variant}) for variant in others]

    def row(name: str, settings: dict[str, object], replications: int) -> Row:
        return replications, lambda runs: wl.METHODS[name].run(runs, settings).outcome == "bias"

    rows = {
        " ".join([name, *(f"{key}={value}" for key, value in settings.items())]): row(
            name, settings, 5 if name == "contrast_test" else 1
        )
        for name, settings in variants
    }
    return rows | {
        f"contrast_test, R = {count}": row("contrast_test", {}, count) for count in (3, 10)
    }


def step_rows() -> dict[str, Row]:
    """The tests and checks inside other methods."""

    def point(method: Callable[..., wl.Verdict], index: int) -> Row:
        return 1, lambda runs: method(runs).curve.y[index] < ALPHA

    def check(statistic: Callable[[Floats], float], limit: float) -> Row:
        return 1, lambda runs: statistic(batch_means(runs.mean, 25)) > limit

    def any_flag(chart: Callable[..., wl.Verdict], size: int) -> Row:
        return 5, lambda runs: len(chart(runs, batch_size=size).details["flagged"]) > 0

    return {
        "rank test on raw data (wrong use)": (1, lambda runs: raw_rank_p(runs.mean) < ALPHA),
        "goodness_of_fit at i = 500": (
            1,
            lambda runs: balance_p_values(runs.mean[:550], 50)[-1] < ALPHA,
        ),
        "kelton_law slope, all 30 batches": point(wl.kelton_law, 0),
        "kelton_law slope, last 15": point(wl.kelton_law, -1),
        "randomisation, j = 1": point(wl.randomisation, 0),
        "randomisation, j = 10": point(wl.randomisation, 9),
        "asd, first against last column, R = 50": (
            50,
            lambda runs: differ(*np.sort(runs.values[:, [0, -1]].T)),
        ),
        "heidelberger_welch, d = 0": point(wl.heidelberger_welch, 0),
        "von Neumann, 40 batches": check(batch_checks.von_neumann, batch_checks.VON_NEUMANN_LIMIT),
        "Anderson-Darling, 40 batches": check(
            batch_checks.anderson_darling, batch_checks.ANDERSON_DARLING_LIMIT
        ),
        "Kolmogorov-Smirnov, 40 batches": check(
            batch_checks.kolmogorov_smirnov, batch_checks.KOLMOGOROV_SMIRNOV_LIMIT
        ),
        "drift guard fires": (1, lambda runs: drift_degrees(runs.mean) < FEWEST_DEGREES),
        "spc_2002 any flag, 62 batches": any_flag(wl.spc_2002, 16),
        "spc_2007 any flag, 62 batches": any_flag(wl.spc_2007, 16),
        "spc_2007 any flag, 20 batches": any_flag(wl.spc_2007, 50),
        "spc_2007 answer not 0, 62 batches": (
            5,
            lambda runs: wl.spc_2007(runs, batch_size=16).warmup != 0,
        ),
        "ewma answer not 0, 62 batches": (5, lambda runs: wl.ewma(runs, batch_size=16).warmup != 0),
    }


def raw_rank_p(x: Floats) -> float:
    """The product always batches first; this shows why."""
    count = len(x)
    ranks = (np.searchsorted(np.sort(x), x) + np.searchsorted(np.sort(x), x, "right") + 1) / 2
    peak = np.abs(np.cumsum(count + 1 - 2 * ranks)).max()
    return 2 * math.exp(-6 * peak**2 / (count**3 + count**2))


def reference() -> dict[str, dict]:
    return json.loads(REFERENCE.read_text(encoding="utf-8"))["rows"]


def measure(rows: dict[str, Row], trials: int, seed: int) -> Rates:
    """Each row on the processes for which there is a reference rate."""
    wanted = {name: reference()[name]["percent"] for name in rows}
    rates: Rates = {name: dict.fromkeys(processes, 0.0) for name, processes in wanted.items()}
    for number, process in enumerate(dict.fromkeys(p for row in wanted.values() for p in row)):
        rng = np.random.default_rng([seed, number])
        chosen = {name: row for name, row in rows.items() if process in wanted[name]}
        counts = {count for count, _ in chosen.values()}
        for _ in range(trials):
            values = generate(process, rng, max(counts))
            runs = {count: Runs(values[:count]) for count in counts}
            for name, (count, rejects) in chosen.items():
                rates[name][process] += bool(rejects(runs[count]))
    return {name: {p: round(n / trials, 4) for p, n in row.items()} for name, row in rates.items()}


def disagreements(rates: Rates, trials: int) -> list[str]:
    """Cells that differ from the reference by a two-proportion test, at 1% over the whole table."""
    cells = [(name, p) for name, row in rates.items() for p in row if name != SEED_BOUND]
    limit, expected, found = -special.ndtri(0.005 / len(cells)), reference(), []
    for name, process in cells:
        ours, theirs = rates[name][process], expected[name]["percent"][process] / 100
        their_trials = expected[name]["trials"]
        pooled = (ours * trials + theirs * their_trials) / (trials + their_trials)
        weight = 1 / trials + 1 / their_trials
        if abs(ours - theirs) - weight / 2 > limit * math.sqrt(pooled * (1 - pooled) * weight):
            found.append(f"{name} on {process}: {ours:.1%} against {theirs:.1%}")
    return found


def show(rates: Rates) -> None:
    expected = {name: row["percent"] for name, row in reference().items()}
    for processes in dict.fromkeys(tuple(row) for row in rates.values()):
        print_table(
            ["test", *processes],
            (
                [name, *(f"{100 * row[p]:.1f} ({expected[name][p]:.1f})" for p in processes)]
                for name, row in rates.items()
                if tuple(row) == processes
            ),
        )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trials", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    rates = measure(bias_test_rows() | step_rows(), options.trials, options.seed)
    show(rates)
    if options.write:
        command = (
            f"python benchmarks/false_alarms.py --trials {options.trials} --seed {options.seed}"
        )
        store(
            "false_alarms",
            rates,
            command=f"{command} --write",
            seed=options.seed,
            trials=options.trials,
        )
    found = disagreements(rates, options.trials)
    print("\n".join(found) or f"Every rate agrees with the reference ({SEED_BOUND} is exempt).")
    return bool(found)


if __name__ == "__main__":
    raise SystemExit(main())
