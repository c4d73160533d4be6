"""Signs that a finished reading is wrong, whatever the layout. Each becomes a question."""

import re
from collections.abc import Iterator

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.checks import flaws, replications
from warmuplab.analysis.reading.checks.finished import Finished
from warmuplab.analysis.reading.checks.questions import ask, quoted, with_role
from warmuplab.analysis.reading.outputs.scenarios import Output
from warmuplab.analysis.reading.table import Column

_MOST_OFFERED = 8
_NUMBER = re.compile(r"[-+]?\d*[.,]\d+(?:e[-+]?\d+)?(?: \(column \d+\))?", re.IGNORECASE)


def questions(reading: Finished, asked: list[Question]) -> list[Question]:
    """Those that are not about columns already in question."""
    covered = {column for question in asked for column in question.columns}
    found = []
    for check in (
        _named_like_numbers,
        _drifting,
        _running_means,
        replications.doubt,
        _unnamed,
        _kind,
    ):
        question = next(check(reading), None)
        if question and (check is _kind or covered.isdisjoint(question.columns)):
            found.append(question)
            covered.update(question.columns)
    return found


def _keep_or_drop(
    reading: Finished, outputs: list[Output], text: str, no: str
) -> Iterator[Question]:
    if titles := list(dict.fromkeys(output.own_name for output in outputs)):
        keys = [o.name for o in outputs] if any(o.runs[0].group for o in outputs) else titles
        yield ask(
            text.format(quoted(keys) if len(keys) == 1 else f"each of {quoted(keys)}"),
            reading.plotted(*outputs),
            ("Yes: analyse it", with_role(keys, "output")),
            (f"No: {no}", with_role(keys, "ignore")),
        )


def _drifting(reading: Finished) -> Iterator[Question]:
    outputs = [o for o in reading.own if not o.chosen and _drifts(o, reading)]
    text = "Is {} an output? It keeps rising, as a clock, an id or a running total does."
    return _keep_or_drop(reading, outputs, text, "leave it out")


def _drifts(output: Output, reading: Finished) -> bool:
    """A queue that grows without end is an answer, and so is a table in which all outputs do."""
    runs = [patterns.without_skipped(run) for run in reading.sample(output)[:5]]
    if patterns.trend(runs[0]) < 0.5:
        return False
    only_rises = all(patterns.never_falls(patterns.known(run.values)) for run in output.runs[:5])
    if names.says(names.BACKLOG, output.title):  # but a record of states may sum up the waits
        states = any(info.kind == "state-change" for _, info in reading.shaped.values())
        return only_rises and states and reading.shaped[output][1].kind != "state-change"
    if only_rises:
        return output.flaw == flaws.TOTALS or patterns.is_whole(output.runs[0].values)
    if any(column.role == "replication" for column in reading.columns_of(output)) and all(
        patterns.keeps_rising(reading.sample(other)[0]) for other in reading.own[:_MOST_OFFERED]
    ):
        return False
    return all(map(patterns.keeps_rising, runs))


def _running_means(reading: Finished) -> Iterator[Question]:
    outputs = [output for output in reading.own if output.flaw == flaws.MAYBE_RUNNING_MEANS]
    text = (
        "Does {} hold each period's own value? It grows smoother as the run goes on, like a "
        "running mean, which would overstate the warm-up."
    )
    return _keep_or_drop(reading, outputs, text, "it is a running mean; leave it out")


def _named_like_numbers(reading: Finished) -> Iterator[Question]:
    outputs = [o for o in reading.own if _NUMBER.fullmatch(o.own_name) and not o.chosen]
    if outputs and reading.options.header is None:
        titles = list(dict.fromkeys(output.own_name for output in outputs))
        yield ask(
            f"Is the first line a line of names? It holds numbers, such as {quoted(titles[:2])}.",
            titles,
            ("Yes: they name the columns", with_role(titles, "output")),
            ("No: they are data", {"header": 0}),
        )


def _unnamed(reading: Finished) -> Iterator[Question]:
    """With no names to go by, some of several unlike columns are mostly not outputs at all."""
    columns = [c for c in reading.columns_of(*reading.own) if c.role == "output"]
    titles = list(dict.fromkeys(c.name for c in columns if not c.named and not c.chosen))
    if len(titles) > 1 and not any(column.chosen for column in columns):
        alone = (
            (f"Only {title}", {"roles": {t: "output" if t == title else "ignore" for t in titles}})
            for title in titles[:_MOST_OFFERED]
        )
        yield ask(
            f"Which columns are outputs? {quoted(titles)} have no names, and are not alike.",
            titles,
            ("All of them, each on its own", with_role(titles, "output")),
            *alone,
            ("They are replications of one output", with_role(titles, "replication")),
        )


def _kind(reading: Finished) -> Iterator[Question]:
    kinds = {o: (reading.table_of(o), reading.shaped[o][1].kind) for o in reading.own}
    evident = {kind for output, kind in kinds.items() if kind[0] and not output.kind_is_guessed}
    outputs = [o for o in reading.own if o.kind_is_guessed and kinds[o] not in evident]
    answers = {
        "per-entity": "One customer, job or other entity: every row counts the same",
        "state-change": "A level that holds until the next row: average it over time",
    }
    if outputs:
        titles = list(dict.fromkeys(output.own_name for output in outputs))
        first = sorted(answers, key=lambda kind: kind != reading.shaped[outputs[0]][1].kind)
        yield ask(
            f"What does a row of {quoted(titles)} stand for? The rows come at uneven times.",
            reading.plotted(*outputs),
            *((answers[kind], {"kind": kind}) for kind in first),
        )


def doubt_sparse_clock(clock: Column) -> Iterator[Question]:
    """The rows with no time are about to be left out."""
    missing = np.count_nonzero(np.isnan(clock.values))
    if not clock.chosen and missing > 0.6 * len(clock.values):
        yield ask(
            f"Is {quoted([clock.name])} the clock? It is blank in most rows, which then go unused.",
            [clock.name],
            ("Yes: use only the rows that have a time", with_role([clock.name], "time")),
            ("No: use all rows", with_role([clock.name], "ignore")),
        )
