"""Page one: all that someone who must accept the study needs."""

from collections.abc import Iterator

from warmuplab import __version__
from warmuplab.analysis.study.records import Revision
from warmuplab.analysis.study.verifying import checked_word, verdict_said
from warmuplab.analysis.warmup.judge import clearest
from warmuplab.analysis.words import glossary
from warmuplab.analysis.words.names import spoken_measure
from warmuplab.analysis.words.notes import shorten
from warmuplab.analysis.words.numbers import count
from warmuplab.components.report import phrases
from warmuplab.components.report.blocks import (
    VERDICT_TONES,
    Block,
    Captioned,
    Heading,
    Panel,
    Plots,
    Table,
    Text,
    facts,
)
from warmuplab.components.report.charts import course_chart, curve_caution
from warmuplab.components.report.checks import checklist_outcome, summarise_checks
from warmuplab.components.report.drawing import WIDE, draw
from warmuplab.components.report.onward import Onward
from warmuplab.components.report.overview import overview_in_brief
from warmuplab.components.report.phrases import fenced_name, isolated
from warmuplab.components.report.subject import Subject
from warmuplab.components.words.wording import cut_caution

LONGEST_PASSAGE = 330
LONGEST_FINDING = 400


def status(subject: Subject) -> Text:
    if subject.revision is None:
        return Text("Not signed", "warn")
    if subject.doubts:
        return Text("Not verified", "bad")
    if subject.revision.number < len(subject.revisions):
        return Text(f"Superseded by revision {len(subject.revisions)}", "warn")
    outcome = checklist_outcome(subject.assessment)
    if subject.assessment.warnings:
        return Text(f"Signed with {outcome}", "warn")
    return Text(f"Signed, {outcome}", "good")


def front_page(subject: Subject, onward: Onward) -> Iterator[Block]:
    yield Text(f"{glossary.WARMUP} {glossary.REPLICATION}", "muted")
    if subject.doubts:
        doubts = [shorten(each, LONGEST_FINDING) for each in subject.doubts]
        yield Panel("Not verified", isolated(" ".join([*doubts, phrases.REVISE])), tone="bad")
    yield _decision(subject)
    yield Plots([_start_up_plot(subject)])
    yield from overview_in_brief(subject)
    yield from onward.in_brief()
    yield from _warnings(subject, onward)
    yield Heading("Sign-off", 2)
    if subject.revision is None:
        yield Text("This report is not signed. Nobody has taken responsibility for this warm-up.")
    else:
        yield _signature(subject, subject.revision)


def _decision(subject: Subject) -> Panel:
    found, key = subject.answer, subject.ordered[0]
    if found.verdict is None:
        return Panel("Finding", isolated(found.details), found.headline, "warn")
    label = "Decision" if subject.revision else "Proposal"
    label += f": {phrases.warmup_headline(subject.data, subject.assessment).lower()}"
    runs = (
        f"{count(key.replications, 'replication')} of "
        f"{subject.timeline(key).say(subject.data.whole_run(key.name))}"
    )
    counted, read = len(subject.assessment.outputs), len(subject.data.outputs)
    only = f", and on {counted:,} of the {read:,} outputs" if counted < read else ""
    basis = f"This rests on {runs}{only}. {cut_caution(key.cut or 0, key.observations)}"
    text = isolated(f"{found.details} {basis}".strip())
    return Panel(label, text, found.headline, VERDICT_TONES[found.verdict])


def _start_up_plot(subject: Subject) -> Captioned:
    shown = subject.assessment.of(clearest(subject.data, subject.choices.counted))
    caption = "Averaged over the replications." if shown.replications > 1 else "The one run."
    if subject.assessment.decision.warmup:
        caption += " The shaded stretch is the warm-up, which is left out."
    title = f"How {fenced_name(spoken_measure(subject.data, shown.name))} starts up"
    picture = draw(course_chart(subject, shown), WIDE)
    return Captioned(title, f"{caption} {curve_caution(subject, shown)}".strip(), picture)


def _warnings(subject: Subject, onward: Onward) -> Iterator[Block]:
    """The decision above has already said what is wrong with the warm-up itself."""
    lines = summarise_checks(subject.assessment)
    said = [line.detail for line in lines if not line.passed and line.name != "bias"]
    if dropped := phrases.dropped_replications(subject.data, subject.assessment):
        said.append("Replications left out: " + " ".join(f"{why.rstrip('.')}." for why in dropped))
    if said or onward.next_run:
        yield Heading("What to do next", 2)
    for warning in said:
        yield Panel("", isolated(shorten(warning, LONGEST_FINDING)), tone="warn")
    if onward.next_run:
        yield Text(isolated(shorten(onward.next_run, LONGEST_FINDING)))


def _signature(subject: Subject, revision: Revision) -> Table:
    when = phrases.signing_time(revision)
    signed, today = revision.assessment.adequacy, subject.adequacy().verdict
    recomputed = ""
    if subject.differences or signed is None:
        verdict = f"as “{verdict_said(signed.verdict)}”" if signed else "with no verdict"
        recomputed = (
            f"Version {checked_word(revision.product_version)} signed this {verdict}. This report "
            f"shows what version {__version__} finds: “{verdict_said(today)}”. "
            f"“warmuplab verify” lists the {count(len(subject.differences), 'figure')} that differ."
        )
    succeeds: str | Text = ""
    if revision.predecessor:
        earlier = f"Fingerprint {revision.predecessor.fingerprint}"
        succeeds = Text(phrases.succession_text(subject.data, revision), small=earlier)
    return facts(
        ("Signed by", Text(revision.signature.by, "strong")),
        ("Date", f"{when}, revision {revision.number} of {len(subject.revisions)}"),
        ("Then and now", recomputed),
        *((label, _abridged(text)) for label, text in phrases.passages(revision)),
        ("Succeeds", succeeds),
        ("Fingerprint", Text(revision.fingerprint, "code", "It changes if the study is changed.")),
    )


def _abridged(text: str) -> str:
    rest = " (the full report has all of it)" if len(text) > LONGEST_PASSAGE else ""
    return isolated(shorten(text, LONGEST_PASSAGE)) + rest
