"""For a reviewer: the plots, each method's answer, the settings and the revisions."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from warmuplab import __version__
from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.methods.shared.finding import WHY_INCONCLUSIVE
from warmuplab.analysis.study.records import BiasTestOutcome, Findings
from warmuplab.analysis.study.verifying import checked_word
from warmuplab.analysis.words import glossary
from warmuplab.analysis.words.notes import listing
from warmuplab.analysis.words.numbers import number, percent
from warmuplab.components.report import phrases
from warmuplab.components.report.blocks import Block, Column, Heading, Prose, Table, facts, figures
from warmuplab.components.report.plots import of_output
from warmuplab.components.report.subject import Subject
from warmuplab.components.words.wording import BIAS_OUTCOMES, p_value

MOST_IN_DETAIL = 24  # further outputs with plots and verdicts of their own
OUTPUTS_ACROSS = 6
MOST_FILES, MOST_DIFFERENCES = 50, 100
DIRECTIONS = {"both": "a low or a high start", "low": "a low start", "high": "a high start"}
KINDS = {
    "per-period": "a row for each period",
    "per-entity": "a row for each customer or job",
    "state-change": "a row whenever it changes",
}
TEST_CAUTION = (
    f"{glossary.BIAS} A test that finds none has not shown that none is left. On queues, most of "
    "these tests raise 2 to 6 times too many false alarms, and on large data they find bias too "
    "small to matter. So the verdict on page one rests on the size of the bias instead."
)


def plots(subject: Subject) -> Iterator[Block]:
    key, *others = subject.ordered[: MOST_IN_DETAIL + 1]
    yield Heading(f"Plots of {subject.name(key.name)}" if others else "Plots")
    yield from of_output(subject, key)
    if others:
        yield Heading("Plots of the other outputs")
        yield from _left_out(subject)
    for each in others:
        yield Heading(subject.name(each.name), 2)
        yield from of_output(subject, each)


def verdicts(subject: Subject) -> Iterator[Block]:
    key, *others = subject.ordered[: MOST_IN_DETAIL + 1]
    say, advice = subject.timeline(key.name).say, key.recommendation

    def answer(warmup: int | None) -> str:
        return "no answer" if warmup is None else say(warmup)

    yield Heading(f"Verdicts on {subject.name(key.name)}" if others else "Verdicts")
    yield Prose(
        "What each published method would delete. They often disagree, and many of them cut too "
        "little, so the recommendation is not a vote among them.",
        "muted",
    )
    reason = Prose(advice.reason, small=" ".join(advice.notes))
    rows = [[Prose("Recommendation", "strong"), Prose(answer(advice.warmup), "strong"), reason]]
    for each in key.methods:
        reason = Prose(each.reason, small=METHODS[each.method].summary)
        rows.append([Prose(each.title), Prose(answer(each.warmup)), reason])
    yield Table(["Method", *figures("Warm-up"), Column("Reason", 1)], rows)

    main = key.bias_check
    tests = [main, *(test for test in key.tests if test != main)] if main else key.tests
    deleted = key.cut if key.cut and key.estimate else 0
    yield Heading(f"Tests for bias after deleting {say(deleted)}", 2)
    columns: list[str | Column] = ["Test", *figures("Statistic", "p-value"), Column("Outcome", 1)]
    yield Table(columns, (_test_row(test, is_main=test is main) for test in tests))
    if any(test.outcome == "inconclusive" for test in tests):
        yield Prose(f"Inconclusive means that {WHY_INCONCLUSIVE}.", "muted")
    yield Prose(TEST_CAUTION, "muted")
    if others:
        yield Heading("Verdicts on the other outputs")
        yield Prose(
            "Warm-ups in observations, then each test's p-value at the cut, in bold where it finds "
            "bias. A dash means no answer.",
            "muted",
        )
        yield from _left_out(subject)
    for start in range(0, len(others), OUTPUTS_ACROSS):
        yield _side_by_side(subject, others[start : start + OUTPUTS_ACROSS])


def _left_out(subject: Subject) -> Iterator[Block]:
    if len(subject.ordered) > MOST_IN_DETAIL + 1:
        shown = f"The worst {MOST_IN_DETAIL} of {len(subject.ordered) - 1:,}"
        yield Prose(f"{shown}. The Sign off page exports the rest.", "muted")


def _test_row(test: BiasTestOutcome, *, is_main: bool) -> list[str | Prose]:
    outcome, why = BIAS_OUTCOMES[test.outcome], test.reason if test.p_value is None else ""
    return [
        Prose(f"Main test: {test.title}", "strong") if is_main else test.title,
        "–" if test.statistic is None else number(test.statistic, 3),
        _probability(test),
        Prose(outcome, "warn") if test.outcome == "bias" else Prose(outcome, small=why),
    ]


def _probability(test: BiasTestOutcome) -> str:
    """Such as "0.03" or "< 0.001"."""
    return "–" if test.p_value is None else p_value(test.p_value).lstrip("p= ")


def _side_by_side(subject: Subject, outputs: Sequence[Findings]) -> Table:
    def cut(warmup: int | None) -> str:
        return "–" if warmup is None else f"{warmup:,}"

    def column(findings: Findings) -> Iterator[str | Prose]:
        yield Prose(cut(findings.need.warmup), "strong")
        yield from (cut(each.warmup) for each in findings.methods)
        for test in findings.tests:
            yield Prose(_probability(test), "strong" if test.outcome == "bias" else "plain")

    titles = ["Recommendation", *(each.title for each in subject.key.methods + subject.key.tests)]
    across = [Column(subject.name(each.name, 40), 1, numeric=True) for each in outputs]
    return Table(["Method or test", *across], zip(titles, *map(column, outputs), strict=True))


def settings(subject: Subject) -> Iterator[Block]:
    data, choices, key = subject.data, subject.choices, subject.key
    whose = f" of {subject.name(key.name)}" if len(data.outputs) > 1 else ""
    values: dict[str, str | Prose] = {"Data": subject.extent + whose}
    if made := data.made_by:
        varied = "".join(f"; {name} = {', '.join(levels)}" for name, levels in made.vary.items())
        length = number(made.length, 8)
        values["Made by"] = f"{shlex.join(made.command)}, with length = {length}{varied}"
        values["Seeds"] = listing(map(str, made.seeds), MOST_FILES)
    definitions = {info.measure: info.definition for info in data.info.values() if info.definition}
    left_out = [name for name in data.outputs if name not in choices.counted]
    notes, widths = dict.fromkeys(key.estimate.notes if key.estimate else ()), choices.half_widths
    precision = [f"±{number(widths[name])} for {subject.name(name)}" for name in widths]
    if len(precision) < len(data.outputs):
        share = f"±{percent(choices.precision, 4)} of the result"
        precision.append(f"otherwise {share}" if precision else share)
    values |= {
        "Read as": KINDS[data.kind] + (f"; {data.layout}" if data.layout else ""),
        "Reading options": _listed(data.options, but={"measures"}) or "all detected automatically",
        "Notes on reading": "\n".join(data.notes),
        "Replications left out": "\n".join(subject.dropped),
        "Measures": "\n".join(f"{name} = {text}" for name, text in definitions.items()),
        "Notes on the estimate": "\n".join(notes),
        "Outputs left out": f"{len(left_out):,}: {subject.names(left_out)}" if left_out else "",
        "Bias allowed": f"The start may shift a result by {percent(choices.tolerance, 4)}",
        "Bias tests": f"level {choices.alpha:g}, looking for {DIRECTIONS[choices.direction]}",
        "Wanted precision": f"{', '.join(precision)}, at 95% confidence",
    }
    yield from (Heading("Data and settings"), facts(values))
    if files := data.sources[:MOST_FILES]:
        yield Heading("Source files", 2)
        rows = [(file.name, f"{file.size:,}", Prose(file.sha256, "code")) for file in files]
        yield Table([Column("File", 1), *figures("Bytes"), "SHA-256"], rows)
    if len(data.sources) > MOST_FILES:
        yield Prose(f"The first {MOST_FILES} of {len(data.sources):,} files.", "muted")
    if len(subject.ordered) > 1:
        yield Heading(f"Settings of the methods for {subject.name(key.name)}", 2)
        yield Prose("Other outputs use the defaults, except where they are named below.", "muted")
    else:
        yield Heading("Settings of the methods", 2)
    yield Table([Column("Method or test", 2), Column("Settings", 3), ""], _method_settings(subject))


def _method_settings(subject: Subject) -> Iterator[list[str | Prose]]:
    """All the key output's; of the others, only those that the user set."""
    for findings in subject.ordered:
        whose = "" if findings is subject.key else subject.name(findings.name)
        for result in findings.methods + findings.tests:
            chosen = subject.choices.settings_of(findings.name, result.method)
            said_above = {"alpha", "direction"} - chosen.keys()
            shown = _listed(result.settings, but=said_above)
            if shown and (chosen or findings is subject.key):
                yield [Prose(result.title, small=whose), shown, "changed" if chosen else "default"]


def _listed(values: Mapping[str, Any], but: set[str]) -> str:
    given = (name for name, value in values.items() if value is not None and name not in but)
    return ", ".join(f"{name.replace('_', ' ')} = {_value(values[name])}" for name in given)


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "(" + "; ".join(f"{name}: {each}" for name, each in value.items()) + ")"
    if isinstance(value, list):
        return "(" + "; ".join(map(str, value)) + ")"
    return number(value, 6) if isinstance(value, float) else str(value)


def revisions(subject: Subject) -> Iterator[Block]:
    yield Heading("Revisions")
    for each in reversed(subject.revisions):
        here = " (this report)" if each is subject.revision else ""
        signed, earlier = Subject(subject.data, each.assessment), each.predecessor
        warmup, by = signed.decision, phrases.fenced_name(each.signature.by, 200)
        if each.assessment.adequacy:
            warmup += f"; signed as {phrases.verdict_word(each.assessment.verdict).lower()}"
        yield Heading(f"Revision {each.number}{here}", 2)
        values: dict[str, str | Prose] = {"Warm-up": warmup}
        if earlier:
            values["Succeeds"] = Prose(signed.succession(earlier), small=earlier.fingerprint)
        values["Model"] = each.signature.model
        values["Signed"] = f"{phrases.signing_time(each)} by {by}"
        values |= {label: phrases.isolated(text) for label, text in phrases.passages(each)}
        values["Software"] = f"Warmup Lab {checked_word(each.product_version)}"
        yield facts(values | {"Fingerprint": Prose(each.fingerprint, "code")})
    yield Heading("Verifying this report", 2)
    yield Prose(
        "Run “warmuplab verify” on the .warmup file. It checks the hashes of the data and of each "
        "decision and the signed means, recomputes every verdict, and prints the fingerprint. "
        + phrases.NOT_A_PROOF
    )
    if subject.differences:
        yield Heading(f"What Warmup Lab {__version__} computes differently", 2)
        yield Table([Column(share=1)], ([each] for each in subject.differences[:MOST_DIFFERENCES]))
    if len(subject.differences) > MOST_DIFFERENCES:
        yield Prose("The command lists the rest.", "muted")
