"""Add a signed revision to a study. What is already there is copied byte for byte."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock, Timeout

from warmuplab import __version__
from warmuplab.analysis.core.choices import Choices, parse_choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError, StorageError, StudyError
from warmuplab.analysis.storage.atomic import storage_errors
from warmuplab.analysis.study import archive, records
from warmuplab.analysis.study.archive import DATASET, INDEX, Members
from warmuplab.analysis.study.opening import study_from
from warmuplab.analysis.study.records import Assessment, Predecessor, Revision, Signature
from warmuplab.analysis.study.stored_data import includes, pack_data

LONGEST_NAME = 200
LONGEST_NOTE = 20_000
LOCK_WAIT_SECONDS = 120


class UnexplainedWarningsError(InputError):
    """Signing against the checklist without a written reason."""


class AlreadySignedError(InputError):
    """Signing what the latest revision already says."""

    def __init__(self, revision: Revision) -> None:
        super().__init__(f"You have already signed this, as revision {revision.number}.")
        self.revision = revision


def parse_signature(
    by: object, model: object = "", rationale: object = "", note: object = ""
) -> Signature:
    """Check what a person typed."""
    signature = Signature(
        by=" ".join(_text(by, "Your name", LONGEST_NAME).split()),
        model=" ".join(_text(model, "The model's name", LONGEST_NAME).split()),
        rationale=_text(rationale, "The rationale", LONGEST_NOTE),
        note=_text(note, "The reason", LONGEST_NOTE),
    )
    if not signature.by:
        raise InputError("Give your name: a study says who signed it.")
    return signature


def sign(
    path: Path,
    data: Dataset,
    assessment: Assessment,
    signature: Signature,
    predecessor: Predecessor | None = None,
) -> Revision:
    """Start a study at `path`, or add a revision to the study of the same data that is there.

    A revision without a `predecessor` of its own keeps that of the one before.
    """
    if assessment.decision.warmup is None:
        raise InputError("The data give no warm-up to sign. Choose one yourself, or run longer.")
    for each in assessment.outputs:
        if each.estimate is None:
            raise InputError(
                f"The warm-up deletes all {each.observations:,} observations of {each.name!r}. "
                "Shorten it, or leave that output out."
            )
    path = path.resolve()  # two links to one study must share a lock, and stay links
    with _locked(path):
        members, earlier = _existing(path, data) if path.exists() else (pack_data(data), ())
        if earlier:
            predecessor = predecessor or earlier[-1].predecessor
        revision = records.StoredRevision(
            number=len(earlier) + 1,
            previous_sha256=earlier[-1].fingerprint if earlier else None,
            dataset_sha256=archive.sha256(members[DATASET]),
            product_version=__version__,
            signed_at=f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}",
            signature=signature,
            assessment=assessment,
            predecessor=predecessor,
        )
        if earlier and _repeats(data, revision, earlier[-1]):
            raise AlreadySignedError(earlier[-1])
        if assessment.warnings and not signature.note:
            raise UnexplainedWarningsError(
                "The checklist has a warning. To sign all the same, write down your reason."
            )
        content = members[archive.revision_name(revision.number)] = archive.encode(asdict(revision))
        chain = (*(each.fingerprint for each in earlier), archive.sha256(content))
        index = records.Index(archive.FORMAT, archive.FORMAT_VERSION, chain)
        members.pop(INDEX, None)
        members = {INDEX: archive.encode(index), **members}
        # Never save what could not be opened again.
        archive.enforce_sizes({name: len(member) for name, member in members.items()})
        study = study_from(members)
        archive.write_members(path, members)
    return study.revisions[-1]


def is_signed(data: Dataset, choices: Choices, revision: Revision) -> bool:
    """Whether `choices` are those of the revision, but for what only affects the screen."""
    signed = parse_choices(data, revision.assessment.choices)
    return choices == replace(signed, output=choices.output, view=choices.view)


def _repeats(data: Dataset, new: records.StoredRevision, latest: Revision) -> bool:
    """The same signer and decision, with nothing new written and no newer verdicts."""
    written = vars(latest.signature)
    return (
        (new.product_version, new.predecessor) == (latest.product_version, latest.predecessor)
        and all(text in ("", written[part]) for part, text in vars(new.signature).items())
        and is_signed(data, parse_choices(data, new.assessment.choices), latest)
    )


def _existing(path: Path, data: Dataset) -> tuple[Members, tuple[Revision, ...]]:
    try:
        members = archive.read_members(path)
        study = study_from(members)
    except StudyError as error:
        raise StudyError(f"{path.name} exists, and was left as it is. {error}") from None
    if set(study.data.outputs) != set(data.outputs) or not includes(study.data, data):
        raise StudyError(
            f"{path.name} is a study of other data, or of files that are now read differently, and "
            "was left as it is. Choose another name, or sign a successor with warmuplab recheck."
        )
    return members, study.revisions


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """One signer at a time, across threads and processes. A kill releases the lock."""
    lock = FileLock(path.with_name(f".{path.name}.lock"), timeout=LOCK_WAIT_SECONDS)
    with storage_errors(path):
        path.parent.stat()  # the lock would create a missing folder, perhaps a deleted analysis
        try:
            lock.acquire()
        except Timeout:
            raise StorageError(f"Someone else is still saving {path.name}. Try again.") from None
    try:
        yield
    finally:
        with suppress(OSError):  # while it is held, so that waiters see it is gone and start anew
            Path(lock.lock_file).unlink()
        lock.release()


def _text(value: object, label: str, longest: int) -> str:
    value = "" if value is None else value
    if not isinstance(value, str):
        raise InputError(f"{label} must be text.")
    if len(value) > longest:
        raise InputError(f"{label} has {len(value):,} characters. Shorten it to {longest:,}.")
    text = "\n".join(value.encode(errors="replace").decode().strip().splitlines())
    return text if any(letter.isprintable() and not letter.isspace() for letter in text) else ""
