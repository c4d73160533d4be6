"""One plan for the next run that serves every output that counts."""

from collections.abc import Mapping
from dataclasses import dataclass

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.scenarios import notes_by_name
from warmuplab.analysis.results.forecast import FEWEST_REPLICATIONS
from warmuplab.analysis.results.planning import (
    FEWEST_WARMUPS,
    USUAL_WARMUPS,
    Plan,
    plan,
    with_whole_cycles,
)
from warmuplab.analysis.warmup.rule import cycles_of
from warmuplab.analysis.words.numbers import number, percent


@dataclass(frozen=True)
class NextRun:
    """One run of the model: every plan ends at the same model time, or else the same count."""

    replications: int
    plans: Mapping[str, Plan]
    notes: tuple[str, ...]
    single_run_lengths: Mapping[str, int]  # one long run in place of the replications

    @property
    def neediest(self) -> str:
        """The output that sets the replications."""
        return max(self.plans, key=lambda name: self.plans[name].replications)

    @property
    def enough(self) -> bool:
        """Whether every result is as precise as was asked already."""
        return all(each.enough for each in self.plans.values())

    @property
    def single_run_is_practical(self) -> bool:
        return all(each.single_run_is_practical for each in self.plans.values())

    @property
    def replications_low(self) -> int:
        return max(each.replications_low for each in self.plans.values())

    @property
    def replications_high(self) -> int:
        return max(each.replications_high for each in self.plans.values())


def next_run(data: Dataset, cuts: Mapping[str, int], choices: Choices) -> NextRun:
    """Plan for the outputs in `cuts`. The most demanding one sets the replications."""
    present = {name: data.outputs[name].shape[1] for name in cuts}
    for name, cut in cuts.items():
        if cut >= present[name]:
            raise InputError(f"The warm-up is longer than the run of {name!r}: run longer.")
    wanted = [(max(USUAL_WARMUPS * cut, present[name]), name) for name, cut in cuts.items()]
    notes = []
    if choices.run_length is not None:
        asked = (choices.run_length, choices.run_length_output or choices.output)
        wanted = [asked, *((max(FEWEST_WARMUPS * cut, 1), name) for name, cut in cuts.items())]
    length, of = _longest(data, wanted)
    if choices.run_length is not None and (length, of) != asked:
        notes.append(f"The run was lengthened to {FEWEST_WARMUPS} warm-ups, the least allowed.")
    cyclic = max(cuts, key=lambda name: max(cycles_of(data.runs[name]), default=0))
    if cycles_of(data.runs[cyclic]):
        length = data.equivalent_cut(length, of, cyclic)
        length, of = with_whole_cycles(data.runs[cyclic], cuts[cyclic], length), cyclic
    plans = {}
    for name, cut in cuts.items():
        try:
            plans[name] = plan(
                data.runs[name],
                cut,
                precision=choices.precision,
                half_width=choices.half_widths.get(name),
                run_length=max(1, data.equivalent_cut(length, of, name)),
            )
        except InputError as error:
            raise InputError(f"No plan for {name!r}. {error}") from None
    replications = max(each.replications for each in plans.values())
    notes += _overrides(plans, replications, choices)
    notes += notes_by_name({name: each.notes for name, each in plans.items()})
    single, of = _longest(data, [(each.single_run_length, name) for name, each in plans.items()])
    singles = {name: data.equivalent_cut(single, of, name) for name in plans}
    return NextRun(replications, plans, tuple(notes), singles)


def recommended_run(data: Dataset, choices: Choices, of: str, warmup: int) -> NextRun:
    """For all outputs that count, after `warmup` observations of `of`."""
    cuts = {name: data.equivalent_cut(warmup, of, name) for name in choices.counted}
    return next_run(data, cuts, choices)


def _overrides(plans: Mapping[str, Plan], replications: int, choices: Choices) -> list[str]:
    """A half-width that was set for one output is easily forgotten while another is on screen."""
    notes = []
    for name, each in plans.items():
        if name in choices.half_widths:
            decides = len(plans) > 1 and each.replications == replications > FEWEST_REPLICATIONS
            notes.append(
                f"For {name}, your half-width of ±{number(each.wanted_half_width)} overrides the "
                f"precision of {percent(choices.precision, 4)}"
                + (", and sets the number of replications." if decides else ".")
            )
    return notes


def _longest(data: Dataset, lengths: list[tuple[int, str]]) -> tuple[int, str]:
    """Of pairs of a length and the output that it is counted on."""
    if any(data.info[name].clock is None for _, name in lengths):
        return max(lengths, key=lambda pair: pair[0])
    return max(lengths, key=lambda pair: data.time_at(pair[1], pair[0]) or 0)
