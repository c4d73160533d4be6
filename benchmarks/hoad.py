"""The testbed of Hoad, Robinson and Davies, with the product's MSER-5.

Its series are defined in analysis/models/hoad.py. A trial is valid if the cut is at most 500. The
bias removed is the share of the sum of |bias| that lies before the cut. A cell covers if the 95% t
interval of its valid trials' means holds the true mean.

    python benchmarks/hoad.py [--trials 100] [--seed 1]

The run fails if a figure is further from the paper's than its tolerance.
"""

import argparse
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from method_tables import print_table
from scipy import special

import warmuplab as wl
from warmuplab.analysis.models import hoad as series

LENGTH = 1000
HARDEST = "ARMA(5,5)"
CELL = ("duration", "errors", "noise", "replications", "severity", "form", "side")


@dataclass(frozen=True)
class Figure:
    name: str
    paper: float
    tolerance: float | None  # None: reported only
    ours: float
    at_least: bool = False  # the paper says "over"

    @property
    def agrees(self) -> bool:
        gap = self.paper - self.ours
        return self.tolerance is None or (gap if self.at_least else abs(gap)) <= self.tolerance


def simulate(
    trials: int, seed: int, durations: tuple[int, ...] = (100, 400, 1000, 0)
) -> pd.DataFrame:
    """A row for each trial of each cell of the design."""
    rng, rows = np.random.default_rng(seed), []
    biases = list(product(series.SEVERITIES, series.SHAPES, (1, -1)))
    for duration, errors, noise, count in product(durations, series.ERRORS, series.NOISES, (1, 5)):
        for severity, shape, sign in biases if duration else biases[:1]:
            height = sign * severity * series.reach(noise, errors, sign > 0)
            bias = series.bias(shape, height, duration, LENGTH)
            area = np.concatenate([[0], np.cumsum(np.abs(bias))])
            cell = (duration, errors, noise, count, severity, shape, sign)
            runs = series.noise_runs(rng, noise, errors, trials * count, LENGTH) + bias
            for trial in runs.reshape(trials, count, LENGTH):
                cut, uncut = wl.mser(trial).warmup, trial.mean() - series.true_mean(noise)
                if cut is None:
                    rows.append((*cell, np.nan, np.nan, np.nan, uncut))
                else:
                    error = trial[:, cut:].mean() - series.true_mean(noise)
                    rows.append((*cell, cut, area[cut] / (area[-1] or 1), error, uncut))
    return pd.DataFrame(rows, columns=[*CELL, "cut", "removed", "error", "uncut_error"])


def main_figures(trials: pd.DataFrame) -> list[Figure]:
    """For a bias that lasts 100 or 400 observations."""
    main = trials[trials.duration.isin([100, 400])]
    valid = main.dropna()
    figures = [Figure("valid trials, L = 100 or 400", 92.6, 1.5, percent(main.cut.notna()))]
    for label, part, papers in (
        ("", valid, (64, 77)),
        (", single runs", valid[valid.replications == 1], (52, 67)),
        (", means of 5", valid[valid.replications == 5], (76, 88)),
    ):
        for share, paper in zip((95, 90), papers, strict=True):
            removed = percent(part.removed >= share / 100)
            figures.append(
                Figure(f"at least {share}% of the bias removed{label}", paper, 3, removed)
            )
    shifts, refused = valid[valid.form == "mean shift"], main[main.cut.isna()]
    return [
        *figures,
        Figure("mean shift, over 99% removed", 98, 2, percent(shifts.removed > 0.99), True),
        Figure(
            f"share of refusals due to {HARDEST}", 88, 6, percent(refused.noise == HARDEST), True
        ),
    ]


def other_figures(trials: pd.DataFrame) -> list[Figure]:
    whole, none = trials[trials.duration == 1000], trials[trials.duration == 0]
    example = trials.query(
        "noise == 'MA(2)' and errors == 'normal' and severity == 2 and duration == 100"
        " and side == 1 and replications == 1"
    )
    mean_cut = example.groupby("form").cut.mean()
    valid = 100 * whole.cut.notna().groupby(whole.form).mean()
    covered = trials[trials.duration.isin([100, 400])].query(
        "not (noise == @HARDEST and errors == 'exponential' and replications == 5)"
    )
    return [
        Figure(
            "L = 1000 without mean shift: refused", 61, 3, 100 - valid.drop("mean shift").mean()
        ),
        Figure("L = 1000: valid for exponential", 90, 4, valid["exponential"]),
        Figure(
            "L = 1000: valid for oscillating exponential", 65, 4, valid["oscillating exponential"]
        ),
        Figure("L = 0: refused", 5.6, 2, percent(none.cut.isna())),
        Figure("the MA(2) example: mean d for mean shift", 103.95, 4, mean_cut["mean shift"]),
        Figure("the MA(2) example: mean d for quadratic", 62.55, 4, mean_cut["quadratic"]),
        Figure("L = 0: d = 0", 71, None, percent(none.cut.dropna() == 0)),
        Figure("cells covering the true mean, uncut", 7.7, None, coverage(covered, "uncut_error")),
        Figure(
            "cells covering the true mean, after the cut", 80.2, None, coverage(covered, "error")
        ),
    ]


def coverage(trials: pd.DataFrame, column: str) -> float:
    cells = trials.dropna().groupby(list(CELL))[column].agg(["mean", "sem", "count"]).dropna()
    return percent(cells["mean"].abs() <= special.stdtrit(cells["count"] - 1, 0.975) * cells["sem"])


def percent(flags: pd.Series) -> float:
    return 100 * float(flags.mean())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trials", type=int, default=100, help="per cell")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    trials = simulate(options.trials, options.seed)
    figures = main_figures(trials) + other_figures(trials)
    print_table(
        ["result", "paper", "Warmup Lab", "tolerance", "within it"],
        (
            [f.name, f"{'over ' * f.at_least}{f.paper}", f"{f.ours:.1f}"]
            + (["none", ""] if f.tolerance is None else [f.tolerance, "yes" if f.agrees else "no"])
            for f in figures
        ),
    )
    return not all(figure.agrees for figure in figures)


if __name__ == "__main__":
    raise SystemExit(main())
