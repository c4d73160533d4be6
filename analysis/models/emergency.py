"""The example department as a model that knows its true wait."""

import numpy as np

from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models import department
from warmuplab.analysis.models.ensembles import stored_truth
from warmuplab.analysis.models.model import EventLog, Model, Parameter, Setup, Tick

EVENTS_A_DAY = department.ARRIVALS_A_DAY * (3 + department.ADMITTED) * len(department.SCENARIOS)


def _daily_wait(setup: Setup, rng: np.random.Generator, tick: Tick) -> Floats:
    """The minutes that each day's arrivals wait, over their usual number.

    Unlike the days' own means, these average to the mean wait of all patients.
    """
    patients = department.draw_patients(rng, setup.length)
    arrived, seen, *_ = department.event_times(patients, department.SCENARIOS[setup["scenario"]]).T
    days = (arrived // department.DAY).astype(int)
    return np.bincount(days, seen - arrived, setup.length) / department.ARRIVALS_A_DAY


DEPARTMENT = Model(
    name="department",
    title=department.TITLE,
    teaches="Waits look settled within a day, and grow weeks later, once the wards have filled.",
    output="wait in minutes",
    step="day",
    clock=Clock(unit="days"),
    parameters=(Parameter("scenario", "Scenario", "base", options=tuple(department.SCENARIOS)),),
    starts={"empty": "No patients"},
    replications=department.REPLICATIONS,
    length=department.DAYS,
    replicate=_daily_wait,
    truth=lambda setup: stored_truth(f"department, {setup['scenario']}")(setup),
    events=lambda setup: setup.length * EVENTS_A_DAY,
    log=EventLog(department.COLUMNS, department.write_log, department.dataset),
)
