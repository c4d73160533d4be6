"""Open a study: follow its chain of hashes, and check that its decisions fit its data."""

import os
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from warmuplab.analysis.core.choices import Choices, parse_choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import StudyError
from warmuplab.analysis.storage.atomic import atomic_write
from warmuplab.analysis.storage.workspace import Workspace
from warmuplab.analysis.study.archive import (
    DATASET,
    INDEX,
    Members,
    damaged,
    decode,
    read_members,
    revision_name,
    sha256,
)
from warmuplab.analysis.study.consistency import contradictions
from warmuplab.analysis.study.records import (
    Index,
    Revision,
    StoredDataset,
    StoredRevision,
)
from warmuplab.analysis.study.stored_data import arrays_of, unpack_data
from warmuplab.analysis.words.display import Displayed


class ChangedStudyError(StudyError):
    """A study whose data or decisions are not those that were signed."""

    def __init__(self, changes: list[str]) -> None:
        super().__init__(
            f"The study was changed after it was signed: {changes[0]}. Use another copy of it."
        )
        self.changes = changes


@dataclass(frozen=True, eq=False, repr=False)
class Study(Displayed):
    """The data and every signed revision, oldest first. `choices` are those of the latest."""

    data: Dataset
    choices: Choices
    revisions: tuple[Revision, ...]

    @property
    def fingerprint(self) -> str:
        return self.revisions[-1].fingerprint

    @property
    def warmup(self) -> int | None:
        """The latest signed warm-up, in observations of `choices.warmup_output`."""
        return self.choices.warmup

    def _rows(self) -> list[tuple[str, str]]:
        signed = [
            (
                f"revision {each.number}",
                f"{each.assessment.decision.warmup:,} observations, "
                f"signed by {each.signature.by} at {each.signed_at}",
            )
            for each in self.revisions
        ]
        return [*signed, ("fingerprint", self.fingerprint)]


def open_study(path: str | os.PathLike[str]) -> Study:
    """Open a signed study, and check its hashes and its signed means.

    Parameters
    ----------
    path : str or path
        A .warmup file, of any release so far.

    Returns
    -------
    Study
        Its `data`, its `revisions`, and the `choices`, `warmup` and `fingerprint` of the latest.

    Raises
    ------
    StudyError
        If it is damaged, too large, of a newer format, or was changed after signing.

    Examples
    --------
    >>> import numpy as np
    >>> import warmuplab as wl
    >>> from warmuplab.cli import main
    >>> np.savetxt("ward.txt", wl.simulate("ward").runs.T)
    >>> command = "sign ward.txt --warmup 80 --by Me --note Draft -o ward.warmup"
    >>> main(command.split())  # doctest: +ELLIPSIS
    Warm-up: ...
    >>> study = wl.open_study("ward.warmup")
    >>> study.warmup, study.revisions[-1].signature.by
    (80, 'Me')
    """
    return study_from(read_members(Path(path)))


def import_study(workspace: Workspace, analysis_id: str, path: Path) -> None:
    """Fill an empty analysis from a study, as it stood at the latest signing."""
    study = open_study(path)
    sources = study.data.sources
    title = study.revisions[-1].signature.model or (sources[0].name if sources else "Study")
    target = workspace.study_path(analysis_id)
    with path.open("rb") as original, atomic_write(target) as copy:
        shutil.copyfileobj(original, copy)
    try:
        workspace.put(analysis_id, study.data, title, study.choices)
    except BaseException:
        target.unlink(missing_ok=True)  # or the unlisted remains would never expire
        raise
    workspace.note_signing(analysis_id, study.revisions[-1].byline)


def study_from(members: Members) -> Study:
    revisions = _follow_hashes(members)
    data = unpack_data(members)
    changes = [
        f"in revision {revision.number}, {change}"
        for revision in revisions
        for change in contradictions(data, revision.assessment)
    ]
    if data.questions and not revisions[0].assessment.checks:
        changes.append("revision 1 leaves out the open questions about the reading")
    earlier = [each.predecessor.decision for each in revisions if each.predecessor]
    if any(each.output not in data.outputs or each.warmup is None for each in earlier):
        raise damaged("the warm-up of its predecessor does not fit its data")
    if changes:
        raise ChangedStudyError(changes)
    return Study(data, parse_choices(data, revisions[-1].assessment.choices), revisions)


def _follow_hashes(members: Members) -> tuple[Revision, ...]:
    """study.json -> revisions -> dataset.json -> arrays. Each is hashed before it is parsed."""
    changes: list[str] = []
    listed = {INDEX, DATASET}
    digest = cache(lambda name: sha256(members[name]))

    def intact(name: str, expected: object, meaning: str) -> bool:
        listed.add(name)
        if name in members and digest(name) == expected:
            return True
        fault = "does not match its hash" if name in members else "is missing"
        changes.append(f"{meaning} ({name[:60]}) {fault}")
        return False

    fingerprints = decode(members, INDEX, Index).revisions
    revisions = []
    for number, fingerprint in enumerate(fingerprints, 1):
        if intact(revision_name(number), fingerprint, f"the decision of revision {number}"):
            stored = decode(members, revision_name(number), StoredRevision)
            previous = fingerprints[number - 2] if number > 1 else None
            if (stored.number, stored.previous_sha256) != (number, previous):
                changes.append(f"revision {number} does not follow the one before it")
            revisions.append(Revision(**vars(stored), fingerprint=fingerprint))
    if revisions and all(
        intact(DATASET, each.dataset_sha256, "the description of the data") for each in revisions
    ):
        for name, meaning, expected in _arrays(decode(members, DATASET, StoredDataset)):
            intact(name, expected, meaning)
    if not changes:
        changes = [f"{name} is not covered by any hash" for name in members if name not in listed]
    if changes:
        raise ChangedStudyError(changes)
    return tuple(revisions)


def _arrays(stored: StoredDataset) -> Iterator[tuple[str, str, object]]:
    meanings = {
        member: "the clock" if part == "clock" else f"the data of {output.name[:60]!r}"
        for output in stored.outputs
        for part, member in arrays_of(output).items()
    }
    for name, expected in stored.arrays.items():
        yield name, meanings.get(name, "an array"), expected
