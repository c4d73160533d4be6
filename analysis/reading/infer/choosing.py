"""The layout of a table, step by step: names, the clock, the runs, and then the other columns.

A column keeps the first role that it gets. Where another is nearly as likely, the user is asked.
"""

from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.infer import clocks, keys, rows, strays, summaries, values
from warmuplab.analysis.reading.infer.layout import CHOSEN, VARYING, Layout, Ruling
from warmuplab.analysis.reading.infer.ordering import in_order
from warmuplab.analysis.reading.logs import recognition
from warmuplab.analysis.reading.options import UNDONE_ROLES, Options
from warmuplab.analysis.reading.profile import Profile
from warmuplab.analysis.reading.questions import ask_about_roles
from warmuplab.analysis.reading.table import Table
from warmuplab.analysis.words.notes import Notes, listing


def infer(table: Table, options: Options, notes: Notes, questions: list[Question]) -> Layout:
    if not len(table):
        raise UnsuitableError(f"{table.name} has no rows of data. Export the output again.")
    layout = recognition.with_log_roles(rows.tidied(by_names(table, options), notes))
    if not layout.with_role("event"):
        summaries.refuse_single_rows(layout)
        layout = clocks.with_clock(layout, notes, questions)
        summaries.refuse_sweep(layout)
        layout = rows.observations(layout, notes).settled(keys.SERIALS)
        layout = keys.with_keys(rows.with_blocks_as_parts(layout, notes))
        layout = rows.without_keyless(layout, notes)
        summaries.refuse_design(layout)
        layout = in_order(layout, notes, questions)
        summaries.refuse_single_rows(layout)
    elif not layout.clock or layout.clock.labels:
        raise ReadError(
            f"{table.name}: a log of events needs a clock, as numbers or dates. Give the role "
            f'"The clock" (time) to one of its columns: {listing(table.frame.columns)}.'
        )
    layout = values.with_replications(strays.without_strays(layout))
    layout = layout.plus({column: _default(column) for column in layout.with_role(None)})
    questions += [*summaries.doubt(layout), *ask_about_roles(layout)]
    _explain(layout, notes)
    return rows.with_truths_as_numbers(layout)


def by_names(table: Table, options: Options) -> Layout:
    """What the user, the file's format and the columns' names settle."""
    wishes = {column: options.role_of(column.name) for column in table.columns}
    rulings = {}
    for column, chosen in wishes.items():
        declared = table.roles.get(column.name, "setting")
        if chosen in UNDONE_ROLES:  # this says what the values are, and not whose
            chosen = "output" if keys.stem_of(column) is None else None
        if column.is_empty and (chosen or declared) != "ignore":
            rulings[column] = Ruling("ignore", "empty in every row", quiet=not column.title)
        elif chosen:
            rulings[column] = Ruling(chosen, CHOSEN, quiet=True)
        elif declared != "setting" and not (declared == "time" and "time" in wishes.values()):
            rulings[column] = Ruling(declared, "as the file's format says", quiet=True)
    return Layout(table, options).plus(rulings).settled(keys.NAMES)


def _default(column: Profile) -> Ruling:
    if column.labels:
        return Ruling("ignore", "text", quiet=len(column.labels) == 1)
    is_named = column.title and names.is_quantity(column.name)
    return Ruling("output", "named like a measure") if is_named else VARYING


def _explain(layout: Layout, notes: Notes) -> None:
    for column in layout.columns:
        ruling = layout.rulings[column.name]
        if ruling.note:
            notes.add(ruling.note, column.name)
        elif ruling.role in ("ignore", "entity", "stamp") and not ruling.quiet:
            what = "outputs" if ruling.role == "stamp" else "used"
            notes.aside(f"Not {what} ({ruling.reason}): {{}}.", column.name)
