"""A job shop of five cells and three part types, after Mahajan and Ingalls (2004).

The mix of parts and the mean loads are theirs. Machines, routes and times are ours.
"""

from bisect import bisect
from itertools import accumulate

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models.events import Process, Replication, Station
from warmuplab.analysis.models.model import Model, Parameter, Setup, Tick

MACHINES = (3, 2, 4, 3, 1)
MIX = (0.5, 0.3, 0.2)
# For each part type: the cells in order, with the mean hours in each.
ROUTES = (
    ((2, 1.9), (0, 1.3), (1, 1.4), (4, 0.6)),
    ((3, 2.8), (0, 1.7), (2, 2.1)),
    ((1, 1.1), (4, 0.6), (0, 1.1), (3, 2.6), (2, 1.2)),
)


def arrival_rate(load: float) -> float:
    """At which the cells' machines are busy for `load` of the time, on average."""
    return load / float(hours_per_machine().mean())


def hours_per_machine() -> Floats:
    """The work that one arrival brings to a machine of each cell."""
    hours = np.zeros(len(MACHINES))
    for share, route in zip(MIX, ROUTES, strict=True):
        for cell, mean in route:
            hours[cell] += share * mean
    return hours / MACHINES


def _in_system(setup: Setup, rng: np.random.Generator, tick: Tick) -> Floats:
    env = Replication(rng)
    cells = [Station(env, machines) for machines in MACHINES]
    thresholds = list(accumulate(MIX[:-1]))

    def part() -> Process:
        for cell, mean in ROUTES[bisect(thresholds, env.uniform())]:
            yield from cells[cell].visit(mean)

    for _ in range(_backlog(setup)):
        env.process(part())
    env.on_arrivals(arrival_rate(setup["load"]), part)
    env.record_each_time_unit(lambda: sum(cell.present for cell in cells))
    return env.observe(setup.length, tick)


def _backlog(setup: Setup) -> int:
    return round(5 / (1 - setup["load"])) if setup.start == "backlog" else 0


def _title(load: float) -> str:
    return f"Job shop at {100 * load:g}% load, after Mahajan and Ingalls"


def _job_shop(percent: int, teaches: str) -> Model:
    return Model(
        name=f"job_shop_{percent}",
        title=_title(percent / 100),
        retitle=lambda parameters: _title(parameters["load"]),
        teaches=teaches,
        output="parts in shop",
        step="hour",
        parameters=(Parameter("load", "Mean share of time busy", percent / 100, 0.1, 0.95),),
        starts={"empty": "No parts", "backlog": "About the usual number, all just arrived"},
        replications=5,
        length=5200 if percent == 90 else 1000,
        replicate=_in_system,
        events=lambda setup: 7 * (setup.length * arrival_rate(setup["load"]) + _backlog(setup)),
    )


JOB_SHOPS = (
    _job_shop(90, "Near capacity the start-up is long, and slow swings look just like it."),
    _job_shop(70, "At medium load the start-up is brief, and a modest warm-up is enough."),
    _job_shop(50, "At light load the bias is tiny, and deleting gains next to nothing."),
)
