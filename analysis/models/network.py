"""Three queues with limited room and feedback, after Schruben (1982).

Customers pass stations 1, 2 and 3, and then leave or go back to station 1. One who finds the next
station full is served again where they are. An arrival that finds station 1 full is lost.
"""

from functools import lru_cache
from itertools import product

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models.chains import Chain, Move, at_each_event
from warmuplab.analysis.models.events import Process, Replication, Station
from warmuplab.analysis.models.model import Model, Parameter, Setup, Tick
from warmuplab.analysis.models.truth import Truth

SERVERS = (2, 3, 2)
MEAN_SERVICE = (1.0, 1.6, 1.1)
LAST = 2

State = tuple[int, ...]


def _states(room: int) -> list[State]:
    return list(product(range(room + 1), repeat=len(SERVERS)))


def _moved(state: State, source: int | None, target: int | None) -> State:
    return tuple(n - (place == source) + (place == target) for place, n in enumerate(state))


@lru_cache(maxsize=2)
def _chain(arrival_rate: float, feedback: float, room: int) -> Chain:
    def moves(state: State) -> list[Move]:
        rates = [min(n, c) / mean for n, c, mean in zip(state, SERVERS, MEAN_SERVICE, strict=True)]
        return [
            Move(arrival_rate, _moved(state, None, 0)),
            Move(rates[0], _moved(state, 0, 1)),
            Move(rates[1], _moved(state, 1, LAST)),
            Move(rates[LAST] * feedback, _moved(state, LAST, 0)),
            Move(rates[LAST] * (1 - feedback), _moved(state, LAST, None), observed=True),
        ]

    states = _states(room)
    return at_each_event(states, moves, np.sum(states, axis=1, dtype=np.float64))


def _in_system(setup: Setup, rng: np.random.Generator, tick: Tick) -> Floats:
    state = 0 if setup.start == "empty" else _chain(**setup.parameters).draw_steady_state(rng)
    env = Replication(rng)
    stations = [Station(env, servers) for servers in SERVERS]

    def customer(place: int = 0) -> Process:
        if stations[place].present >= setup["room"]:
            return
        while True:
            yield from stations[place].visit(MEAN_SERVICE[place])
            if place == LAST and env.uniform() >= setup["feedback"]:
                env.record(sum(station.present for station in stations))
                return
            following = (place + 1) % len(stations)
            if stations[following].present < setup["room"]:
                place = following

    for place, present in enumerate(_states(setup["room"])[state]):
        for _ in range(present):
            env.process(customer(place))
    env.on_arrivals(setup["arrival_rate"], customer)
    return env.observe(setup.length, tick)


def _truth(setup: Setup) -> Truth:
    return _chain(**setup.parameters).truth(0 if setup.start == "empty" else None, setup.length)


NETWORK = Model(
    name="network",
    title="Queue network with feedback, after Schruben",
    teaches="Congestion spreads from station to station, so the whole takes longer than its parts.",
    output="number in system",
    step="departure",
    clock=None,
    parameters=(
        Parameter("arrival_rate", "Arrivals per time unit", 1.4, 0.1, 3),
        Parameter("feedback", "Share sent back to the first station", 0.2, 0, 0.5),
        Parameter("room", "Room at each station", 8, 3, 10),
    ),
    starts={"empty": "Nobody present", "steady": "As at a typical moment"},
    replications=10,
    length=1000,
    replicate=_in_system,
    truth=_truth,
    events=lambda setup: (
        (setup.length + 30) * (4 + 4 * setup["arrival_rate"]) / (1 - setup["feedback"])
    ),
)
