"""A telephone exchange that loses calls when all lines are busy, after Schruben (1982)."""

from functools import lru_cache

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models.chains import Chain, Move, at_each_event
from warmuplab.analysis.models.events import Process, Replication
from warmuplab.analysis.models.model import Model, Parameter, Setup, Tick
from warmuplab.analysis.models.truth import Truth


@lru_cache(maxsize=2)
def _chain(lines: int, traffic: float) -> Chain:
    def moves(calls: int) -> list[Move]:
        return [Move(traffic, calls + 1), Move(calls, calls - 1, observed=True)]

    return at_each_event(range(lines + 1), moves, np.arange(lines + 1.0))


def _first_state(setup: Setup) -> int | None:
    return {"empty": 0, "full": setup["lines"]}.get(setup.start)


def _calls_in_progress(setup: Setup, rng: np.random.Generator, tick: Tick) -> Floats:
    at_start = _first_state(setup)
    if at_start is None:
        at_start = _chain(**setup.parameters).draw_steady_state(rng)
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


def _truth(setup: Setup) -> Truth:
    return _chain(**setup.parameters).truth(_first_state(setup), setup.length)


EXCHANGE = Model(
    name="exchange",
    title="Telephone exchange, after Schruben",
    teaches="A short, clear start-up: the kind that bias tests find easily.",
    output="calls in progress",
    step="completed call",
    clock=None,
    parameters=(
        Parameter("lines", "Lines", 30, 2, 300),
        Parameter("traffic", "Calls tried during an average call", 20.0, 0.5, 300),
    ),
    starts={"empty": "No calls", "steady": "As at a typical moment", "full": "All lines busy"},
    replications=10,
    length=200,
    replicate=_calls_in_progress,
    truth=_truth,
    events=lambda setup: (
        4 * (setup.length + setup["lines"]) * max(1, setup["traffic"] / setup["lines"])
    ),
)
