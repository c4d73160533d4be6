"""Open a study: follow its chain of hashes, and check that its decisions fit its data."""

import math
import os
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from warmuplab.analysis.core.choices import Choices, parse_choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError, StudyError
from warmuplab.analysis.core.runs import Runs
from warmuplab.analysis.storage.atomic import atomic_write
from warmuplab.analysis.storage.workspace import Workspace
from warmuplab.analysis.study import archive, records
from warmuplab.analysis.study.archive import DATASET, INDEX, Members, damaged, decode
from warmuplab.analysis.study.records import Assessment, Findings, Revision
from warmuplab.analysis.study.stored_data import ROUNDING, arrays_of, unpack_data
from warmuplab.analysis.warmup.calendar import phase_weights, start_of_whole_cycles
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
    return study_from(archive.read_members(Path(path)))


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
        for change in _contradictions(data, revision.assessment)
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
    digest = cache(lambda name: archive.sha256(members[name]))

    def intact(name: str, expected: object, meaning: str) -> bool:
        listed.add(name)
        if name in members and digest(name) == expected:
            return True
        fault = "does not match its hash" if name in members else "is missing"
        changes.append(f"{meaning} ({name[:60]}) {fault}")
        return False

    revisions, previous = [], None
    for number, fingerprint in enumerate(decode(members, INDEX, records.Index).revisions, 1):
        name = archive.revision_name(number)
        if intact(name, fingerprint, f"the decision of revision {number}"):
            stored = decode(members, name, records.StoredRevision)
            if (stored.number, stored.previous_sha256) != (number, previous):
                changes.append(f"revision {number} does not follow the one before it")
            revisions.append(Revision(**vars(stored), fingerprint=fingerprint))
        previous = fingerprint
    if revisions and all(
        intact(DATASET, each.dataset_sha256, "the description of the data") for each in revisions
    ):
        described = decode(members, DATASET, records.StoredDataset)
        meanings = {
            name: "the clock" if part == "clock" else f"the data of {output.name[:60]!r}"
            for output in described.outputs
            for part, name in arrays_of(output).items()
        }
        for name, expected in described.arrays.items():
            intact(name, expected, meanings.get(name, "an array"))
    if not changes:
        changes = [f"{name} is not covered by any hash" for name in members if name not in listed]
    if changes:
        raise ChangedStudyError(changes)
    return tuple(revisions)


def _contradictions(data: Dataset, signed: Assessment) -> Iterator[str]:
    """Edits whose hashes were rebuilt, by arithmetic that is the same in every release."""
    try:
        choices = parse_choices(data, signed.choices)
    except InputError as error:
        raise damaged(f"its settings do not fit its data ({str(error).rstrip('.')})") from None
    decision, names = signed.decision, [each.name for each in signed.outputs]
    cited = {each.output for each in (decision, signed.adequacy, signed.recommended) if each}
    if sorted(names) != sorted(choices.counted) or not cited <= set(names):
        yield "the outputs with verdicts are not those that count"
        return
    assessed = {choices.warmup, signed.governing.cut}
    if assessed != {decision.warmup} or choices.warmup_output != decision.output:
        yield "the decision is not the warm-up that was assessed"
    elif not agree(decision.time, data.time_at(decision.output, decision.warmup), 1e-9):
        yield "the decision's model time is not that of its warm-up"
    for findings in signed.outputs:
        if not _means_fit(data.runs[findings.name], findings):
            yield f"the data of {findings.name[:60]!r} do not give the signed means"


def _means_fit(runs: Runs, findings: Findings) -> bool:
    if runs.values.shape != (findings.replications, findings.observations):
        return False
    if findings.cut is None or findings.cut >= findings.observations or not findings.estimate:
        return False
    fits = _is_mean if runs.quantile is None else _is_quantile
    signed = (0, findings.uncut.mean), (findings.cut, findings.estimate.mean)
    # Before format 3, copied replications counted each time.
    return any(
        all(fits(counted, cut, findings.cycles, mean) for cut, mean in signed)
        for counted in (runs, runs.distinct)
    )


def _is_mean(runs: Runs, cut: int, cycles: tuple[int, ...], signed: float) -> bool:
    phases = phase_weights(cycles, runs.length - cut)
    entities = None if runs.weights is None else (runs.weights[:, cut:] * phases).sum()
    if runs.weights is None:
        mean = (runs.mean[cut:] * (phases / len(phases))).sum()
    elif not entities:
        return False
    elif runs.totals is None:
        mean = (runs.values[:, cut:] * (runs.weights[:, cut:] * phases / entities)).sum()
    else:
        mean = (runs.totals[:, cut:] * (phases / entities)).sum()
    return math.isclose(mean, signed, rel_tol=ROUNDING, abs_tol=ROUNDING * runs.magnitude)


def _is_quantile(runs: Runs, cut: int, cycles: tuple[int, ...], signed: float) -> bool:
    """By its rank among the kept values, which every rule of interpolation agrees on."""
    assert runs.quantile is not None and runs.weights is not None
    first = start_of_whole_cycles(runs.length, cut, cycles)
    is_kept = np.tile(np.arange(runs.length) >= first, runs.replications)
    kept = runs.quantile.values[np.repeat(is_kept, runs.weights.ravel().astype(np.int64))]
    if not kept.size or not kept.min() <= signed <= kept.max():
        return False
    rank = runs.quantile.level * kept.size
    return bool((kept < signed).sum() - 1 <= rank <= (kept <= signed).sum() + 1)


def agree(signed: object, now: object, share: float, margin: float = 0) -> bool:
    """Fractions may differ by that share or margin. Anything else must be the same."""
    if isinstance(signed, float) and isinstance(now, float):
        return math.isclose(signed, now, rel_tol=share, abs_tol=margin)
    return signed == now
