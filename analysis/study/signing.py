"""Add a signed revision to a study. What is already there is copied byte for byte."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock, Timeout

from warmuplab import __version__
from warmuplab.analysis.dataset import Dataset
from warmuplab.analysis.errors import InputError, StorageError, StudyError
from warmuplab.analysis.storage.atomic import storage_errors
from warmuplab.analysis.study.archive import (
    DATASET,
    FORMAT,
    FORMAT_VERSION,
    INDEX,
    Members,
    encode,
    enforce_sizes,
    read_members,
    revision_name,
    sha256,
    write_members,
)
from warmuplab.analysis.study.opening import study_from
from warmuplab.analysis.study.records import Assessment, Index, Revision, Signature, StoredRevision
from warmuplab.analysis.study.stored_data import pack_data, same_data

LONGEST_NAME = 200
LONGEST_NOTE = 4000
LOCK_WAIT_SECONDS = 120


class UnexplainedWarningsError(InputError):
    """Signing against the checklist without a written reason."""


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


def sign(path: Path, data: Dataset, assessment: Assessment, signature: Signature) -> Revision:
    """Start a study at `path`, or add a revision to the study of the same data that is there."""
    _require_signable(assessment, signature)
    path = path.resolve()  # two links to one study must share a lock, and stay links
    with _locked(path):
        members, earlier = _existing(path, data) if path.exists() else (pack_data(data), ())
        number = len(earlier) + 1
        members[revision_name(number)] = content = encode(
            StoredRevision(
                number=number,
                previous_sha256=earlier[-1] if earlier else None,
                dataset_sha256=sha256(members[DATASET]),
                product_version=__version__,
                signed_at=f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}",
                signature=signature,
                assessment=assessment,
            )
        )
        members.pop(INDEX, None)
        index = Index(FORMAT, FORMAT_VERSION, (*earlier, sha256(content)))
        members = {INDEX: encode(index), **members}
        # Never save what could not be opened again.
        enforce_sizes({name: len(member) for name, member in members.items()})
        revision = study_from(members).revisions[-1]
        write_members(path, members)
    return revision


def _require_signable(assessment: Assessment, signature: Signature) -> None:
    if assessment.decision.warmup is None:
        raise InputError("The data give no warm-up to sign. Choose one yourself, or run longer.")
    for each in assessment.outputs:
        if each.estimate is None:
            raise InputError(
                f"The warm-up deletes all {each.observations:,} observations of {each.name!r}. "
                "Shorten it, or leave that output out."
            )
    if assessment.warnings and not signature.note:
        raise UnexplainedWarningsError(
            "The checklist has a warning. To sign all the same, write down your reason."
        )


def _existing(path: Path, data: Dataset) -> tuple[Members, tuple[str, ...]]:
    try:
        members = read_members(path)
        study = study_from(members)
    except StudyError as error:
        raise StudyError(f"{path.name} exists, and was left as it is. {error}") from None
    if not same_data(study.data, data):
        raise StudyError(
            f"{path.name} is a study of other data, and was left as it is. Choose another name."
        )
    return members, tuple(revision.fingerprint for revision in study.revisions)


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
    if not isinstance(value, str) or len(value) > longest:
        raise InputError(f"{label} must be text of at most {longest:,} characters.")
    text = "\n".join(value.encode(errors="replace").decode().strip().splitlines())
    return text if any(c.isprintable() and not c.isspace() for c in text) else ""
