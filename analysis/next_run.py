"""One plan for the next run that serves every output that counts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from warmuplab.analysis.choices import Choices
from warmuplab.analysis.dataset import Dataset
from warmuplab.analysis.errors import InputError
from warmuplab.analysis.recommend import Plan, plan
from warmuplab.analysis.recommend.planning import FEWEST_WARMUPS, USUAL_WARMUPS
from warmuplab.analysis.runs import RunsLike


@dataclass(frozen=True)
class NextRun:
    """`stretch` is the planned run's length over the present one's, the same for all outputs."""

    stretch: float
    replications: int
    plans: Mapping[str, Plan]
    notes: tuple[str, ...]


def next_run(
    data: Dataset, runs: Mapping[str, RunsLike], cuts: Mapping[str, int], choices: Choices
) -> NextRun:
    """Plan for the outputs in `cuts`. The most demanding one sets the replications."""
    lengths = {name: runs_.shape[1] for name, runs_ in data.outputs.items()}
    deleted = max(cut / lengths[name] for name, cut in cuts.items())
    stretch, notes = max(1.0, USUAL_WARMUPS * deleted), []
    if choices.run_length is not None:
        stretch = choices.run_length / lengths[choices.output]
        if stretch < FEWEST_WARMUPS * deleted:
            stretch = FEWEST_WARMUPS * deleted
            notes.append(f"The run was lengthened to {FEWEST_WARMUPS} warm-ups, the least allowed.")
    plans = {}
    for name, cut in cuts.items():
        if cut >= lengths[name]:
            raise InputError(f"The warm-up is longer than the run of {name!r}: run longer.")
        try:
            plans[name] = plan(
                runs[name],
                cut,
                precision=choices.precision,
                half_width=choices.half_width if name == choices.output else None,
                run_length=stretched(lengths[name], stretch),
            )
        except InputError as error:
            raise InputError(f"No plan for {name!r}. {error}") from None
    replications = max(each.replications for each in plans.values())
    return NextRun(stretch, replications, plans, tuple(notes))


def stretched(length: int, stretch: float) -> int:
    return max(1, math.ceil(length * stretch - 1e-6))


def end_time(data: Dataset, output: str, stretch: float) -> float | None:
    """The clock reading at which the planned run ends. An irregular clock keeps its mean pace."""
    clock, length = data.info[output].clock, data.outputs[output].shape[1]
    if clock is None:
        return None
    if clock.readings is None:
        return clock.time_at(stretched(length, stretch))
    return clock.time_at(0) + stretch * (clock.time_at(length) - clock.time_at(0))
