"""Page one: all that a reader who goes no further needs."""

from collections.abc import Iterator

from warmuplab import __version__
from warmuplab.analysis.study.records import Findings, Revision
from warmuplab.analysis.study.verifying import is_suspect
from warmuplab.components.figures.catalogue import PLOTS
from warmuplab.components.report import phrases
from warmuplab.components.report.blocks import (
    VERDICT_TONES,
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
from warmuplab.components.report.charts import chart_for, close_up, curve_caution
from warmuplab.components.report.checks import checklist_outcome, summarise_checks
from warmuplab.components.report.drawing import HALF, TALL, draw
from warmuplab.components.report.onward import Onward
from warmuplab.components.report.overview import overview_in_brief
from warmuplab.components.report.phrases import clipped, isolated, named
from warmuplab.components.report.subject import Subject
from warmuplab.components.words.wording import count, cut_caution, percent

LONGEST_PASSAGE = 330
LONGEST_FINDING = 400


def status(subject: Subject) -> Text:
    if subject.revision is None:
        return Text("Not signed", "warn")
    if is_suspect(subject.revision, subject.differences):
        return Text("Not verified", "bad")
    if subject.revision.number < len(subject.revisions):
        return Text(f"Superseded by revision {len(subject.revisions)}", "warn")
    outcome = checklist_outcome(subject.assessment)
    if subject.assessment.warnings:
        return Text(f"Signed with {outcome}", "warn")
    if subject.adequacy().verdict != "enough":
        return Text("Signed, but see this version's verdict", "warn")
    return Text(f"Signed, {outcome}", "good")


def front_page(subject: Subject, onward: Onward) -> Iterator[Block]:
    yield _decision(subject)
    yield from _cautions(subject)
    size = TALL if len(subject.ordered) == 1 else HALF
    yield Plots([_series_plot(subject, size), _bias_plot(subject, size)])
    yield from overview_in_brief(subject)
    yield from onward.in_brief()
    yield Heading("Checklist", 2)
    yield Table(
        [Column(), Column(), Column(share=1)],
        [
            row(mark(line.passed), line.title, clipped(line.detail, LONGEST_FINDING))
            for line in summarise_checks(subject.assessment)
        ],
    )
    yield Heading("Sign-off", 2)
    if subject.revision is None:
        yield Text("This report is not signed. Nobody has taken responsibility for this warm-up.")
    else:
        yield _signature(subject, subject.revision)


def _decision(subject: Subject) -> Panel:
    assessment, key = subject.assessment, subject.ordered[0]
    several = len(assessment.outputs) > 1
    if assessment.decision.warmup is None:
        reason = key.need.reason
        if several:
            reason = f"{named(key.name)}: {reason} Any other output is shown at its own cut."
        return Panel("Finding", reason, "No warm-up can be recommended", "warn")
    headline = phrases.warmup_headline(subject.data, assessment)
    label, left = "Decision" if subject.revision else "Proposal", subject.adequacy()
    said = [*_deletion(subject, key), *_recommendation(subject, key)]
    if not subject.is_verdict_signed:
        return Panel(label, " ".join(said), headline, "warn" if assessment.warnings else "plain")
    headline += f": {phrases.VERDICT_ENDINGS.get(left.verdict, left.verdict)}"
    text = f"{_verdict(subject)}\n{' '.join(said)}"
    return Panel(label, text, headline, VERDICT_TONES.get(left.verdict, "warn"))


def _verdict(subject: Subject) -> str:
    allowed = percent(subject.choices.tolerance, 4)
    return f"{phrases.verdict_text(subject.adequacy())} The tolerance is {allowed}."


def _recommendation(subject: Subject, key: Findings) -> Iterator[str]:
    advice, assessment = key.recommendation, subject.assessment
    if key.need.warmup is None:
        whose = f"{phrases.spoken(key.name)}: " if len(assessment.outputs) > 1 else ""
        reason = (
            ""
            if subject.worst is key and subject.is_verdict_signed
            else f" {whose}{key.need.reason}"
        )
        yield f"The data support no recommendation.{reason}"
        return
    yield f"Recommended: {phrases.recommended_text(subject.data, assessment)}."
    if key.need.warmup != advice.warmup:
        yield isolated(key.need.reason)
    elif span := subject.timeline(key).span(advice.low, advice.high):
        yield f"The output settles after {span} (an 80% range)."


def _deletion(subject: Subject, key: Findings) -> Iterator[str]:
    counted, read = len(subject.assessment.outputs), len(subject.data.outputs)
    runs = "the run" if key.replications == 1 else f"each of {key.replications:,} replications"
    what = f"{key.observations:,} observations" + (
        f" of {phrases.spoken(key.name)}" if read > 1 else ""
    )
    kept, deleted = f"keeps all {what}", f"deletes the first {key.cut:,} of {what} from {runs}"
    yield f"It {deleted if key.cut else kept}."
    if counted < read:
        yield f"It was checked on {counted:,} of the {read:,} outputs."
    elif counted > 1:
        every = "both" if counted == 2 else f"all {counted:,}"
        yield f"The same warm-up applies to {every} outputs."
    if caution := cut_caution(key.cut or 0, key.observations):
        yield caution


def _cautions(subject: Subject) -> Iterator[Panel]:
    if not subject.is_verdict_signed:
        verdict = subject.adequacy().verdict
        label = f"Not signed: the verdict of Warmup Lab {__version__}"
        advised = phrases.recommended_text(subject.data, subject.judged)
        text = f"{phrases.verdict_word(verdict)}. {_verdict(subject)} Recommended now: {advised}."
        yield Panel(label, text, tone=VERDICT_TONES[verdict])
    if subject.revision and is_suspect(subject.revision, subject.differences):
        figures = count(len(subject.differences), "figure")
        text = f"{phrases.SUSPECT} The end of this report lists {figures}."
        yield Panel("Not reproduced", text, tone="bad")
    if dropped := phrases.dropped_replications(subject.data, subject.assessment):
        text = " ".join(f"{each.rstrip('.')}." for each in dropped)
        yield Panel("Replications left out", _abridged(text, "Data and settings"), tone="warn")


def _series_plot(subject: Subject, size: tuple[float, float]) -> Plot:
    key = subject.ordered[0]
    end = close_up(subject, key)
    caption = "The replications' mean and spread." if key.replications > 1 else "The one run."
    if subject.assessment.decision.warmup:
        caption += " The shaded stretch is deleted."
    if end:
        caption += f" The first {end:,} of {key.observations:,} observations."
    caption = f"{caption} {curve_caution(subject, key)}".strip()
    picture = draw(chart_for(subject, key, "series", end), size)
    return Plot(f"Time series: {named(key.name, 38)}", caption, picture)


def _bias_plot(subject: Subject, size: tuple[float, float]) -> Plot:
    worst, name = subject.worst, "bias_left"
    chart = chart_for(subject, worst, name, close_up(subject, worst))
    caption = "The worst case. " if len(subject.ordered) > 1 else ""
    if not chart.layers:
        name, caption = "welch", f"{caption}{chart.message}. "
        chart = chart_for(subject, worst, name)
    title = "Bias left" if name == "bias_left" else "Moving average"
    return Plot(
        f"{title}: {named(worst.name, 38)}", caption + PLOTS[name].look_for, draw(chart, size)
    )


def _signature(subject: Subject, revision: Revision) -> Table:
    when = (
        f"{phrases.signing_time(revision)}, revision {revision.number} of {len(subject.revisions)}"
    )
    if subject.differences and revision.product_version != __version__:
        when += (
            f". Signed with version {revision.product_version}, whose figures are shown; the end "
            f"of this report lists those that {__version__} computes differently."
        )
    succeeds: str | Text = ""
    if revision.predecessor:
        earlier = f"Fingerprint {revision.predecessor.fingerprint}"
        succeeds = Text(phrases.succession_text(subject.data, revision), small=earlier)
    return facts(
        ("Signed by", Text(revision.signature.by, "strong")),
        ("Date", when),
        *((label, _abridged(text, "Revisions")) for label, text in phrases.passages(revision)),
        ("Succeeds", succeeds),
        ("Fingerprint", Text(revision.fingerprint, "code")),
    )


def _abridged(text: str, section: str) -> str:
    rest = f" (in full under {section})" if len(text) > LONGEST_PASSAGE else ""
    return isolated(clipped(text, LONGEST_PASSAGE)) + rest
