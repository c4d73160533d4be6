"""The number of customers at a station with several servers (M/M/c), at the end of each hour."""

from functools import lru_cache

import numpy as np

from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models.chains import Chain, Move, at_each_time, queue_room
from warmuplab.analysis.models.events import Replication, Station
from warmuplab.analysis.models.model import Model, Parameter, Setup, Tick
from warmuplab.analysis.models.truth import Truth

CROWD_PER_SERVER = 10


def _arrival_rate(servers: int, load: float, service_rate: float) -> float:
    return servers * load * service_rate


@lru_cache(maxsize=2)
def _chain(servers: int, load: float, service_rate: float) -> Chain:
    def moves(present: int) -> list[Move]:
        return [
            Move(_arrival_rate(servers, load, service_rate), present + 1),
            Move(min(present, servers) * service_rate, present - 1),
        ]

    states = range(CROWD_PER_SERVER * servers + queue_room(load))
    return at_each_time(states, moves, np.array(states, dtype=np.float64))


def _first_state(setup: Setup) -> int | None:
    return {"empty": 0, "crowded": CROWD_PER_SERVER * setup["servers"]}.get(setup.start)


def _in_system(setup: Setup, rng: np.random.Generator, tick: Tick) -> Floats:
    present = _first_state(setup)
    if present is None:
        present = _chain(**setup.parameters).draw_steady_state(rng)
    env, mean_service = Replication(rng), 1 / setup["service_rate"]
    station = Station(env, setup["servers"])
    for _ in range(present):
        env.process(station.visit(mean_service))
    env.on_arrivals(_arrival_rate(**setup.parameters), lambda: station.visit(mean_service))
    env.record_each_time_unit(lambda: station.present)
    return env.observe(setup.length, tick)


def _truth(setup: Setup) -> Truth:
    return _chain(**setup.parameters).truth(_first_state(setup), setup.length)


MMC = Model(
    name="mmc",
    title="Queue with several servers (M/M/c)",
    teaches="The busier the servers, the longer the warm-up, and by a lot.",
    output="number in system",
    step="hour",
    clock=Clock(unit="hours"),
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
    replications=10,
    length=1000,
    replicate=_in_system,
    truth=_truth,
    events=lambda setup: (
        setup.length * (1 + 4 * _arrival_rate(**setup.parameters)) + 3 * (_first_state(setup) or 0)
    ),
)
