"""A warehouse filled by a line that shuts down at random, after Schruben (1982).

The line makes units at twice the demand rate, and waits while the warehouse is full. Demand that
finds it empty is lost. All times are exponential.
"""

from functools import lru_cache

import numpy as np

from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models.chains import Chain, Move, averaged_over_time
from warmuplab.analysis.models.events import Process, Replication
from warmuplab.analysis.models.model import Model, Parameter, Setup, Tick
from warmuplab.analysis.models.truth import Truth

SUPPLY_PER_DEMAND = 2


@lru_cache(maxsize=2)
def _chain(capacity: int, demand: float, days_up: float, days_down: float) -> Chain:
    """State number 2 x stock + 1 has the line running, and 2 x stock has it shut down."""

    def moves(state: tuple[int, bool]) -> list[Move]:
        stock, running = state
        return [
            Move(SUPPLY_PER_DEMAND * demand * running, (stock + 1, running)),
            Move(demand, (stock - 1, running)),
            Move(1 / (days_up if running else days_down), (stock, not running)),
        ]

    states = [(stock, running) for stock in range(capacity + 1) for running in (False, True)]
    return averaged_over_time(states, moves, np.repeat(np.arange(capacity + 1.0), 2))


def _first_state(setup: Setup) -> int | None:
    return {"empty": 1, "full": 2 * setup["capacity"] + 1}.get(setup.start)


class _Warehouse:
    def __init__(self, env: Replication, setup: Setup, state: int) -> None:
        self.env, self.setup = env, setup
        self.stock, self.running = state // 2, bool(state % 2)
        self.unit_days = self.counted_until = 0.0

    def change(self, units: int) -> None:
        self.unit_days += self.stock * (self.env.now - self.counted_until)
        self.counted_until = self.env.now
        self.stock = min(max(self.stock + units, 0), self.setup["capacity"])

    def close_day(self) -> float:
        self.change(0)
        mean, self.unit_days = self.unit_days, 0.0
        return mean

    def production(self) -> Process:
        while True:
            yield self.env.pause(1 / (SUPPLY_PER_DEMAND * self.setup["demand"]))
            self.change(int(self.running))

    def demand(self) -> Process:
        while True:
            yield self.env.pause(1 / self.setup["demand"])
            self.change(-1)

    def shutdowns(self) -> Process:
        while True:
            yield self.env.pause(self.setup["days_up" if self.running else "days_down"])
            self.running = not self.running


def _mean_contents(setup: Setup, rng: np.random.Generator, tick: Tick) -> Floats:
    state = _first_state(setup)
    if state is None:
        state = _chain(**setup.parameters).draw_steady_state(rng)
    env = Replication(rng)
    warehouse = _Warehouse(env, setup, state)
    for process in (warehouse.production, warehouse.demand, warehouse.shutdowns):
        env.process(process())
    env.record_each_time_unit(warehouse.close_day)
    return env.observe(setup.length, tick)


def _truth(setup: Setup) -> Truth:
    return _chain(**setup.parameters).truth(_first_state(setup), setup.length)


WAREHOUSE = Model(
    name="warehouse",
    title="Warehouse with shutdowns, after Schruben",
    teaches="Stock fills fast and then dips at each shutdown. A later dip is not part of the "
    "warm-up.",
    output="mean stock",
    step="day",
    clock=Clock(unit="days"),
    parameters=(
        Parameter("capacity", "Capacity in units", 60, 2, 400),
        Parameter("demand", "Units demanded a day", 5.0, 0.1, 100),
        Parameter("days_up", "Mean days between shutdowns", 12.0, 0.5, 365, unit="days"),
        Parameter("days_down", "Mean days of a shutdown", 3.0, 0.5, 365, unit="days"),
    ),
    starts={"empty": "No stock", "steady": "As on a typical day", "full": "At capacity"},
    replications=10,
    length=200,
    replicate=_mean_contents,
    truth=_truth,
    events=lambda setup: setup.length * (3 + 3 * setup["demand"]),
)
