"""Exact mean curves of Markov chains."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models.model import Setup
from warmuplab.analysis.models.truth import Truth

TAIL = 1e-11  # the chance left beyond the last state of an endless queue


class Move(NamedTuple):
    rate: float
    to: Hashable
    observed: bool = False


@dataclass(frozen=True, eq=False)
class Chain:
    """`step` leads from one observation to the next; `values` is the output in each state."""

    step: Floats
    values: Floats

    @cached_property
    def stationary(self) -> Floats:
        equations = self.step.T - np.eye(len(self.step))
        equations[-1] = 1.0
        totals = np.zeros(len(self.step))
        totals[-1] = 1.0
        chances = np.clip(np.linalg.solve(equations, totals), 0.0, None)
        return chances / chances.sum()

    def means(self, state: int, length: int) -> Floats:
        """The mean output at each step from `state` on, in about 2 sqrt(length) products."""
        stride = 2 ** math.ceil(math.log2(length) / 2)
        ahead, starts = [self.values], [np.eye(1, len(self.step), state)[0]]
        for _ in range(stride - 1):
            ahead.append(self.step @ ahead[-1])
        leap = np.linalg.matrix_power(self.step, stride)
        for _ in range((length - 1) // stride):
            starts.append(starts[-1] @ leap)
        return (np.array(starts) @ np.array(ahead).T).ravel()[:length]


@dataclass(frozen=True)
class Markov:
    """A model's chain, given its parameters, and the state of each start but the steady one."""

    chain: Callable[..., Chain]
    starts: Callable[[Setup], Mapping[str, int]]

    def first_state(self, setup: Setup, rng: np.random.Generator) -> int:
        if setup.start != "steady":
            return self.starts(setup)[setup.start]
        chances = self.chain(**setup.parameters).stationary
        return int(rng.choice(len(chances), p=chances))

    def truth(self, setup: Setup) -> Truth:
        chain = self.chain(**setup.parameters)
        level = float(chain.stationary @ chain.values)
        if setup.start == "steady":
            return Truth(np.full(setup.length, level), level)
        return Truth(chain.means(self.starts(setup)[setup.start], setup.length), level)


def queue_room(load: float) -> int:
    """How many waiting places make a finite queue as good as an endless one."""
    return math.ceil(math.log(TAIL) / -abs(math.log(load))) + 1


Moves = Callable[[Any], Iterable[Move]]


def at_each_time(states: Sequence[Hashable], moves: Moves, values: Floats) -> Chain:
    """A process in continuous time, observed at the end of each time unit."""
    from scipy.linalg import expm

    step = expm(sum(_rates(states, moves)))
    return Chain(step, step @ values)


def averaged_over_time(states: Sequence[Hashable], moves: Moves, values: Floats) -> Chain:
    """A process in continuous time, averaged over each time unit."""
    from scipy.linalg import expm

    # The exponential of [[Q, v], [0, 0]] holds exp(Q), and the integral of exp(Qt) v beside it.
    bordered = np.zeros((len(states) + 1, len(states) + 1))
    bordered[:-1, :-1], bordered[:-1, -1] = sum(_rates(states, moves)), values
    both = expm(bordered)
    return Chain(both[:-1, :-1], both[:-1, -1])


def at_each_event(states: Sequence[Hashable], moves: Moves, values: Floats) -> Chain:
    """A process in continuous time, observed just after each move marked as observed."""
    hidden, observed = _rates(states, moves)
    step = np.asarray(np.linalg.solve(-hidden, observed), np.float64)
    return Chain(step, step @ values)


def _rates(states: Sequence[Hashable], moves: Moves) -> tuple[Floats, Floats]:
    place = {state: index for index, state in enumerate(states)}
    hidden, observed = np.zeros((2, len(states), len(states)))
    for state, index in place.items():
        for move in moves(state):
            if move.rate > 0 and move.to in place:
                (observed if move.observed else hidden)[index, place[move.to]] += move.rate
                hidden[index, index] -= move.rate
    return hidden, observed
