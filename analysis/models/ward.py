"""A hospital ward with a bed for everyone: Poisson admissions and exponential stays."""

import math
from dataclasses import replace

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models.model import Model, Parameter, Setup, Tick
from warmuplab.analysis.models.truth import Truth

WEEK = 7


def _staying(setup: Setup) -> float:
    """The chance that a patient present at midnight is still there at the next."""
    return math.exp(-1 / setup["stay"])


def _newcomers(setup: Setup) -> Floats:
    """The mean number admitted on each day of the week, from Monday, who stay past midnight."""
    weights = np.array([1.0] * 5 + [setup.parameters.get("weekend", 1.0)] * 2)
    return setup["admissions"] * weights / weights.mean() * setup["stay"] * (1 - _staying(setup))


def _steady_week(setup: Setup) -> Floats:
    days = np.arange(WEEK)
    survival = _staying(setup) ** ((days[:, None] - days) % WEEK)
    return survival @ _newcomers(setup) / (1 - _staying(setup) ** WEEK)


def _mean_at_start(setup: Setup) -> float:
    if setup.start == "steady":
        return float(_steady_week(setup)[-1])
    return round(2 * setup["admissions"] * setup["stay"]) if setup.start == "crowded" else 0


def _occupancy(setup: Setup, rng: np.random.Generator, tick: Tick) -> Floats:
    admitting, discharging = rng.spawn(2)
    days, leaving = setup.length, 1 - _staying(setup)
    present = _mean_at_start(setup)
    if setup.start == "steady":
        present = admitting.poisson(present)
    # Day 0 is the eve of the run: its "admissions" are the patients already there.
    admitted = np.append(int(present), admitting.poisson(np.resize(_newcomers(setup), days)))
    last_day = np.repeat(np.arange(days + 1), admitted)
    last_day += discharging.geometric(leaving, len(last_day))
    discharged = np.bincount(last_day[last_day <= days], minlength=days + 1)
    return np.cumsum(admitted - discharged)[1:].astype(np.float64)


def _truth(setup: Setup) -> Truth:
    week, level = _steady_week(setup), setup["admissions"] * setup["stay"]
    memory = _staying(setup) ** np.arange(1, setup.length + 1)
    curve = np.resize(week, setup.length) + (_mean_at_start(setup) - week[-1]) * memory
    return Truth(curve, level, cycle=tuple(week - level) if "weekend" in setup.parameters else (0,))


WARD = Model(
    name="ward",
    title="Hospital ward",
    teaches="The textbook case: an empty ward fills up smoothly, in about three times the mean "
    "stay.",
    output="occupancy",
    step="day",
    parameters=(
        Parameter("admissions", "Mean admissions a day", 5.0, 0.1, 200),
        Parameter("stay", "Mean stay in days", 10.0, 0.5, 365, "days"),
    ),
    starts={
        "empty": "No patients",
        "steady": "As on a typical day",
        "crowded": "Twice the usual number of patients",
    },
    length=400,
    replicate=_occupancy,
    exact_truth=_truth,
    events=lambda setup: setup.length * max(1, setup["admissions"]) + _mean_at_start(setup),
)

WEEKLY_WARD = replace(
    WARD,
    name="ward_weekly",
    title="Hospital ward with a weekly cycle",
    teaches="Settled output can still repeat in a pattern: judge it in whole weeks.",
    parameters=(
        *WARD.parameters,
        Parameter("weekend", "Weekend admissions, relative to a weekday", 0.2, 0, 2),
    ),
    length=420,
)
