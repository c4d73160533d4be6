"""What a lesson is made of."""

from dataclasses import dataclass
from typing import Any

from warmuplab.analysis.classroom import pools
from warmuplab.analysis.classroom.lessons import runs_and_truth
from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models.model import Parameter
from warmuplab.analysis.models.truth import Truth
from warmuplab.components.learn.bench import Bench

DAYS = Clock(unit="days")
SEED = 5  # its first sample is an ordinary one, as a first example should be
SAMPLE = Parameter("sample", "Random sample", 1, 1, 20)
TRUTH = Parameter("truth", "Truth", "Hidden", options=("Hidden", "Shown"))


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
    bench: Bench
    question: str
    choices: tuple[Choice, ...]


def simulated(model: str, seed: int = SEED, **options: Any) -> tuple[Floats, Truth]:
    return pools.once(runs_and_truth, model, seed=seed, **options)
