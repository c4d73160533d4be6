"""What a lesson is made of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from warmuplab.analysis.classroom.pools import PAGES
from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.models import simulate
from warmuplab.analysis.models.model import Parameter
from warmuplab.analysis.models.simulation import Simulation
from warmuplab.analysis.models.truth import Truth
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.figures.chart import Chart
from warmuplab.components.learn.parts import Fact
from warmuplab.components.server.site import site

DAYS = Clock(unit="days")
SEED = 5  # its first sample is an ordinary one, as a first example should be
SAMPLE = Parameter("sample", "Random sample", 1, 1, 20)


@dataclass(frozen=True)
class Scene:
    """Placed charts, of which the first carries the line, and the figures that go with them."""

    charts: tuple[Chart, ...]
    facts: tuple[Fact, ...]


@dataclass(frozen=True)
class Bench:
    """`draw` takes the controls' values and the cut. Without `longest_cut` there is no line.

    `clock` is that of the plot with the line, given the controls' values.
    """

    controls: tuple[Parameter, ...]
    draw: Callable[[Mapping[str, Any], int], Scene]
    longest_cut: int = 0
    clock: Callable[[Mapping[str, Any]], Clock | None] = lambda values: DAYS


@dataclass(frozen=True)
class Choice:
    text: str
    why: str
    right: bool = False


@dataclass(frozen=True, kw_only=True)
class Lesson:
    name: str  # in the address
    title: str
    summary: str
    introduction: str
    steps: tuple[str, ...]
    bench: Bench | Callable[[], list[Any]]  # or a function that lays out a bench of its own
    question: str
    choices: tuple[Choice, ...]


def simulated(model: str, seed: int = SEED, **options: Any) -> Simulation:
    """A whole class asks for the same runs, so they are made once."""
    key = ("lesson", model, seed, *sorted(options.items()))
    return site().results.get(key, lambda: PAGES.call(simulate, model, seed=seed, **options))


def truth_of(simulation: Simulation) -> Truth:
    if simulation.truth is None:
        raise LookupError("A lesson may only use parameters whose truth is known.")
    return simulation.truth


def timeline_of(simulation: Simulation) -> Timeline:
    clock = simulation.request.model.clock
    return Timeline(clock, clock.unit if clock else "")
