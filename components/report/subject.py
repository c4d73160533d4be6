"""What a report or an export is about: a signed revision, or a decision not yet signed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from warmuplab.analysis.core.choices import Choices, parse_choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.results.summary import Analysis, analyze
from warmuplab.analysis.study import Study
from warmuplab.analysis.study.assessing import assess, judge
from warmuplab.analysis.study.records import Adequacy, Assessment, Findings, Revision
from warmuplab.analysis.study.verifying import Difference, recompute
from warmuplab.analysis.warmup.check_result import Check
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.report.phrases import worst_first


@dataclass(frozen=True, eq=False)
class Subject:
    """Figures come from `assessment`, and curves from `analysis`.

    `judged` has the verdicts on the warm-up. It is `assessment`, unless that was signed in
    format 1, without any: then it is this version's.
    """

    data: Dataset
    choices: Choices
    assessment: Assessment
    judged: Assessment
    analysis: Analysis
    revision: Revision | None = None
    revisions: Sequence[Revision] = ()
    differences: Sequence[Difference] = ()

    @classmethod
    def unsigned(cls, data: Dataset, choices: Choices, *, methods: bool = True) -> "Subject":
        """`choices` come from `decide`."""
        analysis = analyze(data, choices)
        assessment = assess(data, choices, analysis, methods=methods)
        return cls(data, choices, assessment, assessment, analysis)

    @classmethod
    def signed(cls, study: Study, number: int | None = None) -> "Subject":
        """A revision of a study; by default the latest."""
        number = len(study.revisions) if number is None else number
        if not 1 <= number <= len(study.revisions):
            raise InputError(f"The study has no revision {number}.")
        revision = study.revisions[number - 1]
        signed = revision.assessment
        now = recompute(study.data, signed)
        is_judged = signed.adequacy and all(each.adequacy for each in signed.outputs)
        return cls(
            study.data,
            parse_choices(study.data, signed.choices),
            signed,
            signed if is_judged else now.assessment,
            now.analysis,
            revision,
            study.revisions,
            now.differences,
        )

    @property
    def title(self) -> str:
        if self.revision and self.revision.signature.model:
            return self.revision.signature.model
        files = [source.name for source in self.data.sources]
        more = f" and {len(files) - 1:,} more" if len(files) > 1 else ""
        return files[0] + more if files else "Simulation output"

    @property
    def is_verdict_signed(self) -> bool:
        return self.judged is self.assessment

    @cached_property
    def check(self) -> Check:
        return judge(self.data, self.choices)

    @cached_property
    def ordered(self) -> list[Findings]:
        """The output that needs the longest warm-up, and then the others, the worst first."""
        signed = {each.name: each for each in self.assessment.outputs}
        names = [self.assessment.neediest.name, *(each.name for each in worst_first(self.judged))]
        return [signed[name] for name in dict.fromkeys(names)]

    @property
    def worst(self) -> Findings:
        return self.assessment.of(self.adequacy().output)

    def adequacy(self, findings: Findings | None = None) -> Adequacy:
        """The verdict on one output, or on the whole study."""
        found = (self.judged.of(findings.name) if findings else self.judged).adequacy
        assert found is not None
        return found

    def timeline(self, findings: Findings) -> Timeline:
        return Timeline.of(self.data, findings.name, self.choices)
