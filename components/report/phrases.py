"""Words about signing that need no data, and users' text made safe to stand among ours."""

import unicodedata

from warmuplab.analysis.study.records import Predecessor, Revision
from warmuplab.analysis.study.verifying import Recomputed, Verification
from warmuplab.analysis.words.notes import shorten
from warmuplab.components.words.wording import VERDICT_WORDS

NOT_A_PROOF = (
    "Verification detects changes; it does not prove who signed. Anyone can sign under any name, "
    "so compare the fingerprint with one that the signer gave you."
)
REVISE = "To mend that, choose a warm-up that is enough today, and sign a new revision."
SUSPECT = (
    "The very version that signed this study now gives other figures. Either someone edited the "
    "file and covered their tracks, or this computer calculates differently."
)
VERIFIED = "the data and decisions are unchanged"


def fenced_name(name: str, longest: int = 60) -> str:
    """A user's name for something, to stand in a sentence. Long ones keep both their ends."""
    return isolated(shorten(name, longest))


def isolated(text: str) -> str:
    """Text written right to left is fenced in, or it would drag nearby numbers along."""
    if not any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text):
        return text
    return "\n".join(f"\u2068{line}\u2069" for line in text.split("\n"))


def verdict_word(verdict: str) -> str:
    return VERDICT_WORDS.get(verdict, "Unknown")


def signing_time(signed: Revision | Predecessor) -> str:
    return f"{signed.signed_at[:10]} at {signed.signed_at[11:16]} UTC"


def passages(revision: Revision) -> list[tuple[str, str]]:
    """What the signer wrote, by label."""
    against = "Why signed despite the warnings" if revision.assessment.warnings else "Note"
    return [("Rationale", revision.signature.rationale), (against, revision.signature.note)]


def doubts(verification: Verification, today: Recomputed) -> list[str]:
    """Why one of its revisions is not verified; empty if it is."""
    if verification.suspect:
        return [*today.overstated, SUSPECT]
    return [*today.overstated, REVISE] if today.overstated else []
