"""A decision in words, the same on the Sign off page, in reports and at the command line."""

import math
import re
import unicodedata
from collections.abc import Sequence

from warmuplab.analysis.core.choices import Choices, parse_choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.scenarios import short_name
from warmuplab.analysis.results.summary import check_choices
from warmuplab.analysis.study.records import (
    Adequacy,
    Assessment,
    Findings,
    Predecessor,
    Revision,
)
from warmuplab.analysis.words.names import spoken_name
from warmuplab.analysis.words.notes import shorten
from warmuplab.analysis.words.quantities import Quantity, WithInterval
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.words.wording import OUTCOMES, VERDICT_WORDS

NOT_A_PROOF = (
    "Verification detects changes; it does not prove who signed. Anyone can sign under any name, "
    "so compare the fingerprint with one that the signer gave you."
)
# Control codes, the overrides that reverse text, and what XML cannot hold.
UNPRINTABLE = "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\ud800-\udfff\ufffe\uffff]"
MOST_NAMES = 3
REVISE = "To mend that, choose a warm-up that is enough today, and sign a new revision."
SUSPECT = (
    "The very version that signed this study now gives other figures. Either someone edited the "
    "file and covered their tracks, or this computer calculates differently."
)
VERIFIED = "the data and decisions are unchanged"
GRAVITY = {"enough": 0, "cannot-tell": 1, "too-short": 2}


def printable(text: str) -> str:
    return re.sub(UNPRINTABLE, "\ufffd", text)


def fenced_name(name: str, longest: int = 60) -> str:
    """A user's name for something, to stand in a sentence. Long ones keep both their ends."""
    return isolated(shorten(name, longest))


def isolated(text: str) -> str:
    """Text written right to left is fenced in, or it would drag nearby numbers along."""
    if not any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text):
        return text
    return "\n".join(f"\u2068{line}\u2069" for line in text.split("\n"))


def name_list(data: Dataset, outputs: Sequence[str]) -> str:
    shown = "; ".join(fenced_name(spoken_name(data, name), 50) for name in outputs[:MOST_NAMES])
    return shown + (f" and {len(outputs) - MOST_NAMES:,} more" if len(outputs) > MOST_NAMES else "")


def decision_text(data: Dataset, assessment: Assessment) -> str:
    """Such as "50 days", or "50 observations (model time 3,000), counted on queue"."""
    decision = assessment.decision
    if not decision.warmup:
        return "none"
    timeline = timeline_of(data, assessment, decision.output)
    several = not timeline.tells_time and len({each.cut for each in assessment.outputs}) > 1
    return timeline.describe(decision.warmup) + (
        f", counted on {fenced_name(spoken_name(data, decision.output))}" if several else ""
    )


def warmup_headline(data: Dataset, assessment: Assessment) -> str:
    """On the output that needs the longest warm-up, whichever it was set on."""
    key = assessment.neediest
    if not assessment.decision.warmup:
        return "No warm-up"
    return f"Warm-up of {timeline_of(data, assessment, key.name).say(key.cut or 0)}"


def timeline_of(data: Dataset, assessment: Assessment, output: str) -> Timeline:
    typed = Choices(output, (output,), unit=assessment.choices.get("unit"))
    return Timeline.of(data, output, typed)


def cut_text(data: Dataset, assessment: Assessment, output: str, cut: int | None) -> str:
    return timeline_of(data, assessment, output).say(cut) if cut else "none"


def advice_text(data: Dataset, assessment: Assessment, findings: Findings) -> str:
    warmup, outcome = findings.need.warmup, findings.recommendation.outcome
    if warmup is None:
        is_refused = findings.recommendation.warmup is None  # or else another output casts doubt
        return OUTCOMES.get(outcome, "Unknown") if is_refused else VERDICT_WORDS["cannot-tell"]
    return cut_text(data, assessment, findings.name, warmup)


def recommended_text(data: Dataset, assessment: Assessment) -> str:
    """The study's one recommendation, such as "98 days, for beds"."""
    key = assessment.neediest
    warmup, several = key.need.warmup, len(assessment.outputs) > 1
    if warmup is None:
        whose = f"{fenced_name(spoken_name(data, key.name))}: " if several else ""
        return f"none ({whose}{advice_text(data, assessment, key).lower()})"
    if warmup == 0:
        return "no warm-up"
    return advice_text(data, assessment, key) + (
        f", for {fenced_name(spoken_name(data, key.name))}" if several else ""
    )


def verdict_word(verdict: str) -> str:
    return VERDICT_WORDS.get(verdict, "Unknown")


def verdict_text(adequacy: Adequacy) -> str:
    """What the warm-up leaves, and what would mend or settle that."""
    return isolated(f"{adequacy.reason} {adequacy.remedy}".strip())


def worst_first(assessment: Assessment) -> list[Findings]:
    """By verdict and then by bias; in format 1, which has neither, by the number of warnings."""

    def badness(each: Findings) -> tuple[bool, int, float]:
        left = each.adequacy
        if left is None or assessment.adequacy is None:
            return False, sum(not check.passed for check in each.checks), 0
        share = math.inf if left.share is None else abs(left.share)
        return each.name == assessment.adequacy.output, GRAVITY.get(left.verdict, 0), share

    return sorted(assessment.outputs, key=badness, reverse=True)


def interval_text(data: Dataset, output: str, interval: WithInterval | None) -> str:
    return "none" if interval is None else isolated(Quantity.of(data, output).interval(interval))


def signing_time(signed: Revision | Predecessor) -> str:
    return f"{signed.signed_at[:10]} at {signed.signed_at[11:16]} UTC"


def passages(revision: Revision) -> list[tuple[str, str]]:
    """What the signer wrote, by label."""
    against = "Why signed despite the warnings" if revision.assessment.warnings else "Note"
    return [("Rationale", revision.signature.rationale), (against, revision.signature.note)]


def succession_text(data: Dataset, revision: Revision) -> str:
    """What a successor says of the study before it; empty for any other revision."""
    earlier = revision.predecessor
    if earlier is None:
        return ""
    warmup = cut_text(data, revision.assessment, earlier.decision.output, earlier.decision.warmup)
    model = f" of {fenced_name(earlier.model)}" if earlier.model else ""
    choices = parse_choices(data, revision.assessment.choices)
    verdict = check_choices(data, choices, earlier.decision.warmup, earlier.decision.output).verdict
    return (
        f"The study{model} that {fenced_name(earlier.by)} signed on {earlier.signed_at[:10]}. Its "
        f"warm-up ({warmup}), on these data: "
        f"{verdict_word(verdict).lower()}."
    )


def dropped_replications(data: Dataset, assessment: Assessment) -> list[str]:
    """Each once, with its scenario where there are several."""
    infos = [data.info[each.name] for each in assessment.outputs]
    found = (
        f"{short_name(info.scenario)}: {why}" if info.scenario else why
        for info in infos
        for why in info.dropped
    )
    return list(dict.fromkeys(found))
