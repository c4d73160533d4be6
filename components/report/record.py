"""The report's record: the data, the settings, the revisions, and how to verify them."""

import shlex
from collections.abc import Iterator, Mapping
from typing import Any

from warmuplab import __version__
from warmuplab.analysis.core.dataset import MadeBy
from warmuplab.analysis.study.records import BiasTestOutcome, Findings, MethodCut
from warmuplab.analysis.study.verifying import checked_word
from warmuplab.analysis.words.notes import listing
from warmuplab.analysis.words.numbers import count, number, percent
from warmuplab.components.report.blocks import Block, Column, Heading, Table, Text, facts, row
from warmuplab.components.report.phrases import (
    NOT_A_PROOF,
    decision_text,
    dropped_replications,
    fenced_name,
    isolated,
    name_list,
    passages,
    signing_time,
    succession_text,
    verdict_word,
)
from warmuplab.components.report.subject import Subject

DIRECTIONS = {"both": "a low or a high start", "low": "a low start", "high": "a high start"}
KINDS = {
    "per-period": "a row for each period",
    "per-entity": "a row for each customer or job",
    "state-change": "a row whenever it changes",
}
MOST_FILES = 50
MOST_DIFFERENCES = 100


def settings(subject: Subject) -> Iterator[Block]:
    data, choices, key = subject.data, subject.choices, subject.ordered[0]
    left_out = [name for name in data.outputs if name not in choices.counted]
    precision = f"±{percent(choices.precision, 4)} of the result"
    if choices.half_widths:
        own = [
            f"±{number(width)} for {subject.name(name)}"
            for name, width in choices.half_widths.items()
        ]
        others = [f"otherwise {precision}"] * (len(own) < len(data.outputs))
        precision = ", ".join(own + others)
    size = (
        f"{count(key.replications, 'replication')} of "
        f"{subject.timeline(key).describe(data.whole_run(key.name))}"
    )
    notes = dict.fromkeys(key.estimate.notes if key.estimate else ())
    definitions = {info.measure: info.definition for info in data.info.values() if info.definition}
    options = {name: value for name, value in data.options.items() if name != "measures"}
    yield Heading("Data and settings")
    yield facts(
        ("Data", size + (f" of {subject.name(key.name)}" if len(data.outputs) > 1 else "")),
        *_made_by(data.made_by),
        ("Read as", KINDS[data.kind] + (f"; {data.layout}" if data.layout else "")),
        ("Reading options", _listed(options) or "all detected automatically"),
        ("Notes on reading", "\n".join(data.notes)),
        ("Replications left out", "\n".join(dropped_replications(data, subject.assessment))),
        ("Measures", "\n".join(f"{name} = {text}" for name, text in definitions.items())),
        ("Notes on the estimate", "\n".join(notes)),
        (
            "Outputs left out",
            (left_out and f"{len(left_out):,}: {name_list(data, left_out)}") or "",
        ),
        ("Bias allowed", f"The start may shift a result by {percent(choices.tolerance, 4)}"),
        ("Bias tests", f"level {choices.alpha:g}, looking for {DIRECTIONS[choices.direction]}"),
        ("Wanted precision", f"{precision}, at 95% confidence"),
    )
    if data.sources:
        yield Heading("Source files", 2)
        yield Table(
            [Column("File", 1), Column("Bytes", numeric=True), Column("SHA-256")],
            [row(s.name, f"{s.size:,}", Text(s.sha256, "code")) for s in data.sources[:MOST_FILES]],
        )
    if len(data.sources) > MOST_FILES:
        yield Text(f"The first {MOST_FILES} of {len(data.sources):,} files.", "muted")
    yield from _method_settings(subject)


def _made_by(made: MadeBy | None) -> Iterator[tuple[str, str]]:
    if made:
        varied = "".join(f"; {name} = {', '.join(values)}" for name, values in made.vary.items())
        yield (
            "Made by",
            f"{shlex.join(made.command)}, with length = {number(made.length, 8)}{varied}",
        )
        yield "Seeds", listing(map(str, made.seeds), MOST_FILES)


def revisions(subject: Subject) -> Iterator[Block]:
    if subject.revision is None:
        return
    yield Heading("Revisions")
    for each in reversed(subject.revisions):
        here = " (this report)" if each is subject.revision else ""
        yield Heading(f"Revision {each.number}{here}", 2)
        decision = decision_text(subject.data, each.assessment)
        if each.assessment.adequacy:
            decision += f"; signed as {verdict_word(each.assessment.adequacy.verdict).lower()}"
        earlier = each.predecessor
        succession = succession_text(subject.data, each)
        yield facts(
            ("Warm-up", decision),
            ("Succeeds", Text(succession, small=earlier.fingerprint) if earlier else ""),
            ("Model", each.signature.model),
            ("Signed", f"{signing_time(each)} by {fenced_name(each.signature.by, 200)}"),
            *((label, isolated(text)) for label, text in passages(each)),
            ("Software", f"Warmup Lab {checked_word(each.product_version)}"),
            ("Fingerprint", Text(each.fingerprint, "code")),
        )
    yield Heading("Verifying this report", 2)
    yield Text(
        "Run “warmuplab verify” on the .warmup file. It checks the hashes of the data and of each "
        f"decision and the signed means, recomputes every verdict, and prints the fingerprint. "
        f"{NOT_A_PROOF}"
    )
    if subject.differences:
        yield Heading(f"What Warmup Lab {__version__} computes differently", 2)
        yield Table(
            [Column(share=1)], [row(str(each)) for each in subject.differences[:MOST_DIFFERENCES]]
        )
        if len(subject.differences) > MOST_DIFFERENCES:
            yield Text("The command lists the rest.", "muted")


def _method_settings(subject: Subject) -> Iterator[Block]:
    """All of the governing output's; of the others, only those that the user set."""
    assessment, choices = subject.assessment, subject.choices
    key = subject.ordered[0]
    several = len(assessment.outputs) > 1
    rows = []
    for findings in key, *(each for each in assessment.outputs if each is not key):
        for result in _results(findings):
            chosen = choices.settings_of(findings.name, result.method)
            shown = {
                name: value
                for name, value in result.settings.items()
                if name in chosen or name not in ("alpha", "direction")
            }
            if _listed(shown) and (findings is key or chosen):
                title = Text(
                    result.title, small="" if findings is key else subject.name(findings.name)
                )
                rows.append(row(title, _listed(shown), "changed" if chosen else "default"))
    yield Heading(
        "Settings of the methods" + (f" for {subject.name(key.name)}" if several else ""), 2
    )
    if several:
        yield Text("Other outputs use the defaults, except where they are named below.", "muted")
    yield Table([Column("Method or test", 2), Column("Settings", 3), Column()], rows)


def _results(findings: Findings) -> tuple[MethodCut | BiasTestOutcome, ...]:
    return (*findings.methods, *findings.tests)


def _listed(values: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{name.replace('_', ' ')} = {_value(value)}"
        for name, value in values.items()
        if value is not None
    )


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "(" + "; ".join(f"{name}: {each}" for name, each in value.items()) + ")"
    if isinstance(value, list):
        return "(" + "; ".join(map(str, value)) + ")"
    return number(value, 6) if isinstance(value, float) else str(value)
