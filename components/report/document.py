"""The whole report. Page one holds all that someone who must accept the study needs."""

from collections.abc import Iterator, Sequence

from warmuplab import __version__
from warmuplab.analysis.core.scenarios import short_name
from warmuplab.analysis.results.comparison import Comparison
from warmuplab.analysis.results.next_run import NextRun
from warmuplab.analysis.results.ranking import ranking
from warmuplab.analysis.study.records import Revision
from warmuplab.analysis.study.verifying import checked_word, verdict_said
from warmuplab.analysis.words import glossary
from warmuplab.analysis.words.notes import shorten
from warmuplab.analysis.words.numbers import count
from warmuplab.components.report import blocks, evidence, paragraph, plots, results
from warmuplab.components.report.blocks import Block, Column, Heading, Inset, Plots, Prose, Table
from warmuplab.components.report.phrases import fenced_name, isolated, passages, signing_time
from warmuplab.components.report.subject import Subject
from warmuplab.components.words.results import result_rows
from warmuplab.components.words.wording import cut_caution

Comparisons = Sequence[Comparison]
FORMATS = {"pdf": blocks.to_pdf, "html": blocks.to_html}
PAGE_ONE_ROWS, PAGE_TWO_ROWS, PAGE_ONE_RANKINGS = 6, 26, 4
LONGEST_PASSAGE, LONGEST_FINDING = 330, 400


def compose(subject: Subject, *, brief: bool = False) -> blocks.Report:
    """A brief one has page one, and a second only for results that did not fit there."""
    comparisons, plan = results.compared(subject), results.planned(subject)
    state = "Not signed"
    if revision := subject.revision:
        state = f"Revision {revision.number}, fingerprint {revision.fingerprint[:16]}…"
    return blocks.Report(
        title=shorten(_title(subject), 200),
        status=_status(subject),
        footer=f"{state}  ·  Made with Warmup Lab {__version__}",
        front=list(_page_one(subject, comparisons, plan)),
        body=list(_page_two(subject, comparisons) if brief else _body(subject, comparisons, plan)),
        brief=brief,
    )


def _page_one(subject: Subject, comparisons: Comparisons, plan: NextRun | None) -> Iterator[Block]:
    yield Prose(f"{glossary.WARMUP} {glossary.REPLICATION}", "muted")
    if subject.doubts:
        doubts = " ".join(shorten(each, LONGEST_FINDING) for each in subject.doubts)
        yield Inset("Not verified", isolated(doubts), tone="bad")
    yield _decision(subject)
    yield Plots([plots.start_up(subject)])

    table, more = _results(subject, 0, PAGE_ONE_ROWS)
    said = glossary.INTERVAL
    if subject.assessment.verdict != "enough":
        said += " A marked result is, or may be, shifted by the start of the run."
    yield from (Heading("Results", 2), table)
    yield Prose(f"{said} The next page has more results." if more > 0 else said, "muted")
    yield from _rankings(subject, "How the scenarios differ", comparisons[:PAGE_ONE_RANKINGS])

    # The decision above has already said what is wrong with the warm-up itself.
    failed = (line for line in subject.checklist if not line.passed)
    warnings = [line.detail for line in failed if line.name != "bias"]
    if subject.dropped:
        reasons = " ".join(f"{why.rstrip('.')}." for why in subject.dropped)
        warnings.append(f"Replications left out: {reasons}")
    if warnings or (plan and not plan.enough):
        yield Heading("What to do next", 2)
    for warning in warnings:
        yield Inset("", isolated(shorten(warning, LONGEST_FINDING)), tone="warn")
    if plan and not plan.enough:
        yield Prose(isolated(shorten(results.plan_text(subject, plan), LONGEST_FINDING)))

    yield Heading("Sign-off", 2)
    if subject.revision:
        yield _signature(subject, subject.revision)
    else:
        yield Prose("This report is not signed. Nobody has taken responsibility for this warm-up.")


def _page_two(subject: Subject, comparisons: Comparisons) -> Iterator[Block]:
    table, more = _results(subject, PAGE_ONE_ROWS, PAGE_ONE_ROWS + PAGE_TWO_ROWS)
    if table.rows:
        yield from (Heading("More results"), table)
    if more > 0:
        yield Prose(f"The full report has the other {more:,}.", "muted")
    yield from _rankings(subject, "More differences", comparisons[PAGE_ONE_RANKINGS:])


def _body(subject: Subject, comparisons: Comparisons, plan: NextRun | None) -> Iterator[Block]:
    yield from results.every_result(subject)
    yield from results.checklist(subject)
    yield from results.overlays(subject)
    if comparisons:
        yield from results.differences(subject, comparisons)
    if plan:
        yield from results.plan_in_full(subject, plan)
    yield from evidence.plots(subject)
    yield from evidence.verdicts(subject)
    yield from evidence.settings(subject)
    yield from paragraph.methods_section(subject)
    if subject.revision:
        yield from evidence.revisions(subject)


def _title(subject: Subject) -> str:
    if subject.revision and subject.revision.signature.model:
        return subject.revision.signature.model
    first, *others = [source.name for source in subject.data.sources] or ["Simulation output"]
    return f"{first} and {len(others):,} more" if others else first


def _status(subject: Subject) -> Prose:
    if subject.revision is None:
        return Prose("Not signed", "warn")
    if subject.doubts:
        return Prose("Not verified", "bad")
    if subject.revision.number < len(subject.revisions):
        return Prose(f"Superseded by revision {len(subject.revisions)}", "warn")
    if subject.assessment.warnings:
        return Prose(f"Signed with {subject.checklist_outcome}", "warn")
    return Prose(f"Signed, {subject.checklist_outcome}", "good")


def _decision(subject: Subject) -> Inset:
    found, key = subject.answer, subject.key
    if found.verdict is None:
        return Inset("Finding", isolated(found.details), found.headline, "warn")
    label = f"{'Decision' if subject.revision else 'Proposal'}: {subject.headline.lower()}"
    length = subject.timeline(key.name).say(subject.data.whole_run(key.name))
    basis = f"This rests on {count(key.replications, 'replication')} of {length}"
    if len(subject.ordered) < len(subject.data.outputs):
        basis += f", and on {len(subject.ordered):,} of the {len(subject.data.outputs):,} outputs"
    text = f"{found.details} {basis}. {cut_caution(key.cut or 0, key.observations)}".strip()
    return Inset(label, isolated(text), found.headline, blocks.VERDICT_TONES[found.verdict])


def _results(subject: Subject, start: int, end: int) -> tuple[Table, int]:
    """Those rows of the results, and how many follow. The worst lead, unless page one holds all."""
    grid, rows = result_rows(subject.data, subject.choices.counted), []
    if len(grid.rows) > PAGE_ONE_ROWS:
        grid = result_rows(subject.data, (each.name for each in subject.ordered))
    for outputs in grid.rows[start:end]:
        first = next(filter(None, outputs))
        label = subject.measure(first) if grid.scenarios else subject.name(first)
        rows.append([Prose(label), *(results.marked_result(subject, name) for name in outputs)])
    across = [Column(fenced_name(short_name(each), 30), 1) for each in grid.scenarios]
    return Table([Column(share=0.9), *(across or [Column(share=2)])], rows), len(grid.rows) - end


def _rankings(subject: Subject, heading: str, comparisons: Comparisons) -> Iterator[Block]:
    if comparisons:
        yield Heading(heading, 2)
    for each in comparisons:
        said = ranking(subject.data, each)
        if each.depends_on_warmup:
            said += " A shorter or longer warm-up could change the comparison."
        yield Prose(isolated(said))


def _signature(subject: Subject, revision: Revision) -> Table:
    values: dict[str, str | Prose] = {
        "Signed by": Prose(revision.signature.by, "strong"),
        "Date": f"{signing_time(revision)}, revision {revision.number} of {len(subject.revisions)}",
    }
    signed, today = revision.assessment.adequacy, verdict_said(subject.assessment.verdict)
    if subject.differences or signed is None:
        verdict = f"as “{verdict_said(signed.verdict)}”" if signed else "with no verdict"
        values["Then and now"] = (
            f"Version {checked_word(revision.product_version)} signed this {verdict}. This report "
            f"shows what version {__version__} finds: “{today}”. "
            f"“warmuplab verify” lists the {count(len(subject.differences), 'figure')} that differ."
        )
    for label, text in passages(revision):
        rest = " (the full report has all of it)" if len(text) > LONGEST_PASSAGE else ""
        values[label] = isolated(shorten(text, LONGEST_PASSAGE)) + rest
    if earlier := revision.predecessor:
        fingerprint = f"Fingerprint {earlier.fingerprint}"
        values["Succeeds"] = Prose(subject.succession(earlier), small=fingerprint)
    meaning = "It changes if the study is changed."
    return blocks.facts(values | {"Fingerprint": Prose(revision.fingerprint, "code", meaning)})
