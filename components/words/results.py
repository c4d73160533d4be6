"""Results and the next run in words, the same in the report and at the command line."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.scenarios import measure_of
from warmuplab.analysis.results.next_run import NextRun
from warmuplab.analysis.warmup.verdict_wording import named
from warmuplab.analysis.words.numbers import count, percent
from warmuplab.analysis.words.timeline import Timeline

MOST_ACROSS = 4


class ResultRows(NamedTuple):
    """A row of outputs for each measure. With many scenarios, each output has a row of its own."""

    scenarios: Sequence[str]  # empty where each row is one output
    rows: Sequence[Sequence[str | None]]


def result_rows(data: Dataset, outputs: Iterable[str]) -> ResultRows:
    """Measures keep the order of `outputs`, and scenarios that of the data."""
    table: dict[str, dict[str, str]] = {}
    for name in outputs:
        table.setdefault(measure_of(data, name), {})[data.info[name].scenario] = name
    present = {scenario for row in table.values() for scenario in row}
    every = dict.fromkeys(info.scenario for info in data.info.values())
    scenarios = [scenario for scenario in every if scenario in present]
    if 1 < len(scenarios) <= MOST_ACROSS:
        return ResultRows(
            scenarios, [[row.get(each) for each in scenarios] for row in table.values()]
        )
    return ResultRows([], [[name] for row in table.values() for name in row.values()])


def attention(verdict: str, bias: float | None) -> str:
    """What to say beside a result: nothing, if the warm-up is enough for it."""
    if verdict == "enough":
        return ""
    if verdict == "too-short" and bias:
        return "reads too high" if bias > 0 else "reads too low"
    return "not settled" if bias is None else "may be off"


def plan_sentence(data: Dataset, choices: Choices, planned: NextRun, of: str) -> str:
    wanted = "the precision that you asked for"
    if not choices.half_widths:
        wanted = f"a precision of {percent(choices.precision, 4)}"
    if planned.enough:
        return f"You have enough replications for {wanted}."
    say = Timeline.of(data, of, choices).say
    runs = f"{count(planned.replications, 'replication')} of {say(planned.plans[of].run_length)}"
    if len({data.info[name].scenario for name in planned.plans}) > 1:
        runs += " for each scenario"
    if planned.plans[planned.neediest].is_next_batch:
        runs += ", and then plan again"
    elif data.runs[of].replications == 1 and planned.single_run_is_practical:
        runs += f", or one run of {say(planned.single_run_lengths[of])}"
    said = f"For {wanted}, make {runs}."
    if len(planned.plans) == 1:
        return said
    return f"{said} The noisiest is {named(data, planned.neediest)}."
