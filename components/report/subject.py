"""A decision in words, the same on the pages, in reports and at the command line."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from warmuplab.analysis.core.choices import Choices, parse_choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.scenarios import short_name
from warmuplab.analysis.results.answer import PlainAnswer, answer
from warmuplab.analysis.results.summary import Analysis, analyze, check_choices
from warmuplab.analysis.study.assessing import assess
from warmuplab.analysis.study.opening import Study
from warmuplab.analysis.study.records import Assessment, Findings, Predecessor, Revision
from warmuplab.analysis.study.verifying import Verification
from warmuplab.analysis.words.names import spoken_measure, spoken_name
from warmuplab.analysis.words.numbers import count
from warmuplab.analysis.words.quantities import Quantity, WithInterval
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.report.phrases import doubts, fenced_name, isolated, verdict_word
from warmuplab.components.words.wording import OUTCOMES

MOST_NAMES = 3
GRAVITY = {"cannot-tell": 1, "too-short": 2}


class ChecklistLine(NamedTuple):
    """One check over all outputs. `warnings` has the outputs that gave each, the worst first."""

    name: str
    title: str
    passed: bool
    detail: str
    warnings: dict[str, list[str]]


@dataclass(frozen=True, eq=False)
class Subject:
    """An assessment of the data, and the `revision` that signed its decision, if any.

    Stored figures and sentences prove nothing, so `signed` assesses the decision anew, and only
    `differences` tells of them. `doubts` say why the revision is not verified.
    """

    data: Dataset
    assessment: Assessment
    revision: Revision | None = None
    revisions: Sequence[Revision] = ()
    differences: Sequence[str] = ()
    doubts: Sequence[str] = ()

    @classmethod
    def unsigned(cls, data: Dataset, choices: Choices, *, methods: bool = True) -> "Subject":
        """`choices` come from `decide`."""
        return cls(data.labelled(choices.names), assess(data, choices, methods=methods))

    @classmethod
    def signed(cls, study: Study, number: int | None = None) -> "Subject":
        """A revision of a study; by default the latest."""
        number = len(study.revisions) if number is None else number
        if not 1 <= number <= len(study.revisions):
            raise InputError(f"The study has no revision {number}.")
        verification = Verification.of(study)
        today = verification.found[number - 1]
        data = study.data if today.shown.checks else study.data.twin(questions=())
        signing = today.revision, study.revisions, today.differences, doubts(verification, today)
        return cls(data.labelled(today.shown.choices["names"]), today.shown, *signing)

    @cached_property
    def choices(self) -> Choices:
        return parse_choices(self.data, self.assessment.choices)

    @cached_property
    def analysis(self) -> Analysis:
        return analyze(self.data, self.choices)

    @cached_property
    def answer(self) -> PlainAnswer:
        return answer(self.data, self.choices)

    @cached_property
    def key(self) -> Findings:
        """The output that needs the longest warm-up, on which the evidence centres."""
        return self.assessment.neediest

    @cached_property
    def worst_first(self) -> list[Findings]:
        """By verdict and then by bias."""

        def badness(each: Findings) -> tuple[bool, int, float]:
            share, worst = each.adequacy.share if each.adequacy else None, self.assessment.adequacy
            decides = worst is not None and each.name == worst.output
            return decides, GRAVITY.get(each.verdict, 0), math.inf if share is None else abs(share)

        return sorted(self.assessment.outputs, key=badness, reverse=True)

    @cached_property
    def ordered(self) -> list[Findings]:
        return [self.key, *(each for each in self.worst_first if each is not self.key)]

    def timeline(self, output: str) -> Timeline:
        return Timeline.of(self.data, output, self.choices)

    def name(self, output: str, longest: int = 90) -> str:
        return fenced_name(spoken_name(self.data, output), longest)

    def names(self, outputs: Sequence[str]) -> str:
        shown = "; ".join(self.name(each, 50) for each in outputs[:MOST_NAMES])
        more = len(outputs) - MOST_NAMES
        return f"{shown} and {more:,} more" if more > 0 else shown

    def measure(self, output: str) -> str:
        return fenced_name(spoken_measure(self.data, output))

    def result(self, output: str, interval: WithInterval | None) -> str:
        return isolated(Quantity.of(self.data, output).interval(interval)) if interval else "none"

    def cut(self, output: str, cut: int | None) -> str:
        return self.timeline(output).say(cut) if cut else "none"

    def need(self, findings: Findings) -> str:
        """The warm-up that an output needs, or why it gives none."""
        if findings.need.warmup is not None:
            return self.cut(findings.name, findings.need.warmup)
        if findings.recommendation.warmup is None:
            return OUTCOMES.get(findings.recommendation.outcome, "Unknown")
        return verdict_word("cannot-tell")  # another output casts the doubt

    @property
    def extent(self) -> str:
        """Such as "5 replications of 400 days"."""
        length = self.timeline(self.key.name).describe(self.data.whole_run(self.key.name))
        return f"{count(self.key.replications, 'replication')} of {length}"

    @property
    def decision(self) -> str:
        """Such as "50 days", or "50 observations (model time 3,000), counted on queue"."""
        decision = self.assessment.decision
        if not decision.warmup:
            return "none"
        timeline = self.timeline(decision.output)
        if timeline.tells_time or len({each.cut for each in self.assessment.outputs}) == 1:
            return timeline.describe(decision.warmup)
        return f"{timeline.describe(decision.warmup)}, counted on {self.name(decision.output, 60)}"

    @property
    def headline(self) -> str:
        """On the key output, whichever the warm-up was set on."""
        if not self.assessment.decision.warmup:
            return "No warm-up"
        return f"Warm-up of {self.timeline(self.key.name).say(self.key.cut or 0)}"

    @property
    def recommendation(self) -> str:
        """The study's one recommendation, such as "98 days, for beds"."""
        need, name = self.need(self.key), self.name(self.key.name, 60)
        several = len(self.assessment.outputs) > 1
        if self.key.need.warmup is None:
            return f"none ({name}: {need.lower()})" if several else f"none ({need.lower()})"
        if self.key.need.warmup == 0:
            return "no warm-up"
        return f"{need}, for {name}" if several else need

    @property
    def dropped(self) -> list[str]:
        """Why replications were left out: each reason once, with its scenario if it has one."""
        found = (
            f"{short_name(info.scenario)}: {why}" if info.scenario else why
            for info in (self.data.info[each.name] for each in self.assessment.outputs)
            for why in info.dropped
        )
        return list(dict.fromkeys(found))

    def succession(self, earlier: Predecessor) -> str:
        """What a successor says of the study before it."""
        warmup, output = earlier.decision.warmup, earlier.decision.output
        verdict = verdict_word(check_choices(self.data, self.choices, warmup, output).verdict)
        model = f" of {fenced_name(earlier.model)}" if earlier.model else ""
        return (
            f"The study{model} that {fenced_name(earlier.by)} signed on {earlier.signed_at[:10]}. "
            f"Its warm-up ({self.cut(output, warmup)}), on these data: {verdict.lower()}."
        )

    @cached_property
    def checklist(self) -> list[ChecklistLine]:
        """Each finding is said once. The verdict comes first, after any doubt about the reading."""
        assessment, total = self.assessment, len(self.assessment.outputs)
        lines = [ChecklistLine(**vars(check), warnings={}) for check in assessment.checks]
        for check in sorted(self.worst_first[0].checks, key=lambda check: check.name != "bias"):
            warnings, detail = self._warnings(check.name), check.detail
            if check.name == "bias" and assessment.adequacy and self.choices.warmup is not None:
                detail = assessment.adequacy.explained
            elif warnings:
                detail, *others = warnings
                if check.name == "precision" and others:
                    more = count(sum(len(warnings[each]) for each in others), "other result")
                    detail += f" This check also warns of {more}."
            elif total > 1:
                detail = f"For all {total:,} results."
            lines.append(ChecklistLine(check.name, check.title, not warnings, detail, warnings))
        return lines

    @property
    def checklist_outcome(self) -> str:
        failed = sum(not line.passed for line in self.checklist)
        return count(failed, "warning") if failed else "all checks passed"

    def _warnings(self, name: str) -> dict[str, list[str]]:
        outputs = self.worst_first
        warnings: dict[str, list[str]] = {}
        for each in sorted(outputs, key=_noise, reverse=True) if name == "precision" else outputs:
            for check in each.checks:
                if check.name == name and not check.passed:
                    warnings.setdefault(check.detail, []).append(each.name)
        return warnings


def _noise(findings: Findings) -> float:
    found = findings.estimate
    return (found.half_width or 0) / abs(found.mean) if found and found.mean else 0
