"""What a study stores. docs/reference/study-format.md describes every field.

These shapes are promised for ever. They are apart from the live result types on purpose, and
name methods and outcomes by plain text, so that any later release can hold them. Fields with a
default came with a later format, and an older record has that default.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, TypeAlias, TypeVar

from pydantic import ConfigDict, Field, with_config

Item = TypeVar("Item")
# They stop at the first fault, or a long list of wrong values would fill the memory with errors.
Many: TypeAlias = Annotated[tuple[Item, ...], Field(fail_fast=True)]
Some: TypeAlias = Annotated[tuple[Item, ...], Field(min_length=1, fail_fast=True)]
Kind: TypeAlias = Literal["per-period", "per-entity", "state-change"]
Count: TypeAlias = Annotated[int, Field(ge=0, le=10**15)]
Digest: TypeAlias = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
Moment: TypeAlias = Annotated[
    str, Field(pattern="^[0-9]{4}(-[0-9]{2}){2}T([0-9]{2}:){2}[0-9]{2}Z$")
]
Amount: TypeAlias = Annotated[float, Field(ge=0, le=1e100)]
Amounts: TypeAlias = Annotated[tuple[Amount, ...], Field(min_length=1, max_length=200)]
STRICT = ConfigDict(strict=True, allow_inf_nan=False)  # it holds for the records within, too


@with_config(STRICT)
@dataclass(frozen=True)
class Index:
    """study.json"""

    format: str
    format_version: int
    revisions: Some[Digest]


@dataclass(frozen=True)
class StoredSource:
    name: str
    sha256: str
    size: Count


@dataclass(frozen=True)
class StoredClock:
    start: float
    interval: Annotated[float, Field(gt=0)]
    readings: str | None
    unit: str
    origin: str | None


@dataclass(frozen=True)
class StoredQuantile:
    level: Annotated[float, Field(ge=0, le=1)]
    values: str


@dataclass(frozen=True)
class StoredStays:
    ages: Amounts
    ended: Amounts
    spent: Amounts
    counted: bool


@dataclass(frozen=True)
class StoredOutput:
    name: str
    values: str
    kind: Kind
    scenario: str
    replication_names: Many[str]
    raw_counts: Many[Count]
    raw_means: Many[float | None]
    clock: StoredClock | None
    measure: str | None = None
    definition: str = ""
    unit: str = ""
    dropped: Many[str] = ()
    weights: str | None = None
    totals: str | None = None
    quantile: StoredQuantile | None = None
    cycle: Count | None = None
    stays: StoredStays | None = None
    cut_off: Amount = 0.0


@dataclass(frozen=True)
class StoredAnswer:
    text: str
    options: Mapping[str, Any]


@dataclass(frozen=True)
class StoredQuestion:
    text: str
    answers: Some[StoredAnswer]
    columns: Many[str]


@dataclass(frozen=True)
class StoredMadeBy:
    command: Many[str]
    length: Amount
    seeds: Many[Count]
    vary: Mapping[str, Many[str]]
    stopped: str


@with_config(STRICT)
@dataclass(frozen=True)
class StoredDataset:
    """dataset.json"""

    kind: Kind
    layout: str
    notes: Many[str]
    sources: Many[StoredSource]
    options: Mapping[str, Any]
    outputs: Some[StoredOutput]
    arrays: Mapping[str, Any]  # member name -> its hash
    questions: Many[StoredQuestion] = ()
    made_by: StoredMadeBy | None = None


@dataclass(frozen=True)
class Interval:
    """A mean and its 95% confidence interval, where one is possible."""

    mean: float
    low: float | None
    high: float | None
    half_width: float | None
    notes: Many[str]


@dataclass(frozen=True)
class Advice:
    warmup: Count | None
    low: Count | None
    high: Count | None
    outcome: str
    reason: str
    notes: Many[str]


@dataclass(frozen=True)
class MethodCut:
    """A method's verdict. `settings` holds every setting in force, defaults included."""

    method: str
    title: str
    warmup: Count | None
    reason: str
    settings: Mapping[str, Any]


@dataclass(frozen=True)
class BiasTestOutcome:
    method: str
    title: str
    statistic: float | None
    p_value: float | None
    outcome: str
    reason: str
    settings: Mapping[str, Any]


@dataclass(frozen=True)
class ChecklistItem:
    """One line of the checklist, for one output."""

    name: str
    title: str
    passed: bool
    detail: str


@dataclass(frozen=True)
class Adequacy:
    """Whether the warm-up is enough, by the bias that it leaves in `output`.

    `bias`, `low` and `high` are in that output's units, and `share` is the bias on the scale of
    the tolerance. They are None where the output does not settle. The verdict holds for runs
    of `run_length` observations of that output.
    """

    verdict: str
    reason: str
    remedy: str
    output: str
    bias: float | None
    low: float | None
    high: float | None
    share: float | None
    run_length: Count | None = None

    @property
    def explained(self) -> str:
        """What the warm-up leaves, and what would mend or settle that."""
        return f"{self.reason} {self.remedy}".strip()


@dataclass(frozen=True)
class Need:
    """The warm-up that an output needs in its study, where the others may lend it a time scale."""

    warmup: Count | None
    reason: str


@dataclass(frozen=True)
class Findings:
    """One output at its `cut`. `estimate` and `bias_check` are None where no cut leaves data."""

    name: str
    replications: Count
    observations: Count
    cut: Count | None
    recommendation: Advice
    estimate: Interval | None
    uncut: Interval
    bias_check: BiasTestOutcome | None
    checks: Many[ChecklistItem]
    methods: Many[MethodCut]
    tests: Many[BiasTestOutcome]
    adequacy: Adequacy | None = None
    needs: Need | None = None
    cycles: Annotated[tuple[Count, ...], Field(max_length=20)] = ()  # whose phases weigh equally

    @property
    def need(self) -> Need | Advice:
        """Format 1 has only the recommendation for the output alone."""
        return self.needs or self.recommendation

    @property
    def verdict(self) -> str:
        """Empty in format 1."""
        return self.adequacy.verdict if self.adequacy else ""


@dataclass(frozen=True)
class Decision:
    """`warmup` counts observations of `output`. Only an unsigned decision may have none."""

    warmup: Count | None
    output: str
    time: float | None


@dataclass(frozen=True)
class Assessment:
    """A warm-up, the choices that led to it, and what it means for each output that counts.

    `adequacy` is that of the worst output, `recommended` the one warm-up that serves all, and
    `checks` are those that concern no single output.
    """

    decision: Decision
    choices: Mapping[str, Any]
    outputs: Some[Findings]
    adequacy: Adequacy | None = None
    recommended: Decision | None = None
    checks: Many[ChecklistItem] = ()

    @property
    def verdict(self) -> str:
        """Empty in format 1."""
        return self.adequacy.verdict if self.adequacy else ""

    @property
    def warnings(self) -> list[tuple[str, ChecklistItem]]:
        """Each check that did not pass, with the name of its output; "" for the whole study."""
        named = [("", self.checks), *((each.name, each.checks) for each in self.outputs)]
        return [(name, check) for name, checks in named for check in checks if not check.passed]

    @property
    def governing(self) -> Findings:
        """The findings for the output in whose observations the warm-up is counted."""
        return self.of(self.decision.output)

    @property
    def neediest(self) -> Findings:
        """The findings for the output that needs the longest warm-up, or that gives none."""
        if self.recommended:
            return self.of(self.recommended.output)

        def demand(each: Findings) -> tuple[bool, float]:
            warmup = each.need.warmup
            return warmup is None, (warmup or 0) / each.observations

        return max(self.outputs, key=demand)

    def of(self, output: str) -> Findings:
        return next(each for each in self.outputs if each.name == output)


@dataclass(frozen=True)
class Signature:
    """`note` is the written reason that signing against a warning needs."""

    by: str
    model: str = ""
    rationale: str = ""
    note: str = ""


@dataclass(frozen=True)
class Predecessor:
    """The revision of an earlier study that these data were re-checked against.

    `decision` is its warm-up as counted on these data, and `verdict` what that warm-up got here.
    """

    fingerprint: Digest
    model: str
    by: str
    signed_at: Moment
    decision: Decision
    verdict: str


@with_config(STRICT)
@dataclass(frozen=True)
class StoredRevision:
    """revision-N.json. Its own hash is the fingerprint, and covers all that came before."""

    number: Count
    previous_sha256: Digest | None
    dataset_sha256: Digest
    product_version: str
    signed_at: Moment
    signature: Signature
    assessment: Assessment
    predecessor: Predecessor | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class Revision(StoredRevision):
    fingerprint: str

    @property
    def byline(self) -> str:
        return f"revision {self.number} signed by {self.signature.by[:60]} on {self.signed_at[:10]}"
