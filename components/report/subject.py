"""What a report or an export is about: a signed revision, or a decision not yet signed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from warmuplab.analysis.core.choices import Choices, parse_choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.results.answer import PlainAnswer, answer
from warmuplab.analysis.results.summary import Analysis, analyze
from warmuplab.analysis.study.assessing import assess
from warmuplab.analysis.study.opening import Study
from warmuplab.analysis.study.records import Adequacy, Assessment, Findings, Revision
from warmuplab.analysis.study.verifying import Difference, Verification
from warmuplab.analysis.words.names import spoken_name
from warmuplab.analysis.words.quantities import WithInterval
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.report.phrases import SUSPECT, fenced_name, interval_text, worst_first


@dataclass(frozen=True, eq=False)
class Subject:
    """`assessment` is always this version's, of the signed decision if there is one.

    Stored figures and sentences prove nothing, so only `differences` tells of them. `doubts` say
    why the revision is not verified.
    """

    data: Dataset
    choices: Choices
    assessment: Assessment
    analysis: Analysis
    revision: Revision | None = None
    revisions: Sequence[Revision] = ()
    differences: Sequence[Difference] = ()
    doubts: Sequence[str] = ()

    @classmethod
    def unsigned(cls, data: Dataset, choices: Choices, *, methods: bool = True) -> "Subject":
        """`choices` come from `decide`."""
        data = data.labelled(choices.names)
        analysis = analyze(data, choices)
        return cls(data, choices, assess(data, choices, analysis, methods=methods), analysis)

    @classmethod
    def signed(cls, study: Study, number: int | None = None) -> "Subject":
        """A revision of a study; by default the latest."""
        number = len(study.revisions) if number is None else number
        if not 1 <= number <= len(study.revisions):
            raise InputError(f"The study has no revision {number}.")
        revision, verification = study.revisions[number - 1], Verification.of(study)
        now = verification.found[number - 1]
        choices = parse_choices(study.data, revision.assessment.choices)
        data = study.data if now.shown.checks else study.data.twin(questions=())
        doubts = [*now.overstated, *[SUSPECT] * verification.suspect]
        signing = revision, study.revisions, now.differences, doubts
        return cls(data.labelled(choices.names), choices, now.shown, now.analysis, *signing)

    @property
    def title(self) -> str:
        if self.revision and self.revision.signature.model:
            return self.revision.signature.model
        files = [source.name for source in self.data.sources]
        more = f" and {len(files) - 1:,} more" if len(files) > 1 else ""
        return files[0] + more if files else "Simulation output"

    @cached_property
    def answer(self) -> PlainAnswer:
        return answer(self.data, self.choices)

    @cached_property
    def ordered(self) -> list[Findings]:
        """The output that needs the longest warm-up, and then the others, the worst first."""
        key = self.assessment.neediest
        return [key, *(each for each in worst_first(self.assessment) if each is not key)]

    def adequacy(self, findings: Findings | None = None) -> Adequacy:
        """The verdict on one output, or on the whole study."""
        found = (findings or self.assessment).adequacy
        assert found is not None  # only what was stored in format 1 has none
        return found

    def timeline(self, findings: Findings) -> Timeline:
        return Timeline.of(self.data, findings.name, self.choices)

    def name(self, output: str, longest: int = 90) -> str:
        return fenced_name(spoken_name(self.data, output), longest)

    def result(self, output: str, interval: WithInterval | None) -> str:
        return interval_text(self.data, output, interval)
