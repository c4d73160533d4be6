"""Page one: all that a reader who goes no further needs."""

from collections.abc import Iterator, Sequence

from warmuplab import __version__
from warmuplab.analysis.study.records import Findings, Revision
from warmuplab.components.report.blocks import (
    Block,
    Column,
    Heading,
    Panel,
    Plot,
    Plots,
    Table,
    Text,
    facts,
    mark,
    row,
)
from warmuplab.components.report.charts import chart_for, close_up
from warmuplab.components.report.drawing import TALL, WIDE, draw
from warmuplab.components.report.phrases import (
    advice_text,
    checklist_outcome,
    clipped,
    interval_text,
    isolated,
    named,
    signing_time,
    summarise_checks,
)
from warmuplab.components.report.subject import Subject
from warmuplab.components.wording import count

MOST_OUTPUTS = 4
LONGEST_PASSAGE = 330


def status(subject: Subject) -> Text:
    if subject.revision is None:
        return Text("Not signed", "warn")
    if subject.revision.number < len(subject.revisions):
        return Text(f"Superseded by revision {len(subject.revisions)}", "warn")
    outcome = checklist_outcome(subject.assessment)
    if subject.assessment.warnings:
        return Text(f"Signed with {outcome}", "warn")
    return Text(f"Signed, {outcome}", "good")


def front_page(subject: Subject) -> Iterator[Block]:
    assessment = subject.assessment
    yield _decision(subject)
    if subject.differences:
        yield Panel(
            "Not reproduced",
            f"Warmup Lab {__version__} computes {count(len(subject.differences), 'figure')} "
            "differently. This report shows the signed figures, and lists the differences at "
            "its end.",
            tone="warn",
        )
    yield Plots([_key_plot(subject)])
    yield Heading("Estimated mean, with its 95% confidence interval", 2)
    others = [each for each in assessment.outputs if each is not assessment.governing]
    shown = [assessment.governing, *others][:MOST_OUTPUTS]
    yield estimates(subject, shown, longest_name=48)
    if len(shown) < len(assessment.outputs):
        yield Text(f"The next page lists all {len(assessment.outputs):,} outputs.", "muted")
    yield Heading("Checklist", 2)
    yield Table(
        [Column(), Column(), Column(share=1)],
        [row(mark(c.passed), c.title, c.detail) for c in summarise_checks(assessment)],
    )
    yield Heading("Sign-off", 2)
    if subject.revision is None:
        yield Text("This report is not signed. Nobody has taken responsibility for this warm-up.")
    else:
        yield _signature(subject.revision, len(subject.revisions))


def estimates(subject: Subject, outputs: Sequence[Findings], longest_name: int) -> Table:
    headings = "Deleted", "Recommended", "With the cut", "Without the cut"
    rows = []
    for each in outputs:
        timeline = subject.timeline(each)
        deleted = "none" if each.cut is None else f"{each.cut:,} of {each.observations:,}"
        advised = each.recommendation.warmup
        rows.append(
            row(
                named(each.name, longest_name),
                deleted,
                advice_text(each.recommendation, timeline) if advised is None else f"{advised:,}",
                Text(interval_text(each.estimate), "strong"),
                interval_text(each.uncut),
            )
        )
    return Table([Column("Output", 1), *(Column(h, numeric=True) for h in headings)], rows)


def passages(revision: Revision) -> list[tuple[str, str]]:
    """What the signer wrote, by label."""
    against = "Why signed despite the warnings" if revision.assessment.warnings else "Note"
    return [("Rationale", revision.signature.rationale), (against, revision.signature.note)]


def _decision(subject: Subject) -> Panel:
    assessment = subject.assessment
    key, warmup = assessment.governing, assessment.decision.warmup
    timeline, advice = subject.timeline(key), key.recommendation
    several, read = len(assessment.outputs) > 1, len(subject.data.outputs)
    if warmup is None:
        reason = f"{named(key.name)}: {advice.reason}" if several else advice.reason
        if several:
            reason += " Any other output is shown at its own recommended cut."
        return Panel("Finding", reason, "No warm-up can be recommended", "warn")
    runs = "the run" if key.replications == 1 else f"each of {key.replications:,} replications"
    what = f" of {named(key.name)}" if read > 1 else ""
    if warmup == 0:
        sentences = [f"Keep all {key.observations:,} observations{what} in {runs}."]
    else:
        sentences = [f"Delete the first {warmup:,} of {key.observations:,} observations{what}"]
        sentences.append(f"from {runs}.")
    if len(assessment.outputs) < read:
        sentences.append(f"It was checked on {len(assessment.outputs):,} of the {read:,} outputs.")
    elif several:
        sentences.append(f"The same warm-up applies to {len(assessment.outputs):,} outputs.")
    if advice.warmup is None:
        sentences.append(f"The data support no recommendation. {advice.reason}")
    elif advice.high:
        ends = f"{advice.low:,} to {timeline.steps(advice.high)}"
        sentences.append(f"The transient is estimated to end after {ends} (an 80% range).")
    headline = f"Warm-up of {timeline.describe(warmup)}" if warmup else "No warm-up"
    return Panel("Decision" if subject.revision else "Proposal", " ".join(sentences), headline)


def _key_plot(subject: Subject) -> Plot:
    key = subject.assessment.governing
    end = close_up(key)
    caption = "The replications' mean and spread." if key.replications > 1 else "The one run."
    if subject.assessment.decision.warmup:
        caption += " The shaded stretch left of the solid line is deleted."
    if end:
        caption += f" The first {end:,} of {key.observations:,} observations are shown."
    size = TALL if len(subject.assessment.outputs) <= 2 else WIDE
    picture = draw(chart_for(subject, key, "series", end), size)
    return Plot(f"Time series: {named(key.name, 80)}", caption, picture)


def _signature(revision: Revision, revisions: int) -> Table:
    written = []
    for label, text in passages(revision):
        long = len(text) > LONGEST_PASSAGE
        rest = " (in full under Revisions)" if long else ""
        written.append((label, isolated(clipped(text, LONGEST_PASSAGE)) + rest))
    return facts(
        ("Signed by", Text(revision.signature.by, "strong")),
        ("Date", f"{signing_time(revision)}, revision {revision.number} of {revisions}"),
        *written,
        ("Fingerprint", Text(revision.fingerprint, "code")),
    )
