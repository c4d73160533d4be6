"""Signs that series were pooled which are no replications of each other."""

from collections.abc import Iterator, Mapping
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import OutputInfo, Question
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.checks.finished import Finished
from warmuplab.analysis.reading.checks.questions import ask, quoted, with_role
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.outputs.scenarios import Output
from warmuplab.analysis.words.numbers import number, number_range

_MANY, _SHORT = 40, 25
_MOST_OUTPUTS = 50


class Pooling(NamedTuple):
    """What made the replications, and the options that keep them, part them and join them."""

    what: str
    named: bool
    keep: dict[str, Any]
    part: dict[str, Any] | None
    join: dict[str, Any] | None
    columns: list[str]


def doubt(reading: Finished) -> Iterator[Question]:
    for output in reading.own[:_MOST_OUTPUTS]:
        pooling = _pooling(output, reading) if len(output.runs) > 1 else None
        if pooling and (sign := _sign(output, reading, pooling.named)):
            others = (
                ("No: they are separate outputs or scenarios", pooling.part),
                ("No: they are parts of one run", pooling.join),
            )
            yield ask(
                f"Are {pooling.what} replications of one experiment? {sign}",
                pooling.columns + reading.plotted(output),
                ("Yes: pool them", pooling.keep),
                *((text, options) for text, options in others if options),
            )


def _sign(output: Output, reading: Finished, named: bool) -> str:
    values, info = reading.shaped[output]
    count, length = values.shape
    if not named and count >= _MANY and length <= _SHORT:
        return f"There are {count:,} of them, with only {length} values each."
    counted_rows = info.kind != "state-change" and not reading.options.interval
    if counted_rows and values.size < 0.4 * sum(info.raw_counts):
        low, high = min(info.raw_counts), max(info.raw_counts)
        return f"They have {low:,} to {high:,} values, so most rows would go unused."
    if patterns.level_gap(list(reading.sample(output))) > (5 if named else 3):
        return f"Their levels of {output.name} lie far apart."
    if any(_is_shifted(*pair) for pair in permutations(values[:4, :500], 2)):
        return "One of them is a shifted copy of another."
    return ""


def _is_shifted(one: Floats, other: Floats) -> bool:
    gaps = one - other
    raised = gaps[0] > 0 and np.ptp(gaps) < 1e-6 * np.ptp(one)
    return bool(raised) or patterns.is_lagged_copy(one, other)


def _pooling(output: Output, reading: Finished) -> Pooling | None:
    """None if the user has said so, or a simulator has."""
    table = reading.table_of(output)
    if table is None or reading.options.combine == "replications":
        return None
    if columns := [c for c in reading.columns_of(output) if c.role == "replication"]:
        titles = list(dict.fromkeys(column.name for column in columns))
        named = names.without_run_tag(titles[0]) is not None
        keep, part = with_role(titles, "replication"), with_role(titles, "output")
        across = (
            None
            if reading.options.orientation
            else {"orientation": "columns" if table.turned else "rows"}
        )
        what = f"the {'rows' if table.turned else 'columns'} {quoted(titles)}"
        return (
            None
            if columns[0].chosen
            else Pooling(what, named, keep, part, None if named else across, [])
        )
    if ids := table.with_role("run-id"):
        titles = [column.name for column in ids]
        keep, part, join = (with_role(titles, role) for role in ("run-id", "scenario", "ignore"))
        named = names.says(names.RUN_ID, titles[0]) or bool(ids[0].labels)
        what = f"the series with different {quoted(titles)}"
        ordered = table.with_role("time", "entity")  # its fresh starts would part the runs again
        pooling = Pooling(what, named, keep, part, None if ordered else join, titles)
        return None if ids[0].chosen else pooling
    sources = {run.source for run in output.runs}
    if len(sources) > 1:
        named = all(names.without_run_tag(source) is not None for source in sources)
        keep, part = {"combine": "replications"}, {"combine": "scenarios"}
        return Pooling("the files or blocks", named, keep, part, None, [])
    titles = [column.name for column in table.with_role("time", "entity")[:1]]
    what = f"the stretches between the fresh starts of {quoted(titles)}"
    join = with_role(titles, "ignore")
    return Pooling(what, False, {"combine": "replications"}, None, join, titles) if titles else None


def doubt_run_apart(
    shaped: Mapping[Output, tuple[Floats, OutputInfo]], options: Options
) -> Iterator[Question]:
    for output, (values, info) in list(shaped.items())[:_MOST_OUTPUTS]:
        if options.leave_out is None and (place := patterns.run_apart(values)) is not None:
            run, means = info.replication_names[place], values.mean(axis=1)
            others = np.delete(means, place)
            yield ask(
                f'Is "{run}" a replication like the others? Its {output.name} averages '
                f"{number(means[place], 3)}, and theirs {number_range(min(others), max(others))}.",
                [],
                ("Yes: the model does that now and then", {"leave_out": []}),
                (
                    "No: it was set up differently, or went wrong. Leave it out",
                    {"leave_out": [run]},
                ),
            )
            return
