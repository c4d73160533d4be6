"""Call a user's model for replications, within a budget, on any executor."""

from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor
from contextlib import closing
from itertools import count, islice
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.core.runs import Floats, as_runs

Simulate: TypeAlias = Callable[[int, int], ArrayLike]


def _seeds(seed: int) -> Iterator[int]:
    """Distinct, unrelated seeds that every generator accepts: from 1 to 2**31 - 1."""
    seen = {0}
    for index in count():
        drawn = int(np.random.SeedSequence([seed, index]).generate_state(1)[0] >> 1)
        if drawn not in seen:
            seen.add(drawn)
            yield drawn


class Replicator:
    """The replications so far. Each keeps its seed when it is run again at a greater length."""

    def __init__(
        self, simulate: Simulate, seed: int, budget: int, executor: Executor | None, progress: bool
    ) -> None:
        self._simulate, self._executor, self._progress = simulate, executor, progress
        self._unused_seeds = _seeds(seed)
        self._rows: list[Floats] = []
        self.seeds: list[int] = []
        self.length = 0
        self.left = budget

    def run(self, length: int, replications: int) -> Floats:
        """Replications x observations. Only what is missing is simulated."""
        from tqdm.auto import tqdm

        enforce("values", length * replications, "The next round of replications")
        enforce("replications", replications, "The next round of replications")
        if length != self.length:
            self._rows, self.length = [], length
        self.seeds += islice(self._unused_seeds, replications - len(self.seeds))
        seeds = self.seeds[len(self._rows) : replications]
        self.left -= length * len(seeds)
        bar = tqdm(
            desc=f"{replications:,} replications of {length:,} observations",
            total=replications,
            initial=len(self._rows),
            unit="run",
            disable=not self._progress,
        )
        with bar, closing(self._outputs(seeds)) as outputs:
            for seed, output in zip(seeds, outputs, strict=True):
                self._rows.append(_checked(output, length, seed))
                bar.update()
        shortest = min(map(len, self._rows))
        return np.array([row[:shortest] for row in self._rows])

    def _outputs(self, seeds: list[int]) -> Generator[Any, None, None]:
        """In the order of the seeds, so that the result does not depend on the executor."""
        if self._executor is None:
            yield from (self._simulate(self.length, seed) for seed in seeds)
            return
        futures = [self._executor.submit(self._simulate, self.length, seed) for seed in seeds]
        try:
            yield from (future.result() for future in futures)
        finally:
            for future in futures:
                if not future.done():
                    future.cancel()


def _checked(output: Any, length: int, seed: int) -> Floats:
    call = f"simulate({length}, {seed})"
    try:
        values = as_runs(output).values
    except InputError as error:
        raise InputError(f"{call} must return a series of numbers. {error}") from None
    if len(values) > 1 or values.size < length / 2:
        raise InputError(
            f"{call} must return one series of about {length:,} observations, but returned "
            f"{len(values):,} of {values.shape[1]:,}."
        )
    return values[0, :length].copy()
