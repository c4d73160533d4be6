"""Four test systems after Schruben (1982). All their random times are exponential."""

from collections import deque
from functools import lru_cache
from itertools import product

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models.chains import Chain, Markov, Move, at_each_event, averaged_over_time
from warmuplab.analysis.models.events import Process, Replication, Station
from warmuplab.analysis.models.model import Model, Parameter, Setup, Tick

SUPPLY_PER_DEMAND = 2  # of the warehouse
MEAN_JOB, SLICE = 1.0, 0.5  # seconds of the computer
SERVERS, MEAN_SERVICE, LAST = (2, 3, 2), (1.0, 1.6, 1.1), 2  # the network's stations
State = tuple[int, ...]  # the customers at each


@lru_cache(maxsize=2)
def _exchange_chain(lines: int, traffic: float) -> Chain:
    def moves(calls: int) -> list[Move]:
        return [Move(traffic, calls + 1), Move(calls, calls - 1, observed=True)]

    return at_each_event(range(lines + 1), moves, np.arange(lines + 1.0))


_EXCHANGE = Markov(_exchange_chain, lambda setup: {"empty": 0, "full": setup["lines"]})


def _calls_in_progress(setup: Setup, rng: np.random.Generator, tick: Tick) -> Floats:
    """The exchange loses a call when all its lines are busy."""
    at_start = _EXCHANGE.first_state(setup, rng)
    env, calls = Replication(rng), 0

    def call() -> Process:
        nonlocal calls
        if calls < setup["lines"]:
            calls += 1
            yield env.pause(1.0)
            calls -= 1
            env.record(calls)

    for _ in range(at_start):
        env.process(call())
    env.on_arrivals(setup["traffic"], call)
    return env.observe(setup.length, tick)


EXCHANGE = Model(
    name="exchange",
    title="Telephone exchange, after Schruben",
    teaches="A short, clear start-up: the kind that bias tests find easily.",
    output="calls in progress",
    step="completed call",
    parameters=(
        Parameter("lines", "Lines", 30, 2, 300),
        Parameter("traffic", "Calls tried during an average call", 20.0, 0.5, 300),
    ),
    starts={"empty": "No calls", "steady": "As at a typical moment", "full": "All lines busy"},
    length=200,
    replicate=_calls_in_progress,
    exact_truth=_EXCHANGE.truth,
    events=lambda setup: (
        4 * (setup.length + setup["lines"]) * max(1, setup["traffic"] / setup["lines"])
    ),
)


@lru_cache(maxsize=2)
def _warehouse_chain(capacity: int, demand: float, days_up: float, days_down: float) -> Chain:
    """State number 2 x stock + 1 has the line running, and 2 x stock has it shut down."""

    def moves(state: tuple[int, bool]) -> list[Move]:
        stock, running = state
        return [
            Move(SUPPLY_PER_DEMAND * demand if running else 0, (stock + 1, running)),
            Move(demand, (stock - 1, running)),
            Move(1 / (days_up if running else days_down), (stock, not running)),
        ]

    states = [(stock, running) for stock in range(capacity + 1) for running in (False, True)]
    return averaged_over_time(states, moves, np.repeat(np.arange(capacity + 1.0), 2))


_WAREHOUSE = Markov(_warehouse_chain, lambda setup: {"empty": 1, "full": 2 * setup["capacity"] + 1})


def _mean_stock(setup: Setup, rng: np.random.Generator, tick: Tick) -> Floats:
    """A line that shuts down at random makes units at twice the demand rate, while there is room.

    Demand that finds the warehouse empty is lost.
    """
    stock, running = divmod(_WAREHOUSE.first_state(setup, rng), 2)
    env, unit_days, counted_until = Replication(rng), 0.0, 0.0

    def change(units: int) -> None:
        nonlocal stock, unit_days, counted_until
        unit_days += stock * (env.now - counted_until)
        counted_until = env.now
        stock = min(max(stock + units, 0), setup["capacity"])

    def switch_line() -> None:
        nonlocal running
        running = 1 - running

    def close_day() -> float:
        nonlocal unit_days
        change(0)
        mean, unit_days = unit_days, 0.0
        return mean

    env.repeat(lambda: 1 / (SUPPLY_PER_DEMAND * setup["demand"]), lambda: change(running))
    env.repeat(lambda: 1 / setup["demand"], lambda: change(-1))
    env.repeat(lambda: setup["days_up" if running else "days_down"], switch_line)
    env.record_each_time_unit(close_day)
    return env.observe(setup.length, tick)


WAREHOUSE = Model(
    name="warehouse",
    title="Warehouse with shutdowns, after Schruben",
    teaches="Stock fills fast and then dips at each shutdown. A later dip is not part of the "
    "warm-up.",
    output="mean stock",
    step="day",
    parameters=(
        Parameter("capacity", "Capacity in units", 60, 2, 400),
        Parameter("demand", "Units demanded a day", 5.0, 0.1, 100),
        Parameter("days_up", "Mean days between shutdowns", 12.0, 0.5, 365, "days"),
        Parameter("days_down", "Mean days of a shutdown", 3.0, 0.5, 365, "days"),
    ),
    starts={"empty": "No stock", "steady": "As on a typical day", "full": "At capacity"},
    length=200,
    replicate=_mean_stock,
    exact_truth=_WAREHOUSE.truth,
    events=lambda setup: setup.length * (3 + 3 * setup["demand"]),
)


def _response_times(setup: Setup, rng: np.random.Generator, tick: Tick) -> Floats:
    """The model of Adiri and Avi-Itzhak: users think, submit a job and wait for it.

    The processor gives each job one slice in turn, and loses a little time at each switch.
    """
    env = Replication(rng)
    jobs: deque[tuple[float, float]] = deque()  # when submitted, and the work left

    def submit() -> None:
        jobs.append((env.now, env.exponential(MEAN_JOB)))
        if len(jobs) == 1:
            env.process(processor())

    def think() -> None:
        env.pause(setup["thinking"]).callbacks.append(lambda _: submit())

    def processor() -> Process:
        while jobs:
            submitted, left = jobs[0]
            yield env.timeout(min(left, SLICE) + setup["switch"])
            jobs.popleft()
            if left > SLICE:
                jobs.append((submitted, left - SLICE))
            else:
                env.record(env.now - submitted)
                think()

    begin = think if setup.start == "idle" else submit
    for _ in range(setup["terminals"]):
        begin()
    return env.observe(setup.length, tick)


TIME_SHARED = Model(
    name="time_shared",
    title="Time-shared computer, after Schruben",
    teaches="A bias can outlast the point where the eye sees it, because the noise is so large.",
    output="response time",
    step="job",
    parameters=(
        Parameter("terminals", "Users", 35, 1, 200),
        Parameter(
            "thinking", "Mean thinking time in seconds (a job takes 1)", 25.0, 0.1, 1000, "seconds"
        ),
        Parameter("switch", "Seconds lost at each switch", 0.02, 0, 0.5, "seconds"),
    ),
    starts={"idle": "Every user is thinking", "rush": "Every user submits a job at once"},
    length=500,
    replicate=_response_times,
    events=lambda setup: 5 * (setup.length + setup["terminals"]),
)


def _states(room: int) -> list[State]:
    return list(product(range(room + 1), repeat=len(SERVERS)))


def _moved(state: State, source: int | None, target: int | None) -> State:
    """One customer further on; None is the outside."""
    changes = {source: -1, target: 1}
    return tuple(present + changes.get(place, 0) for place, present in enumerate(state))


@lru_cache(maxsize=2)
def _network_chain(arrival_rate: float, feedback: float, room: int) -> Chain:
    def moves(state: State) -> list[Move]:
        rates = np.minimum(state, SERVERS) / MEAN_SERVICE
        return [
            Move(arrival_rate, _moved(state, None, 0)),
            Move(rates[0], _moved(state, 0, 1)),
            Move(rates[1], _moved(state, 1, LAST)),
            Move(rates[LAST] * feedback, _moved(state, LAST, 0)),
            Move(rates[LAST] * (1 - feedback), _moved(state, LAST, None), observed=True),
        ]

    states = _states(room)
    return at_each_event(states, moves, np.sum(states, axis=1, dtype=np.float64))


_NETWORK = Markov(_network_chain, lambda setup: {"empty": 0})


def _in_system(setup: Setup, rng: np.random.Generator, tick: Tick) -> Floats:
    """Customers pass stations 1, 2 and 3, and then leave or go back to station 1.

    One who finds the next station full is served again where they are. An arrival that finds
    station 1 full is lost.
    """
    state = _NETWORK.first_state(setup, rng)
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


NETWORK = Model(
    name="network",
    title="Queue network with feedback, after Schruben",
    teaches="Congestion spreads from station to station, so the whole takes longer than its parts.",
    output="number in system",
    step="departure",
    parameters=(
        Parameter("arrival_rate", "Arrivals per time unit", 1.4, 0.1, 3),
        Parameter("feedback", "Share sent back to the first station", 0.2, 0, 0.5),
        Parameter("room", "Room at each station", 8, 3, 10),
    ),
    starts={"empty": "Nobody present", "steady": "As at a typical moment"},
    length=1000,
    replicate=_in_system,
    exact_truth=_NETWORK.truth,
    events=lambda setup: (
        (setup.length + 30) * (4 + 4 * setup["arrival_rate"]) / (1 - setup["feedback"])
    ),
)
