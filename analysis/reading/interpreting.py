"""From a table to its series: the rounds of detectors, and the work on the rows between them."""

from dataclasses import replace

from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.measures.series import Series
from warmuplab.analysis.reading import logs
from warmuplab.analysis.reading.checks import summaries
from warmuplab.analysis.reading.checks.sanity import doubt_sparse_clock
from warmuplab.analysis.reading.layout import calendar, labels
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.roles import (
    blanks,
    clock_names,
    clock_parts,
    clock_shapes,
    declared,
    drifts,
    families,
    identifiers,
    key_names,
    log_columns,
    measured,
    numeric_keys,
    random_draws,
    relations,
    row_numbers,
    run_tags,
    serials,
    settings,
    stamps,
    statistics,
    stays,
    text_keys,
    truths,
)
from warmuplab.analysis.reading.roles.resolver import Resolver
from warmuplab.analysis.reading.rows import panels, repairs, stray_rows
from warmuplab.analysis.reading.rows.splitting import Run, group_rows, order_runs, promote_breaks
from warmuplab.analysis.reading.table import Table
from warmuplab.analysis.words.notes import Notes, counted, listing

NAMED = (row_numbers.plain, run_tags.detect, key_names.plain)
CLOCKS = (clock_names.detect, stays.clock, clock_shapes.detect, row_numbers.as_clock)
KEYS = (text_keys.detect, numeric_keys.detect)
NO_OUTPUTS = (
    identifiers.detect,
    clock_parts.detect,
    random_draws.detect,
    relations.detect,
    settings.detect,
)


def series_of(
    table: Table, options: Options, notes: Notes, questions: list[Question] | None = None
) -> list[Series]:
    """Gives every column of the table its role, and adds any doubts to `questions`."""
    if table.length == 0:
        raise UnsuitableError(f"{table.name} has no rows of data. Export the output again.")
    resolver, doubts = Resolver(table, options, notes), list[Question]()
    _find_named(resolver)
    if table.with_role("event"):
        _find_runs_of_log(resolver)
    else:
        _find_clock(resolver, doubts)
        _find_runs(resolver)
    resolver.settle(stamps.detect, stays.detect)
    resolver.settle(*NO_OUTPUTS, truths.detect)
    resolver.settle(drifts.detect)
    resolver.settle(families.detect)
    resolver.settle(statistics.detect)
    resolver.finish()
    labels.read_as_numbers(table)
    doubts += [*summaries.doubt(resolver.draft), *resolver.questions()]
    runs = resolver.draft.runs
    resolver.revise(measured.detect)
    table.layout = table.layout or _layout(table, runs)
    series = logs.series_of(table, runs, options, notes, doubts)
    if not series:
        raise _no_output(table)
    if questions is not None:
        questions += doubts
    return series


def _no_output(table: Table) -> UnsuitableError:
    if empty := [c.name for c in table.columns if c.named and c.reason == blanks.EMPTY]:
        return UnsuitableError(
            f"{table.name} has no output in it: no row has a value of {listing(empty)}. Check "
            "that the model records it, and export the file again."
        )
    return UnsuitableError(
        f"{table.name} has no output in it: its columns "
        f"({listing(column.name for column in table.columns)}) hold only clocks, ids, settings "
        "or text. Export a measured quantity too, such as each entity's wait, or give a column "
        "the role output. If it is a log of events, give the roles entity, event and time."
    )


def _find_named(resolver: Resolver) -> None:
    table, notes = resolver.table, resolver.notes
    resolver.declare(declared.detect, blanks.detect)
    labels.read_as_numbers(table)
    resolver.settle(*NAMED)
    resolver.settle(key_names.vague)
    repairs.blank_unfinished(table, notes)
    repairs.fill_keys_down(table, notes)
    stray_rows.drop_labelled_totals(table, notes)
    stray_rows.drop_keyless(table, notes)
    resolver.settle(log_columns.detect)


def _find_runs_of_log(resolver: Resolver) -> None:
    """Its rows are put in order later, as its measures are derived."""
    table = resolver.table
    if not table.with_role("time"):
        raise ReadError(
            f"{table.name}: a log of events needs a clock. Give a column the role time."
        )
    resolver.settle(row_numbers.detect)
    resolver.runs = group_rows(table)


def _find_clock(resolver: Resolver, doubts: list[Question]) -> None:
    table, notes = resolver.table, resolver.notes
    resolver.settle(key_names.places)
    summaries.refuse_single_rows(resolver.draft)
    given = table.with_role("time")
    if len(given) > 1:
        shown = listing(column.name for column in given)
        raise ReadError(f"{table.name}: only one column can be the time, not {shown}.")
    if given and given[0].labels is not None:
        raise ReadError(
            f"{table.name}: the time column {given[0].name} holds text, not numbers or dates."
        )
    if not given:
        resolver.rule_out(calendar.join_day_and_hour(table, notes), "part of the clock")
        resolver.settle_clock(*CLOCKS)
    if clock := resolver.draft.clock:
        calendar.read_packed_dates(clock)
        doubts += doubt_sparse_clock(clock)
    summaries.refuse_sweep(resolver.draft)
    stray_rows.drop_strays(table, clock, notes)
    if resolver.draft.of_entities:
        repairs.drop_unfinished(table, notes)
    resolver.settle(row_numbers.detect)
    resolver.settle(serials.detect)


def _find_runs(resolver: Resolver) -> None:
    table, notes = resolver.table, resolver.notes
    order = resolver.draft.order
    promote_breaks(table, order, notes)
    resolver.settle_keys(*KEYS)
    stray_rows.drop_keyless(table, notes)
    summaries.refuse_design(resolver.draft)
    draft = resolver.draft
    sure_of_kind = (
        draft.of_entities
        or bool(table.irregular_kind)
        or resolver.options.kind not in (None, "per-period")
    )
    runs = order_runs(table, order, sure_of_kind, notes)
    agents = (c for c in table.with_role("entity") if draft.clock and not resolver.options.kind)
    if order and any(panels.is_panel(agent, order, runs[0]) for agent in agents):
        resolver.runs = runs
        resolver.settle(identifiers.detect)
        panels.average_agents(table, runs, notes)
        runs = order_runs(table, order, True, notes)
    if draft.clock is None:
        runs = [replace(run, times=None) for run in runs]  # entity numbers are not model time
    resolver.runs = runs
    summaries.refuse_single_rows(resolver.draft)


def _layout(table: Table, runs: list[Run]) -> str:
    if table.with_role("replication"):
        return "a row per replication" if table.turned else "a column per replication"
    if table.with_role("run-id"):
        return f"long table, replications by {table.with_role('run-id')[0].name}"
    if any(run.repeat for run in runs):
        return "stacked runs"
    return counted(len(table.parts), "run")
