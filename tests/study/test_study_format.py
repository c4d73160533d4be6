"""What is saved comes back whole, and what cannot be trusted is refused."""

import io
import json
import struct
import tracemalloc
import zipfile
from dataclasses import asdict, fields, replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

import warmuplab as wl
from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import (
    Answer,
    Clock,
    Dataset,
    MadeBy,
    OutputInfo,
    Question,
    Source,
    Stays,
)
from warmuplab.analysis.core.runs import QuantileSample
from warmuplab.analysis.storage.workspace import Workspace
from warmuplab.analysis.study.opening import import_study

LATEST = "revision-2.json"
FINDINGS = ("assessment", "outputs", 0)
UNEVEN_STAYS = {"ages": [0, 2], "ended": [1], "spent": [1], "counted": False}
QUESTION = {"text": "Is it?", "answers": [{"text": "Yes", "options": {}}], "columns": []}
PREDECESSOR = {
    "fingerprint": "0" * 64,
    "model": "",
    "by": "Test analyst",
    "signed_at": "2025-01-01T00:00:00Z",
    "decision": {"warmup": 5, "output": "no such output", "time": None},
    "verdict": "enough",
}


def npy(values, **options):
    buffer = io.BytesIO()
    np.save(buffer, values, **options)
    return buffer.getvalue()


def test_every_field_of_the_data_and_the_choices_comes_back(tmp_path, ward, sign_as):
    clock = Clock(3.0, 2.0, np.arange(401.0) ** 1.1, "hours", "2025-03-01T08:00:00")
    info = OutputInfo(
        *("per-entity", (401,) * 5, (1.5, None, 2, 3, 4), clock, "β", tuple("abcde")),
        *("p95", "quantile(wait, 0.95)", "minutes", ("f crashed at time 3",)),
        weights=np.full((2, 50), 3.0),
        quantile=QuantileSample(0.95, np.arange(300.0)),
        totals=ward[:2, :50] * 3,
        cycle=7,
        stays=Stays((0.0, 2.0), (5.0, 1.0), (9.0, 4.0), counted=True),
        cut_off=0.002,
    )
    plain = replace(info, weights=None, quantile=None, totals=None)
    data = Dataset(
        {"ждать/../x": ward, "b": np.asfortranarray(-ward), "left out": ward[:2, :50]},
        {"ждать/../x": plain, "b": plain, "left out": replace(info, clock=None)},
        "per-entity",
        "a layout",
        ("a note",),
        (Source("结果.csv", "ab" * 32, 12),),
        {"roles": {"t": "time"}, "interval": 0.5},
        (Question("Is t the time?", (Answer("Yes", {"roles": {"t": "time"}}),), ("t",)),),
        MadeBy(("model", "{seed}"), 400.0, (5, 6), {"beds": ("1", "2")}, "precise"),
    )
    choices = Choices(
        *("b", ("ждать/../x", "b"), 70, "b", 0.1, "low", 0.2, {"b": 1.5}, 9000, "b", "h"),
        settings={"b": {"mser": {"batch_size": 2}}},
        view={"zoom": [0, 90.5]},
        tolerance=0.02,
        baseline="β",
        names={"p95": "Longest waits"},
    )
    for example in choices, data, info, clock:  # so that a new field must be added here
        assert not any(getattr(example, each.name) is each.default for each in fields(example))
    sign_as(tmp_path / "a.warmup", data, **choices.to_json())
    study = wl.open_study(str(tmp_path / "a.warmup"))
    assert study.choices == choices
    assert list(study.data.outputs) == list(data.outputs)
    np.testing.assert_equal(asdict(study.data), asdict(data))


def test_the_stored_verdicts_are_those_of_the_library(study_path, ward):
    study = wl.open_study(study_path)
    findings = study.revisions[-1].assessment.governing
    stored = {each.method: each for each in (*findings.methods, *findings.tests)}
    assert set(stored) == set(wl.METHODS)
    assert stored["welch"].warmup == wl.welch(ward, window=25).warmup
    assert stored["welch"].settings == {"window": 25}
    assert stored["schruben_test"].p_value == wl.schruben_test(ward, 60).p_value
    assert findings.estimate.mean == pytest.approx(ward[:, 60:].mean())
    assert study.warmup == 60
    assert study.fingerprint in repr(study)


def test_other_programs_can_read_it(study_path, ward):
    with zipfile.ZipFile(study_path) as archive:
        values = np.load(archive.open("output-0.npy"), allow_pickle=False)
        revision = json.loads(archive.read(LATEST))
    np.testing.assert_array_equal(values, ward)
    assert revision["assessment"]["decision"] == {"warmup": 60, "output": "beds", "time": 60}
    assert revision["product_version"] == wl.__version__


def test_importing_restores_the_analysis(study_path, tmp_path, ward):
    workspace = Workspace(tmp_path / "mine")
    analysis_id = workspace.create()
    import_study(workspace, analysis_id, study_path)
    np.testing.assert_array_equal(workspace.dataset(analysis_id).outputs["beds"], ward)
    assert workspace.stored_choices(analysis_id) == wl.open_study(study_path).choices.to_json()
    assert workspace.study_path(analysis_id).read_bytes() == study_path.read_bytes()
    assert workspace.entry(analysis_id).title == "Stroke ward"


def test_a_changed_study_is_not_imported(edited, tmp_path):
    path = edited.set(LATEST, "signature", "by", to="Other analyst").save()
    workspace = Workspace(tmp_path / "mine")
    analysis_id = workspace.create()
    with pytest.raises(wl.StudyError, match="changed after it was signed"):
        import_study(workspace, analysis_id, path)
    assert not list(workspace.path(analysis_id).iterdir())


def test_a_newer_format_says_to_upgrade_whatever_it_holds(edited):
    edited.members["something new.bin"] = b""
    with pytest.raises(wl.StudyError, match=r"newer format version 99.*Upgrade"):
        wl.open_study(edited.set("study.json", "format_version", to=99).save())


def test_a_study_without_a_format_version_is_damaged(edited):
    with pytest.raises(wl.StudyError, match="no format version"):
        wl.open_study(edited.set("study.json", "format_version", to="3").save())


def test_two_outputs_of_one_name_are_refused(tmp_path, dataset, ward, sign_as, edit):
    sign_as(tmp_path / "a.warmup", dataset({"a": ward, "b": ward}), warmup=60)
    edited = edit(tmp_path / "a.warmup").set("dataset.json", "outputs", 1, "name", to="a")
    with pytest.raises(wl.StudyError, match="two outputs have the same name"):
        wl.open_study(edited.rehash().save())


@pytest.mark.parametrize("content", [b"", b"day,beds\n1,2\n", b"PK\x05\x06" + bytes(18)])
def test_other_files_are_not_studies(tmp_path, content):
    (tmp_path / "a.warmup").write_bytes(content)
    with pytest.raises(wl.StudyError, match="not a study"):
        wl.open_study(tmp_path / "a.warmup")


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    for path in tmp_path / "none.warmup", tmp_path:
        with pytest.raises(wl.StudyError, match="Cannot open"):
            wl.open_study(path)


@pytest.mark.parametrize("name", ["../up.json", "/root.npy", "C:\\a.npy", "x/study.json", "a.pkl"])
def test_odd_member_names_are_refused(edited, name):
    edited.members[name] = b"{}"
    with pytest.raises(wl.StudyError, match="no part of a study"):
        wl.open_study(edited.save())


def test_a_second_member_of_one_name_is_refused(study_path):
    with zipfile.ZipFile(study_path, "a") as archive, pytest.warns(UserWarning, match="Duplicate"):
        archive.writestr(LATEST, archive.read(LATEST))
    with pytest.raises(wl.StudyError, match="same name"):
        wl.open_study(study_path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (npy(np.array([[{}]]), allow_pickle=True), "64-bit numbers"),
        (npy(np.zeros((5, 400), np.int64)), "64-bit numbers"),
        (npy(np.zeros(2000)), "2-dimensional"),
        (npy(np.zeros((0, 400))), "2-dimensional"),
        (npy(np.zeros((5, 400))).replace(b"(5, 400), }      ", b"(5, 4000000000),}"), "2-dim"),
        (b"\x93NUMPY\x01\x00\x04\x00{(((", "2-dimensional"),
        (npy(np.full((5, 400), np.nan)), "missing or infinite"),
    ],
    ids=["pickle", "integers", "flat", "empty", "false shape", "broken header", "NaN"],
)
def test_wrong_arrays_are_refused(edited, content, cause):
    edited.members["output-0.npy"] = content
    with pytest.raises(wl.StudyError, match=cause):
        wl.open_study(edited.rehash().save())


@pytest.mark.parametrize(
    ("place", "value", "cause"),
    [
        ((LATEST, "assessment", "decision", "warmup"), "60", r"decision\.warmup"),
        ((LATEST, *FINDINGS, "uncut", "mean"), float("nan"), "not valid JSON"),
        ((LATEST, *FINDINGS, "methods", 0, "warmup"), -1, r"methods\.0\.warmup"),
        ((LATEST, "assessment", "outputs"), [], "outputs"),
        ((LATEST, "assessment", "choices", "alpha"), 7, "settings do not fit"),
        ((LATEST, "signature"), None, "signature"),
        (("dataset.json", "outputs", 0, "values"), "study.json", "wrong array"),
        (("dataset.json", "outputs", 0, "clock", "interval"), 0, "interval"),
        (("dataset.json", "outputs", 0, "clock", "interval"), 1e308, "clock"),
        (("dataset.json", "outputs", 0, "clock", "origin"), "soon", "clock"),
        (("dataset.json", "outputs", 0, "clock", "readings"), "clock-9.npy", "missing"),
        (("dataset.json", "outputs", 0, "stays"), UNEVEN_STAYS, "stays of 'beds' do not fit"),
        (("dataset.json", "questions"), [QUESTION], "leaves out the open questions"),
        ((LATEST, "number"), 3, "does not follow the one before"),
        ((LATEST, *FINDINGS, "replications"), 6, "do not give the signed means"),
        ((LATEST, *FINDINGS, "estimate"), None, "do not give the signed means"),
        ((LATEST, "predecessor"), PREDECESSOR, "its predecessor does not fit"),
    ],
)
def test_wrong_fields_are_named(edited, place, value, cause):
    with pytest.raises(wl.StudyError, match=cause):
        wl.open_study(edited.set(*place, to=value).rehash().save())


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    place=st.floats(0, 1), in_directory=st.booleans(), byte=st.integers(0, 255), cut=st.booleans()
)
def test_damage_is_refused_or_harmless(signed_twice, tmp_path, place, in_directory, byte, cut):
    content = bytearray(signed_twice.read_bytes())
    at = len(content) - 1 - int(place * (330 if in_directory else len(content) - 1))
    content[at] = byte
    (tmp_path / "a.warmup").write_bytes(content[:at] if cut else content)
    try:
        study = wl.open_study(tmp_path / "a.warmup")
    except wl.StudyError:
        return
    assert study.revisions == wl.open_study(signed_twice).revisions


def refusal_and_peak(path):
    tracemalloc.start()
    try:
        with pytest.raises(wl.StudyError) as refused:
            wl.open_study(path)
        return str(refused.value), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("setting", "value", "member"),
    [
        ("FILE_BYTES", 1000, "output-0.npy"),
        ("UNPACKED_BYTES", 10_000_000, "output-0.npy"),
        ("UNPACKED_BYTES", 100_000_000, LATEST),  # JSON grows when it is parsed
        ("VALUES", 1_000_000, "output-0.npy"),
        ("OUTPUTS", 1, "output-1.npy"),
    ],
)
def test_limits_hold_before_the_memory_is_spent(edited, monkeypatch, setting, value, member):
    edited.members[member] = bytes(20_000_000)
    monkeypatch.setenv(f"WARMUPLAB_MAX_{setting}", str(value))
    message, peak = refusal_and_peak(edited.save())
    assert f"WARMUPLAB_MAX_{setting}" in message
    assert peak < 2_000_000


def test_a_member_cannot_unpack_past_its_declared_size(edited):
    edited.members["output-0.npy"] = bytes(20_000_000)
    path = edited.save()
    path.write_bytes(path.read_bytes().replace(*(struct.pack("<I", n) for n in (20_000_000, 99))))
    message, peak = refusal_and_peak(path)
    assert "damaged" in message
    assert peak < 4_000_000


def test_an_endless_list_of_members_is_not_read(tmp_path):
    size = 20_000_000
    end = b"PK\x05\x06" + struct.pack("<4H2IH", 0, 0, 9, 9, size, 0, 0)
    (tmp_path / "a.warmup").write_bytes(bytes(size) + end)
    message, peak = refusal_and_peak(tmp_path / "a.warmup")
    assert "far too long" in message
    assert peak < 2_000_000


def test_packing_that_cannot_be_bounded_is_refused(edited):
    with pytest.raises(wl.StudyError, match="other than deflate"):
        wl.open_study(edited.save(zipfile.ZIP_BZIP2))
