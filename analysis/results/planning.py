"""The plan for the next run: warm-up, run length and replications."""

import math
from dataclasses import dataclass, replace
from typing import Any

from warmuplab.analysis.core.choices import LONGEST_RUN
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.plain import is_between, whole_number
from warmuplab.analysis.core.runs import Floats, Runs, RunsLike, as_runs
from warmuplab.analysis.results.estimate import kept_statistic, with_margins
from warmuplab.analysis.results.forecast import FEWEST_REPLICATIONS, Forecast
from warmuplab.analysis.results.kept_mean import Kept
from warmuplab.analysis.warmup.bias import checked_warmup
from warmuplab.analysis.warmup.rule import cycles_of
from warmuplab.analysis.words.display import Displayed
from warmuplab.analysis.words.numbers import number

USUAL_WARMUPS = 10  # a planned run is this many warm-ups long
FEWEST_WARMUPS = 4
UNCERTAIN = 10  # where the need may be this many times its least, only the next batch is advised...
BATCH_GROWTH = 4  # ...which has this many times the trial's replications, or that least
MODEST = 200  # replications: so many are advised however uncertain the need
NEXT_BATCH = (
    "The trial shows only very roughly how many replications you need. Run this many next, and "
    "then plan again."
)
PRACTICAL_RUN = 20  # times the planned run: one long run may be no longer


@dataclass(frozen=True, repr=False, kw_only=True)
class Plan(Displayed):
    """What to type into the simulator. Lengths count observations.

    Attributes
    ----------
    warmup, run_length : int
        The run length includes the warm-up.
    replications : int
        In all. They reach the precision about 4 times in 5, unless they are only the next batch.
    enough : bool
        Whether the trial has reached the precision already.
    is_next_batch : bool
        Whether the need is so uncertain that it is best to plan again after these replications.
    replications_low, replications_high : int
        An 80% range for the number that is really needed, which a trial run shows only roughly.
    single_run_length : int
        The length of one long run that would do in place of the replications, if
        `single_run_is_practical`.
    half_width, wanted_half_width : float
        Of the 95% interval, in the output's units: the one to expect, and the most asked for.

    Examples
    --------
    >>> import warmuplab as wl
    >>> plan = wl.plan(wl.simulate("ward").runs, 60, precision=0.01)
    >>> plan.replications_low <= plan.replications <= plan.replications_high
    True
    """

    warmup: int
    run_length: int
    replications: int
    half_width: float
    wanted_half_width: float
    notes: tuple[str, ...] = ()
    replications_low: int = 0
    replications_high: int = 0
    single_run_length: int = 0
    enough: bool = False
    is_next_batch: bool = False

    @property
    def single_run_is_practical(self) -> bool:
        return not self.is_next_batch and self.single_run_length <= PRACTICAL_RUN * self.run_length

    def _rows(self) -> list[tuple[str, str]]:
        needed = f"{self.replications_low:,} to {self.replications_high:,}"
        enough = [("enough", "You have enough: the trial is as precise as was asked.")]
        single = [("or one run of", f"{self.single_run_length:,} observations")]
        return [
            *(enough if self.enough else []),
            ("warmup", f"{self.warmup:,} observations"),
            ("run_length", f"{self.run_length:,} observations, including the warm-up"),
            ("replications", f"{self.replications:,} (the need is probably {needed})"),
            *(single if self.single_run_is_practical else []),
            ("half_width", f"about {number(self.half_width, 3)} at 95% confidence"),
            *(("note", note) for note in self.notes),
        ]


def plan(
    runs: RunsLike,
    warmup: int,
    *,
    precision: float = 0.05,
    half_width: float | None = None,
    run_length: int | None = None,
) -> Plan:
    """Plan the run that gives a result to a chosen precision, from a trial run.

    Parameters
    ----------
    runs : array_like
        The trial, as for `estimate`.
    warmup : int
        The observations to delete.
    precision : float
        The wanted half-width of the 95% interval, as a share of the result.
    half_width : float, optional
        The same in the output's units. It overrides `precision`.
    run_length : int, optional
        With the warm-up. The default is ten warm-ups or the trial's length, whichever is longer.

    Returns
    -------
    Plan

    Examples
    --------
    >>> import warmuplab as wl
    >>> plan = wl.plan(wl.simulate("ward").runs, 60, half_width=0.5)
    >>> plan.run_length, plan.half_width < 0.5
    (600, True)
    """
    checked = as_runs(runs).distinct
    if warmup is None:
        raise InputError("A plan needs a warm-up, and there is none: first make a longer run.")
    warmup = checked_warmup(whole_number(warmup, "warm-up", 0), checked.length)
    check_precision(precision, half_width)
    kept = kept_statistic(checked, warmup)
    trial = with_margins(kept, kept.margins(0.95), warmup, 0.95)
    if kept.uncertainty is None or trial.low is None or trial.high is None:
        raise InputError(f"A plan needs the trial run's interval. {trial.notes[-1]}")
    length, notes = _run_length(warmup, checked.length, run_length)
    length = with_whole_cycles(checked, warmup, length)
    if half_width is None:
        half_width = precision * abs(trial.mean)
        if kept.uncertainty.error and (trial.low < 0 < trial.high or not trial.mean):
            half_width = precision * _typical_size(checked, warmup)
            notes.append(
                "The result may be zero, so a share of it is no target. The plan aims at a "
                f"half-width of {number(half_width, 3)}, that share of a typical value; "
                "give a half-width to choose your own."
            )
    wanted, each = float(half_width), length - warmup
    uncertainty = kept.uncertainty
    if checked.replications == 1:
        factor = math.sqrt(_correlation_factor(kept.deviations))
        uncertainty = replace(uncertainty, error=uncertainty.error * factor)
    forecast = Forecast(uncertainty, checked.replications * (checked.length - warmup))
    replications = _rounded_up(forecast.replications(each, wanted))
    low, high = map(_rounded_up, forecast.replication_range(each, wanted))
    enough = not kept.doubt and (trial.half_width or 0) <= wanted
    batch = max(BATCH_GROWTH * checked.replications, low)
    is_next_batch = not enough and high > UNCERTAIN * low and replications > max(batch, MODEST)
    if is_next_batch:
        replications = batch
        notes.append(NEXT_BATCH)
    elif enough and length >= checked.length:
        replications = min(replications, max(checked.replications, FEWEST_REPLICATIONS))
    shortest = each if checked.replications == 1 else FEWEST_REPLICATIONS * each
    return Plan(
        warmup=warmup,
        run_length=length,
        replications=replications,
        half_width=forecast.half_width(replications * each, replications),
        wanted_half_width=wanted,
        notes=(*checked.notes, *notes, *_cautions(kept, checked.replications)),
        replications_low=min(low, replications),
        replications_high=max(high, replications),
        single_run_length=with_whole_cycles(
            checked, warmup, _rounded_up(warmup + forecast.single_run(shortest, wanted))
        ),
        enough=enough,
        is_next_batch=is_next_batch,
    )


def with_whole_cycles(runs: Runs, warmup: int, length: int) -> int:
    """The shortest run from `length` up that keeps a whole number of cycles."""
    return length + (warmup - length) % max(cycles_of(runs), default=1)


def _rounded_up(amount: int) -> int:
    """To two digits: a trial run supports no more."""
    step: int = 10 ** max(0, len(str(amount)) - 2)
    return -(-amount // step) * step


def _correlation_factor(batches: Floats | None) -> float:
    """Neighbouring batches share some of their noise, which longer ones would count in full."""
    if batches is None or not batches.any():
        return 1
    z = batches / abs(batches).max()
    return 1 + 2 * max(0, float(z[1:] @ z[:-1] / (z @ z)) + 1 / len(z))


def _cautions(kept: Kept, replications: int) -> list[str]:
    if kept.uncertainty is None or not kept.uncertainty.error:
        return ["The trial shows no variation, so it cannot tell how many replications to run."]
    if kept.doubt:
        cause = "The trial's own interval cannot be trusted"
    elif replications < FEWEST_REPLICATIONS:
        cause = f"The trial has fewer than {FEWEST_REPLICATIONS} replications"
    else:
        return []
    return [f"{cause}, so the plan is rough. Plan again from the new output."]


def check_precision(precision: Any, half_width: Any) -> None:
    if not (is_between(precision, 0, 1) and precision > 0):
        raise InputError(
            "The precision must be a share of the mean, above 0 and at most 1 (0.05 is 5%), "
            f"not {precision!r}."
        )
    if half_width is not None and not (is_between(half_width, 0, 1e308) and half_width > 0):
        raise InputError(f"The half-width must be a positive number, not {half_width!r}.")


def _run_length(warmup: int, present: int, asked: int | None) -> tuple[int, list[str]]:
    if asked is None:
        return max(USUAL_WARMUPS * warmup, present), []
    if whole_number(asked, "run length", 1, LONGEST_RUN) < FEWEST_WARMUPS * warmup:
        note = (
            f"The run length was raised to {FEWEST_WARMUPS} times the warm-up, the least allowed."
        )
        return FEWEST_WARMUPS * warmup, [note]
    return int(asked), []


def _typical_size(runs: Runs, warmup: int) -> float:
    """The mean absolute value, a replication at a time to spare memory."""
    values = runs.quantile.values[None] if runs.quantile else runs.values[:, warmup:]
    return float(sum(abs(run / values.size).sum() for run in values))
