"""A checked request to run a model, and its result."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from warmuplab.analysis.core.choices import LONGEST_RUN
from warmuplab.analysis.core.dataset import Dataset, Kind, OutputInfo
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.core.plain import whole_number
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models.model import Model, Setup, one_of
from warmuplab.analysis.models.truth import Truth
from warmuplab.analysis.words.display import Displayed

DEFAULT_SEED = 1
UNKNOWN_TRUTH = "The true mean is not known for these parameters."

Progress = Callable[[float], object]


@dataclass(frozen=True)
class Request:
    """What to run. `Request.checked` builds one from values that a user gave."""

    model: Model
    setup: Setup
    replications: int
    seed: int

    @classmethod
    def checked(
        cls,
        model: Model,
        parameters: Mapping[str, Any],
        *,
        replications: Any = None,
        length: Any = None,
        seed: Any = DEFAULT_SEED,
        start: Any = None,
    ) -> "Request":
        for name in parameters:
            one_of(name, f"parameter of {model.name}", model.defaults)
        values = {**model.defaults, **parameters}
        start = model.usual_start if start is None else start
        replications = model.replications if replications is None else replications
        length = model.length if length is None else length
        setup = Setup(
            {each.name: each.check(values[each.name]) for each in model.parameters},
            one_of(start, f"start of {model.name}", model.starts),
            whole_number(length, "length", 1, LONGEST_RUN),
        )
        count = whole_number(replications, "number of replications", 1)
        enforce("replications", count, f"{count:,} replications")
        request = cls(model, setup, count, whole_number(seed, "seed", 0))
        work = f"This run would simulate about {request.events:,.0f} events"
        enforce("simulated_values", request.events, work)
        return request

    @property
    def events(self) -> float:
        return self.replications * max(self.setup.length, self.model.events(self.setup))

    def run(self, progress: Progress | None = None) -> "Simulation":
        """Each replication has a random stream of its own, so adding more keeps the first ones."""
        runs = np.empty((self.replications, self.setup.length))
        finished = 0

        def tick(observations: int) -> None:
            if progress is not None:
                progress((finished + observations / self.setup.length) / self.replications)

        for finished in range(self.replications):
            rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(finished,)))
            runs[finished] = self.model.replicate(self.setup, rng, tick)
            tick(self.setup.length)
        return Simulation(self, runs)

    @property
    def title(self) -> str:
        return self.model.title_with(self.setup.parameters)

    @property
    def origin(self) -> str:
        values = {**self.setup.parameters, "start": self.setup.start, "seed": self.seed}
        settings = ", ".join(f"{name}={value}" for name, value in values.items())
        return f"Simulated with the built-in model {self.model.name}: {settings}."


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Displayed):
    """`runs` is replications x observations."""

    request: Request
    runs: Floats

    @cached_property
    def truth(self) -> Truth | None:
        """None where the truth for these parameters and this start is not known."""
        return self.request.model.truth(self.request.setup)

    def dataset(self) -> Dataset:
        """The runs as if they had been read from a file."""
        model = self.request.model
        count, length = self.runs.shape
        kind: Kind = "per-entity" if model.clock is None else "per-period"
        info = OutputInfo(
            kind=kind,
            raw_counts=(length,) * count,
            raw_means=tuple(self.runs.mean(axis=1).tolist()),
            clock=model.clock,
            replication_names=tuple(f"rep{number}" for number in range(1, count + 1)),
        )
        return Dataset(
            outputs={model.output: self.runs},
            info={model.output: info},
            kind=kind,
            layout="built-in model",
            notes=(self.request.origin, self.truth.summary if self.truth else UNKNOWN_TRUTH),
        )

    def study(self) -> Dataset:
        """Every measure in every scenario, if the model keeps an event log; else `dataset()`."""
        request, log = self.request, self.request.model.log
        if log is None:
            return self.dataset()
        return log.dataset(request.replications, request.setup.length, request.seed)

    def _title(self) -> str:
        return f"Simulation of {self.request.model.name}: {self.request.title}"

    def _rows(self) -> list[tuple[str, str]]:
        count, length = self.runs.shape
        return [
            ("runs", f"{count:,} replications x {length:,} values of {self.request.model.output}"),
            ("origin", self.request.origin),
            ("truth", self.truth.summary if self.truth else UNKNOWN_TRUTH),
        ]
