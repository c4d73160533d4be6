"""The likeliest layout of a table.

Names and the user's choices pin what they can. Each column that may be the clock is then completed
to a whole layout, the best is kept, and a close runner-up becomes a question. The rules stand in
tables: `keys.NAMES`, `clocks.CLOCKS`, `keys.KEYS` and `values.PASSES`.
"""

import numpy as np

from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.reading.infer import clocks, keys, rows, summaries, values
from warmuplab.analysis.reading.infer.layout import CERTAIN, EMPTY, FORMAT, KEY_ROLES, USER, Layout
from warmuplab.analysis.reading.logs import recognition
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.questions import (
    ask_about_roles,
    ask_about_sparse_clock,
    ask_which_clock,
)
from warmuplab.analysis.reading.table import Table
from warmuplab.analysis.words.notes import Notes, listing

_MOST_CANDIDATES = 4


def infer(table: Table, options: Options, notes: Notes, questions: list[Question]) -> Layout:
    if not len(table):
        raise UnsuitableError(f"{table.name} has no rows of data. Export the output again.")
    layout = recognition.with_log_roles(rows.tidied(named(table, options), notes))
    if not layout.with_role("event"):
        layout = _likeliest(layout, notes, questions)
    elif not layout.clock or layout.clock.labels:
        raise ReadError(
            f'{table.name}: a log of events needs a clock, as numbers or dates. Give the role "The '
            'clock" (time) '
            f"to one of its columns: {listing(table.frame.columns)}."
        )
    for rules in values.PASSES:
        layout = layout.settled(rules)
    layout = layout.finished()
    questions += [*summaries.doubt(layout), *ask_about_roles(layout)]
    layout.explain(notes)
    return rows.with_truths_as_numbers(layout)


def named(table: Table, options: Options) -> Layout:
    """What the user, the file's format and the columns' names settle."""
    chosen = {column: options.role_of(column.name) for column in table.columns}
    has_clock = "time" in chosen.values()
    declared = {c: table.roles.get(c.name) for c in table.columns}
    declared = {
        c: role
        for c, role in declared.items()
        if role != "setting" and not (has_clock and role == "time")
    }
    layout = Layout(table, options).given(declared, "as the file's format says", FORMAT)
    pinned = {
        c: "output" if role.startswith("running") else role for c, role in chosen.items() if role
    }
    layout = layout.given(
        {c: x for c, x in pinned.items() if chosen[c] == x or keys.stem_of(c) is None},
        "as you chose",
        USER,
    )
    empty = [
        column for column in table.columns if column.is_empty and layout.role(column) != "ignore"
    ]
    layout = layout.given(dict.fromkeys(empty, "ignore"), EMPTY, CERTAIN)
    return layout.settled(keys.NAMES).settled(keys.VAGUE_NAMES)


def _likeliest(layout: Layout, notes: Notes, questions: list[Question]) -> Layout:
    summaries.refuse_single_rows(layout)
    if len(given := layout.with_role("time")) > 1:
        shown = listing(column.name for column in given)
        raise ReadError(f"{layout.name}: only one column can be the time, not {shown}.")
    if given and given[0].labels:
        raise ReadError(
            f"{layout.name}: the time column {given[0].name} holds text, not numbers or dates."
        )
    layout = layout if given else clocks.with_joined_clock(layout, notes)
    found = {} if given else clocks.candidates(layout)
    starts = [layout.plus({column: verdict}) for column, verdict in found.items()][
        :_MOST_CANDIDATES
    ]
    candidates = []
    for start in starts or [layout]:
        own_notes, doubts = Notes(), list[Question]()
        try:
            candidates.append((_completed(start, own_notes, doubts), own_notes, doubts))
        except ReadError:
            if not candidates:
                raise
    best, own_notes, doubts = max(candidates, key=lambda candidate: _score(candidate[0]))
    notes.extend(own_notes)
    questions += doubts
    rivals = [other.clock for other, _, _ in candidates if len(other.runs) != len(best.runs)]
    if best.clock and rivals and rivals[0]:
        questions.append(ask_which_clock([best.clock.name, rivals[0].name]))
    return best


def _score(layout: Layout) -> float:
    """Runs that all begin at one reading speak for their clock, unless they are days or years."""
    if layout.clock is None:
        return 0
    firsts = layout.clock.values[[run.first for run in layout.runs[:20]]]
    begin_alike = (
        len(firsts) > 1 and np.ptp(firsts) == 0 and layout.clock.levels not in (12, 24, 52)
    )
    unexplained = layout.with_role("run-id") and any(run.repeat for run in layout.runs)
    return layout.verdicts[layout.clock.name].score + 0.2 * (begin_alike and not unexplained)


def _completed(layout: Layout, notes: Notes, questions: list[Question]) -> Layout:
    """With its keys and its runs. Keys come one at a time, as each changes how others look."""
    layout = clocks.with_packed_dates(layout)
    questions += ask_about_sparse_clock(layout)
    summaries.refuse_sweep(layout)
    layout = rows.with_blocks_as_parts(
        rows.observations(layout, notes).settled(keys.SERIALS), notes
    )
    while found := {c: x for c, x in layout.weigh(keys.KEYS).items() if x.role in KEY_ROLES}:
        column = max(
            found, key=lambda column: (found[column].score, column.levels * (not column.labels))
        )
        layout = layout.plus({column: found[column]})
    layout = rows.without_keyless(layout.settled(keys.KEYS), notes)
    summaries.refuse_design(layout)
    layout = rows.in_order(layout, notes, questions)
    summaries.refuse_single_rows(layout)
    return layout
