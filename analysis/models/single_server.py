"""Waiting times at one server, by Lindley's recursion: a stable queue and an overloaded one."""

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models.chains import Chain, certain, queue_room
from warmuplab.analysis.models.model import Model, Parameter, Setup, Tick
from warmuplab.analysis.models.truth import Truth

BACKLOG = 50


def _present(setup: Setup) -> int:
    """The customers whom the first arrival finds, for the starts that fix their number."""
    if setup.start == "crowded":
        return max(1, round(2 * setup["load"] / (1 - setup["load"])))
    return BACKLOG if setup.start == "backlog" else 0


def _waits(setup: Setup, rng: np.random.Generator, tick: Tick) -> Floats:
    load = setup["load"]
    present = rng.geometric(1 - load) - 1 if setup.start == "steady" else _present(setup)
    first_wait = rng.gamma(present)
    service, gap = rng.standard_exponential((setup.length - 1, 2)).T
    walk = np.cumsum(np.concatenate([[first_wait], service - gap / load]))
    return (walk - np.minimum(np.minimum.accumulate(walk), 0.0)) / setup["service_rate"]


def _found_on_arrival(setup: Setup) -> Floats:
    """The steps of the number of customers that each arrival finds."""
    served_first = 1 / (1 + setup["load"])  # the chance that a service ends before an arrival
    found = np.arange(queue_room(setup["load"]) + _present(setup) + 1)
    served = np.minimum(found + 1, found[-1])[:, None] - found
    step = np.where(served >= 0, (1 - served_first) * served_first ** np.abs(served), 0.0)
    step[:, 0] = served_first ** served[:, 0]
    return step


def _stable_truth(setup: Setup) -> Truth:
    level = setup["load"] / (1 - setup["load"]) / setup["service_rate"]
    if setup.start == "steady":
        return Truth(np.full(setup.length, level), level)
    step = _found_on_arrival(setup)
    chain = Chain(step, np.arange(len(step)) / setup["service_rate"])
    return Truth(chain.means(certain(_present(setup), len(step)), setup.length), level)


def _overloaded_truth(setup: Setup) -> Truth:
    """The queue grows by a fixed drift plus idle time, which only short queues have."""
    load, present = setup["load"], _present(setup)
    step = _found_on_arrival(setup)
    idle = Chain(step, (1 + load) ** -(np.arange(len(step)) + 1.0) / load)
    growth = 1 - 1 / load + idle.means(certain(present, len(step)), setup.length)
    return Truth((present + np.cumsum(growth) - growth) / setup["service_rate"], None)


SERVICE_RATE = Parameter("service_rate", "Services per time unit", 1.0, 0.001, 1000)

MM1 = Model(
    name="mm1",
    title="Single-server queue (M/M/1)",
    teaches="A busy queue forgets its empty start slowly, and its noise hides the bias.",
    output="waiting time",
    step="customer",
    clock=None,
    parameters=(Parameter("load", "Share of time busy", 0.9, 0.05, 0.98), SERVICE_RATE),
    starts={
        "empty": "Nobody present",
        "steady": "As at a typical moment",
        "crowded": "Twice the usual number present",
    },
    replications=10,
    length=2000,
    replicate=_waits,
    truth=_stable_truth,
)

OVERLOADED = Model(
    name="overloaded",
    title="Overloaded queue",
    teaches="Work arrives faster than it is done, so no warm-up is ever long enough.",
    output="waiting time",
    step="customer",
    clock=None,
    parameters=(
        Parameter("load", "Arrivals for each customer that can be served", 1.1, 1.02, 3),
        SERVICE_RATE,
    ),
    starts={"empty": "Nobody present", "backlog": f"{BACKLOG} customers present"},
    replications=10,
    length=2000,
    replicate=_waits,
    truth=_overloaded_truth,
)
