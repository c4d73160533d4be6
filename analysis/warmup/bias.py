"""The bias that a warm-up leaves in the kept mean, for any cut and any run length."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Floats, Runs, RunsLike, as_runs
from warmuplab.analysis.core.verdicts import Curve
from warmuplab.analysis.methods.registry.setting import Setting
from warmuplab.analysis.warmup.fit import shapes
from warmuplab.analysis.warmup.fit.draws import COUNT
from warmuplab.analysis.warmup.fit.transient import Transient
from warmuplab.analysis.warmup.rule import fitted_output
from warmuplab.analysis.words.display import Displayed
from warmuplab.analysis.words.numbers import number, number_range

Basis: TypeAlias = Literal["level", "rarer-side", "spread"]
RUN_LENGTH = Setting("run_length", "Run length", "Observations in a planned run.")
RANKS = [COUNT // 20, COUNT // 2, -1 - COUNT // 20]  # the 5%, 50% and 95% points of sorted draws
VANISHED = 1e-6  # of the largest value: a level below this has died away


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BiasLeft(Displayed):
    """The expected mean of the kept data, less the steady value.

    Attributes
    ----------
    bias, low, high : float or None
        That difference and its 90% interval, in the output's units. All are None where the output
        does not settle, and `reason` says why.
    warmup, run_length : int
        The observations deleted from each replication, and those that it has in all.
    steady, scale : float or None
        The steady value, and what a tolerance is a share of.
    basis : str
        What `scale` is: the "level", a share's "rarer-side", or the "spread" of one observation
        where the level is near zero.
    curve, lower, upper : Curve or None
        The bias and its interval at every cut, which `figure` draws.

    Examples
    --------
    >>> import warmuplab as wl
    >>> left = wl.bias_left(wl.simulate("ward").runs, 0)
    >>> left.low < left.bias < left.high < 0, left.basis
    (True, 'level')
    """

    bias: float | None = None
    low: float | None = None
    high: float | None = None
    warmup: int
    run_length: int
    reason: str
    steady: float | None = None
    scale: float | None = None
    basis: Basis = "level"
    curve: Curve | None = None
    lower: Curve | None = None
    upper: Curve | None = None

    def _rows(self) -> list[tuple[str, str]]:
        warmup = f"{self.warmup:,} of {self.run_length:,} observations"
        return [("warmup", warmup), ("reason", self.reason)]


def bias_left(runs: RunsLike, warmup: int, run_length: int | None = None) -> BiasLeft:
    """The bias that a warm-up leaves in the mean of the kept data, with a 90% interval.

    Parameters
    ----------
    runs : array-like
        Replications x observations, or one run.
    warmup : int
        The observations to delete from the start of each replication.
    run_length : int, optional
        The observations in each replication of a planned run, with the warm-up. By default, those
        of `runs`.

    Returns
    -------
    BiasLeft

    Examples
    --------
    >>> import warmuplab as wl
    >>> runs = wl.simulate("ward").runs
    >>> now, planned = wl.bias_left(runs, 5), wl.bias_left(runs, 5, run_length=100_000)
    >>> now.bias < planned.bias < 0
    True
    """
    checked = as_runs(runs)
    length = RUN_LENGTH.checked(run_length) or checked.length
    if warmup is None:
        raise InputError("There is no warm-up to judge: a method that refuses gives None.")
    warmup = checked_warmup(warmup, length)
    advice, transient, *_ = checked.remember(fitted_output)
    if transient is None or advice.warmup is None:
        return BiasLeft(warmup=warmup, run_length=length, reason=advice.reason)
    return bias_table(checked, transient, length).at(warmup)


def checked_warmup(warmup: object, run_length: int) -> int:
    return int(Setting("warmup", "Warm-up", "", low=0, high=run_length - 1).checked(warmup))


class BiasTable(NamedTuple):
    """The low end, the middle and the high end of the bias at each of `cuts`, over `scale`."""

    cuts: Floats
    shares: Floats
    run_length: int
    steady: float
    scale: float
    basis: Basis

    def at(self, warmup: int) -> BiasLeft:
        with np.errstate(over="ignore"):
            biases = np.nan_to_num(self.shares * self.scale)
        low, bias, high = (2 * float(np.interp(warmup, self.cuts, row / 2)) for row in biases)
        shown = np.searchsorted(self.cuts, max(warmup, self.run_length / 2)) + 1
        lower, curve, upper = (
            Curve(name, np.minimum(self.cuts[:shown], self.run_length - 1), row[:shown])
            for name, row in zip(("Low end", "Bias left", "High end"), biases, strict=True)
        )
        return BiasLeft(
            bias=bias,
            low=low,
            high=high,
            warmup=warmup,
            run_length=self.run_length,
            reason=f"The kept mean is off by about {number(bias, 2)} ({number_range(low, high)}).",
            steady=self.steady,
            scale=self.scale,
            basis=self.basis,
            curve=curve,
            lower=lower,
            upper=upper,
        )


def table_cuts(run_length: int) -> Floats:
    """They reach past the run's end, and those of a shorter run are the first of them."""
    return shapes.open_edges(run_length + run_length // 8 + 2).astype(float)


def bias_table(runs: Runs, transient: Transient, run_length: int) -> BiasTable:
    cuts = table_cuts(run_length)
    kept = np.minimum(cuts, run_length - 1)
    areas = transient.tail_areas(np.append(kept, run_length))
    biases = np.sort(areas[:, :-1] - areas[:, -1:], axis=0)[RANKS] / (run_length - kept)
    scale, basis = _scale(runs, transient)
    steady, unit = transient.level * transient.unit, transient.unit
    return BiasTable(cuts, biases / scale, run_length, steady, min(scale * unit, 1.7e308), basis)


def flat_from(runs: Runs, transient: Transient, tolerance: float) -> int:
    """The cut after which the expected output lies within the tolerance at every point."""
    cuts = table_cuts(runs.length)
    heights = np.abs(np.diff(transient.tail_areas(cuts)) / np.diff(cuts))
    beyond = np.sort(heights, axis=0)[RANKS[-1]] > tolerance * _scale(runs, transient)[0]
    return int(cuts[np.flatnonzero(beyond).max(initial=0) + 1])


def _scale(runs: Runs, transient: Transient) -> tuple[float, Basis]:
    """In the transient's unit."""
    lowest, highest = _range_of_values(runs)
    level, unit = abs(transient.level), transient.unit
    percentage = highest == 100 and lowest >= 0 and (runs.values % 1).any()
    whole = 1 if highest <= 1 else 100 if percentage else np.inf
    scale: tuple[float, Basis] = level, "level"
    if runs.quantile is None and transient.level * unit > whole / 2:
        scale = whole / unit - level, "rarer-side"
    elif lowest < 0 < highest and level < transient.deviation:
        scale = transient.deviation, "spread"
    if scale[0] < VANISHED:
        return float((runs.mean / unit).std()) or 1.0, "spread"
    return scale


def _range_of_values(runs: Runs) -> tuple[float, float]:
    """Of the entities' own values: the series that stands for them may overshoot."""
    values = runs.values
    if runs.quantile is not None and len(runs.quantile.values):
        values = runs.quantile.values
    elif runs.totals is not None and runs.weights is not None and runs.weights.any():
        values = runs.totals[runs.weights > 0] / runs.weights[runs.weights > 0]
    return float(values.min()), float(values.max())
