"""An emergency department with wards behind it: the built-in example of a whole study.

Patients queue for a cubicle. Those who are admitted keep theirs until a bed is free, or until
they are transferred to another hospital. So waits look settled within a day, and grow only weeks
later, once the wards have filled.
"""

import heapq
from dataclasses import replace
from typing import BinaryIO, NamedTuple

import numpy as np
import pyarrow as pa
from pyarrow import csv

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models.model import EventLog, Model, Parameter, Setup, Tick


class Resources(NamedTuple):
    cubicles: int
    beds: int


TITLE = "Emergency department"
FILE_NAME = "emergency_department.csv"
SCENARIOS = {
    "base": Resources(7, 92),
    "more beds": Resources(7, 128),
    "more cubicles": Resources(8, 92),
}
COLUMNS = ("scenario", "run", "patient", "event", "time (min)")
EVENTS = ("arrival", "seen", "sent home", "admitted", "discharged", "transferred")
MEASURES = {
    "wait": "duration(arrival, seen)",
    "beds": "count(admitted, discharged)",
    "seen in 4 hours": "share(wait <= 240)",
    "p95 wait": "quantile(wait, 0.95)",
}
REPLICATIONS, DAYS, SEED = 10, 364, 1
DAY = 1440  # the clock counts minutes
ARRIVALS_A_DAY = 30
ADMITTED = 0.25
MEAN_TREATMENT = 180
MEAN_STAY = 14 * DAY
LONGEST_BOARDING = 480
_DAILY_SWING = 0.5  # arrivals peak at noon, this much above their mean


class Patients(NamedTuple):
    arrivals: Floats
    treatments: Floats
    stays: Floats  # 0 for those who go home


def draw_patients(rng: np.random.Generator, days: int) -> Patients:
    offered = rng.poisson(ARRIVALS_A_DAY * (1 + _DAILY_SWING) * days)
    times = np.sort(rng.uniform(0, days * DAY, offered))
    rate = 1 - _DAILY_SWING * np.cos(2 * np.pi * times / DAY)
    arrivals = times[rng.uniform(0, 1 + _DAILY_SWING, offered) < rate]
    count = len(arrivals)
    stays = rng.exponential(MEAN_STAY, count) * (rng.random(count) < ADMITTED)
    return Patients(arrivals, rng.gamma(3, MEAN_TREATMENT / 3, count), stays)


def event_times(patients: Patients, resources: Resources) -> Floats:
    """Patients x `EVENTS`, with NaN for what does not happen. Beds go in order of being seen."""
    cubicles, beds = [0.0] * resources.cubicles, [0.0] * resources.beds
    seen, left, got_bed = [], [], []
    for arrival, treatment, stay in zip(*(values.tolist() for values in patients), strict=True):
        seen.append(max(arrival, cubicles[0]))
        leaves = seen[-1] + treatment
        got_bed.append(stay > 0 and beds[0] <= leaves + LONGEST_BOARDING)
        if got_bed[-1]:
            leaves = max(leaves, beds[0])
            heapq.heapreplace(beds, leaves + stay)
        elif stay:
            leaves += LONGEST_BOARDING
        heapq.heapreplace(cubicles, leaves)
        left.append(leaves)
    ways_out = (patients.stays == 0, got_bed, (patients.stays > 0) & ~np.array(got_bed, bool))
    sent_home, admitted, transferred = (np.where(way, left, np.nan) for way in ways_out)
    discharged = admitted + patients.stays
    return np.column_stack([patients.arrivals, seen, sent_home, admitted, discharged, transferred])


def event_log(replications: int = REPLICATIONS, days: int = DAYS, seed: int = SEED) -> pa.Table:
    """As a model would write it: in order of time, and cut off at the end of each run.

    A replication has the same patients in every scenario.
    """
    streams = np.random.SeedSequence(seed).spawn(replications)
    runs = [draw_patients(np.random.default_rng(stream), days) for stream in streams]
    pieces = []
    for scenario, resources in enumerate(SCENARIOS.values()):
        for run, patients in enumerate(runs, 1):
            times = event_times(patients, resources).round(1)
            patient, event = np.nonzero(times < days * DAY)
            order = np.argsort(times[patient, event], kind="stable")
            patient, event = patient[order], event[order]
            labels = (np.full(len(order), number) for number in (scenario, run))
            pieces.append((*labels, patient + 1, event, times[patient, event]))
    scenarios, numbers, patient, event, time = map(np.concatenate, zip(*pieces, strict=True))
    scenario_names = pa.DictionaryArray.from_arrays(scenarios, list(SCENARIOS))
    event_names = pa.DictionaryArray.from_arrays(event, list(EVENTS))
    return pa.table([scenario_names, numbers, patient, event_names, time], names=list(COLUMNS))


def write_log(
    file: BinaryIO, replications: int = REPLICATIONS, days: int = DAYS, seed: int = SEED
) -> None:
    log = event_log(replications, days, seed)
    file.write(",".join(log.column_names).encode() + b"\n")
    csv.write_csv(log, file, csv.WriteOptions(include_header=False, quoting_style="none"))


def dataset(replications: int = REPLICATIONS, days: int = DAYS, seed: int = SEED) -> Dataset:
    """The log, read with `MEASURES`."""
    from warmuplab.analysis.reading import read

    data = read(event_log(replications, days, seed).to_pandas(), measures=MEASURES)
    return replace(data, notes=(f"Simulated: {TITLE.lower()}, seed {seed}.", *data.notes))


EVENTS_A_DAY = ARRIVALS_A_DAY * (3 + ADMITTED) * len(SCENARIOS)


def _daily_wait(setup: Setup, rng: np.random.Generator, tick: Tick) -> Floats:
    """The minutes that each day's arrivals wait, over their usual number.

    Unlike the days' own means, these average to the mean wait of all patients.
    """
    patients = draw_patients(rng, setup.length)
    arrived, seen, *_ = event_times(patients, SCENARIOS[setup["scenario"]]).T
    days = (arrived // DAY).astype(int)
    return np.bincount(days, seen - arrived, setup.length) / ARRIVALS_A_DAY


DEPARTMENT = Model(
    name="department",
    title=TITLE,
    teaches="Waits look settled within a day, and grow weeks later, once the wards have filled.",
    output="wait in minutes",
    step="day",
    parameters=(Parameter("scenario", "Scenario", "base", options=tuple(SCENARIOS)),),
    starts={"empty": "No patients"},
    replications=REPLICATIONS,
    length=DAYS,
    replicate=_daily_wait,
    events=lambda setup: setup.length * EVENTS_A_DAY,
    log=EventLog(COLUMNS, write_log, dataset),
)
