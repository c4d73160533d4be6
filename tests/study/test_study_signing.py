"""Revisions are added and never edited, whatever happens during the save."""

import errno
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from filelock import FileLock

import warmuplab as wl
from warmuplab.analysis.core.dataset import Clock, Source
from warmuplab.analysis.core.errors import StorageError
from warmuplab.analysis.study.signing import LONGEST_NOTE, AlreadySignedError, parse_signature, sign

SIGNER = """
import sys, zipfile
from pathlib import Path
import warmuplab as wl
from warmuplab.analysis.study.signing import parse_signature, sign

path, mode = Path(sys.argv[1]), sys.argv[2]
study = wl.open_study(path)

def wait():
    print("ready", flush=True)
    sys.stdin.readline()

if mode == "stall":
    write = zipfile.ZipFile.writestr
    def stalling(archive, name, *rest, **options):
        write(archive, name, *rest, **options)
        if name.endswith(".npy"):
            archive.fp.flush()
            wait()
    zipfile.ZipFile.writestr = stalling
else:
    wait()
for turn in "abcd":
    sign(path, study.data, study.revisions[-1].assessment, parse_signature(mode, note=turn))
"""


def signer(path, mode):
    words = [sys.executable, "-c", SIGNER, path, mode]
    return subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def sign_again(path, by="Test analyst", note="Why"):
    study = wl.open_study(path)
    return sign(path, study.data, study.revisions[-1].assessment, parse_signature(by, note=note))


def test_a_revision_leaves_the_earlier_ones_byte_for_byte(edited, ward_data, sign_as):
    renamed = replace(ward_data, sources=(Source("copy.csv", "1" * 64, 5),))
    revision = sign_as(edited.path, renamed, warmup=70)
    study = wl.open_study(edited.path)
    assert [each.assessment.decision.warmup for each in study.revisions] == [40, 60, 70]
    assert revision.previous_sha256 == study.revisions[1].fingerprint != revision.fingerprint
    with zipfile.ZipFile(edited.path) as archive:
        changed = [name for name, old in edited.members.items() if archive.read(name) != old]
    assert changed == ["study.json"]
    assert list(edited.path.parent.iterdir()) == [edited.path]


def test_signing_the_same_again_adds_nothing(study_path, ward_data, sign_as):
    settings = {"beds": {"welch": {"window": 25}}}
    before = study_path.read_bytes()
    for typed in {"rationale": "Level from day 50."}, {"note": ""}:
        with pytest.raises(AlreadySignedError, match="as revision 2"):
            sign_as(
                study_path, ward_data, typed, warmup=60, settings=settings, view={"zoom": [0, 9]}
            )
    assert study_path.read_bytes() == before
    news = [({"by": "Other analyst"}, {}), ({"rationale": "New."}, {}), ({}, {"tolerance": 0.02})]
    for number, (typed, more) in enumerate(news, 3):
        revision = sign_as(study_path, ward_data, typed, warmup=60, settings=settings, **more)
        assert revision.number == number


def test_long_text_is_kept_whole_or_refused():
    assert len(parse_signature("A", rationale="x" * LONGEST_NOTE).rationale) == LONGEST_NOTE
    with pytest.raises(wl.InputError, match="rationale has 20,001 characters"):
        parse_signature("A", rationale="x" * (LONGEST_NOTE + 1))


@pytest.mark.parametrize("change", ["value", "name", "clock"])
def test_a_study_of_other_data_is_left_alone(study_path, ward, dataset, sign_as, change):
    values = ward.copy()
    values[4, 399] += 1e-9 * (change == "value")
    clock = Clock(interval=2.0 if change == "clock" else 1.0, unit="days")
    other = dataset({"queue" if change == "name" else "beds": values}, clock)
    before = study_path.read_bytes()
    with pytest.raises(wl.StudyError, match="study of other data"):
        sign_as(study_path, other, warmup=50)
    assert study_path.read_bytes() == before


def test_a_changed_study_is_not_signed_over(edited, ward_data, sign_as):
    before = edited.set("revision-1.json", "signature", "note", to="Other").save().read_bytes()
    with pytest.raises(wl.StudyError, match="left as it is"):
        sign_as(edited.path, ward_data, warmup=50)
    assert edited.path.read_bytes() == before


@pytest.mark.parametrize("note", ["", " \n\t", "\u200b"])
def test_a_warning_needs_a_written_reason(tmp_path, ward_data, sign_as, note):
    with pytest.raises(wl.InputError, match="write down your reason"):
        sign_as(tmp_path / "a.warmup", ward_data, {"note": note, "rationale": "So"}, warmup=1)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("by", ["", "  ", None, 5, ["a"], "x" * 201])
def test_a_signature_needs_a_name(by):
    with pytest.raises(wl.InputError, match="name"):
        parse_signature(by)


def test_a_cut_that_empties_an_output_is_not_signed(tmp_path, ward, dataset, sign_as):
    data = dataset({"long": ward, "short": ward[:, :50]})
    with pytest.raises(wl.InputError, match="deletes all 50 observations of 'short'"):
        sign_as(tmp_path / "a.warmup", data, warmup=50)


def test_data_that_give_no_warmup_are_not_signed(tmp_path, ward, dataset, sign_as):
    with pytest.raises(wl.InputError, match="no warm-up to sign"):
        sign_as(tmp_path / "a.warmup", dataset({"rising": ward + np.arange(400)}))


def test_a_signer_who_waits_too_long_is_told_why(study_path, monkeypatch):
    monkeypatch.setattr("warmuplab.analysis.study.signing.LOCK_WAIT_SECONDS", 0)
    other_signer = FileLock(study_path.with_name(f".{study_path.name}.lock"))
    with other_signer, pytest.raises(StorageError, match="Someone else is still saving"):
        sign_again(study_path)


def test_nothing_is_saved_that_could_not_be_opened(study_path, monkeypatch):
    with zipfile.ZipFile(study_path) as archive:
        enough = 20 * sum(entry.file_size for entry in archive.infolist())
    before = study_path.read_bytes()
    monkeypatch.setenv("WARMUPLAB_MAX_UNPACKED_BYTES", str(enough))
    assert len(wl.open_study(study_path).revisions) == 2
    with pytest.raises(wl.StudyError, match="too large"):
        sign_again(study_path)
    assert study_path.read_bytes() == before


def test_a_missing_folder_is_not_created(tmp_path, ward_data, sign_as):
    with pytest.raises(StorageError, match="folder does not exist"):
        sign_as(tmp_path / "gone" / "a.warmup", ward_data, warmup=50)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("scale", [0, 1e-300, 1e300])
def test_extreme_data_can_be_signed(tmp_path, ward, dataset, sign_as, scale):
    sign_as(tmp_path / "a.warmup", dataset({"x": ward * scale}), warmup=50)
    np.testing.assert_array_equal(
        wl.open_study(tmp_path / "a.warmup").data.outputs["x"], ward * scale
    )


def test_threads_and_processes_that_sign_at_once_lose_nothing(study_path):
    with signer(study_path, "first") as first, signer(study_path, "second") as second:
        for process in first, second:
            assert process.stdout.readline().strip() == b"ready"
        for process in first, second:
            process.stdin.close()
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda turn: sign_again(study_path, "thread", turn), "abcd"))
        assert [first.wait(60), second.wait(60)] == [0, 0]
    signers = [each.signature.by for each in wl.open_study(study_path).revisions[2:]]
    assert sorted(signers) == ["first"] * 4 + ["second"] * 4 + ["thread"] * 4


def test_a_kill_during_a_save_loses_nothing_and_blocks_nobody(study_path):
    before = study_path.read_bytes()
    with signer(study_path, "stall") as process:
        assert process.stdout.readline().strip() == b"ready"
        process.kill()
    assert study_path.read_bytes() == before
    assert sign_again(study_path).number == 3


def test_a_full_disk_loses_nothing(study_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = study_path.read_bytes()
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(StorageError, match="disk is full"):
        sign_again(study_path)
    assert study_path.read_bytes() == before
    assert list(study_path.parent.iterdir()) == [study_path]
