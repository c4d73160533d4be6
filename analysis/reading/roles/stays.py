"""Where one rising column less another gives a third, the rows are stays, whatever the names."""

from collections.abc import Iterator

from warmuplab.analysis.reading.roles.evidence import CERTAIN, LIKELY, Draft, Evidence


def clock(draft: Draft) -> Iterator[Evidence]:
    for column in draft.stays[:1]:
        reason, note = "the start of each stay", "Taken for the clock, as stays start then: {}."
        yield Evidence(column, "time", LIKELY, reason, note, kind="per-entity")


def detect(draft: Draft) -> Iterator[Evidence]:
    for column in draft.stays if draft.clock in draft.stays else ():
        yield Evidence(column, "stamp", CERTAIN, "readings of the clock", kind="per-entity")
