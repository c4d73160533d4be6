"""The textbook queues: one server, stable or overloaded (M/M/1), and several servers (M/M/c)."""

from functools import lru_cache

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models.chains import Chain, Markov, Move, at_each_time, queue_room
from warmuplab.analysis.models.events import Replication, Station
from warmuplab.analysis.models.model import Model, Parameter, Setup, Tick
from warmuplab.analysis.models.truth import Truth

BACKLOG = 50
CROWD_PER_SERVER = 10


def _present(setup: Setup) -> int:
    """The customers whom the first arrival finds, for the starts that fix their number."""
    if setup.start == "crowded":
        return max(1, round(2 * setup["load"] / (1 - setup["load"])))
    return BACKLOG if setup.start == "backlog" else 0


def _waits(setup: Setup, rng: np.random.Generator, tick: Tick) -> Floats:
    """By Lindley's recursion."""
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
    return Truth(chain.means(_present(setup), setup.length), level)


def _overloaded_truth(setup: Setup) -> Truth:
    """The queue grows by a fixed drift plus idle time, which only short queues have."""
    load, present = setup["load"], _present(setup)
    step = _found_on_arrival(setup)
    idle = Chain(step, (1 + load) ** -(np.arange(len(step)) + 1.0) / load)
    growth = 1 - 1 / load + idle.means(present, setup.length)
    return Truth((present + np.cumsum(growth) - growth) / setup["service_rate"], None)


SERVICE_RATE = Parameter("service_rate", "Services per time unit", 1.0, 0.001, 1000)

MM1 = Model(
    name="mm1",
    title="Single-server queue (M/M/1)",
    teaches="A busy queue forgets its empty start slowly, and its noise hides the bias.",
    output="waiting time",
    step="customer",
    parameters=(Parameter("load", "Share of time busy", 0.9, 0.05, 0.98), SERVICE_RATE),
    starts={
        "empty": "Nobody present",
        "steady": "As at a typical moment",
        "crowded": "Twice the usual number present",
    },
    length=2000,
    replicate=_waits,
    exact_truth=_stable_truth,
)

OVERLOADED = Model(
    name="overloaded",
    title="Overloaded queue",
    teaches="Work arrives faster than it is done, so no warm-up is ever long enough.",
    output="waiting time",
    step="customer",
    parameters=(
        Parameter("load", "Arrivals for each customer that can be served", 1.1, 1.02, 3),
        SERVICE_RATE,
    ),
    starts={"empty": "Nobody present", "backlog": f"{BACKLOG} customers present"},
    length=2000,
    replicate=_waits,
    exact_truth=_overloaded_truth,
)


def _arrival_rate(servers: int, load: float, service_rate: float) -> float:
    return servers * load * service_rate


@lru_cache(maxsize=2)
def _mmc_chain(servers: int, load: float, service_rate: float) -> Chain:
    def moves(present: int) -> list[Move]:
        return [
            Move(_arrival_rate(servers, load, service_rate), present + 1),
            Move(min(present, servers) * service_rate, present - 1),
        ]

    states = range(CROWD_PER_SERVER * servers + queue_room(load))
    return at_each_time(states, moves, np.array(states, dtype=np.float64))


_MMC = Markov(
    _mmc_chain, lambda setup: {"empty": 0, "crowded": CROWD_PER_SERVER * setup["servers"]}
)


def _in_system(setup: Setup, rng: np.random.Generator, tick: Tick) -> Floats:
    present = _MMC.first_state(setup, rng)
    env, mean_service = Replication(rng), 1 / setup["service_rate"]
    station = Station(env, setup["servers"])
    for _ in range(present):
        env.process(station.visit(mean_service))
    env.on_arrivals(_arrival_rate(**setup.parameters), lambda: station.visit(mean_service))
    env.record_each_time_unit(lambda: station.present)
    return env.observe(setup.length, tick)


MMC = Model(
    name="mmc",
    title="Queue with several servers (M/M/c)",
    teaches="The busier the servers, the longer the warm-up, and by a lot.",
    output="number in system",
    step="hour",
    parameters=(
        Parameter("servers", "Servers", 4, 1, 40),
        Parameter("load", "Share of time busy", 0.85, 0.05, 0.97),
        Parameter("service_rate", "Services an hour by one server", 1.0, 0.01, 100),
    ),
    starts={
        "empty": "Nobody present",
        "steady": "As at a typical moment",
        "crowded": f"{CROWD_PER_SERVER} customers for each server",
    },
    length=1000,
    replicate=_in_system,
    exact_truth=_MMC.truth,
    events=lambda setup: (
        setup.length * (1 + 4 * _arrival_rate(**setup.parameters))
        + 3 * _MMC.starts(setup).get(setup.start, 0)
    ),
)
