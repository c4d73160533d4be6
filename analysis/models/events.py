"""What the SimPy models share: recording, fast random draws and a first-come station."""

import heapq
from collections.abc import Callable, Generator, Iterator
from typing import Any, TypeAlias

import numpy as np
import simpy

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models.model import Tick

Process: TypeAlias = Generator[simpy.Event, Any, None]
EVENTS_PER_TICK = 5000
DRAWS_AT_ONCE = 512


class Replication(simpy.Environment):
    """An environment that runs until it has recorded enough observations."""

    def __init__(self, rng: np.random.Generator) -> None:
        super().__init__()
        self._exponentials = _draws(rng.standard_exponential)
        self._uniforms = _draws(rng.random)
        self._observations: list[float] = []

    def exponential(self, mean: float) -> float:
        return mean * next(self._exponentials)

    def uniform(self) -> float:
        return next(self._uniforms)

    def pause(self, mean: float) -> simpy.Event:
        """An exponential delay."""
        return self.timeout(self.exponential(mean))

    def record(self, value: float) -> None:
        self._observations.append(value)

    def record_each_time_unit(self, value: Callable[[], float]) -> None:
        def observer() -> Process:
            while True:
                yield self.timeout(1)
                self.record(value())

        self.process(observer())

    def repeat(self, mean_pause: Callable[[], float], action: Callable[[], object]) -> None:
        """Take `action` for ever, each time after an exponential delay."""

        def repeating() -> Process:
            while True:
                yield self.pause(mean_pause())
                action()

        self.process(repeating())

    def on_arrivals(self, rate: float, visit: Callable[[], Process]) -> None:
        """Start a `visit` at each Poisson arrival."""
        self.repeat(lambda: 1 / rate, lambda: self.process(visit()))

    def observe(self, length: int, tick: Tick) -> Floats:
        events = 0
        while len(self._observations) < length:
            events += 1
            if events % EVENTS_PER_TICK == 0:
                tick(len(self._observations))
            self.step()
        return np.array(self._observations[:length], dtype=np.float64)


class Station:
    """Identical servers, first come first served.

    A visit's end is known on arrival, so it takes one event where `simpy.Resource` takes three.
    """

    def __init__(self, env: Replication, servers: int) -> None:
        self._env = env
        self._free_at = [0.0] * servers
        self.present = 0

    def visit(self, mean_service: float) -> Process:
        now = self._env.now
        end = max(now, self._free_at[0]) + self._env.exponential(mean_service)
        heapq.heapreplace(self._free_at, end)
        self.present += 1
        yield self._env.timeout(end - now)
        self.present -= 1


def _draws(draw: Callable[[int], Floats]) -> Iterator[float]:
    while True:
        yield from draw(DRAWS_AT_ONCE).tolist()
