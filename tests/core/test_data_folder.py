"""The data folder. Version 1.0.0 wrote folder-v1.zip, and 1.3.0 folder-v2.zip: never redo them."""

import errno
import getpass
import json
import os
import time
import zipfile
from dataclasses import asdict, fields, is_dataclass, replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

import warmuplab as wl
from warmuplab.analysis.core.choices import parse_choices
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
from warmuplab.analysis.core.errors import StorageError
from warmuplab.analysis.core.runs import QuantileSample
from warmuplab.analysis.storage.folder import DataFolder
from warmuplab.analysis.storage.workspace import DAY, Workspace
from warmuplab.cli import main
from warmuplab.components.server import serving

WARD, STUDY = "43927015ce02a9e01db5711f12d6222e", "15e805cc1cc40ff072f1e9328b63e401"
WAITS, AVERAGED = "222aa6ce9ac25104f85ab420241f7c07", "c27e99381a1b95e0d1bf6f99a06adbfe"


def unpacked(version, root):
    with zipfile.ZipFile(Path(__file__).parents[1] / "data" / f"folder-v{version}.zip") as archive:
        archive.extractall(root)
    return root


@pytest.fixture
def old_folder(tmp_path):
    return unpacked(1, tmp_path)


def assert_holds(stored, opened, folder):
    """Every value of a stored description is in the record that was opened from it."""
    if isinstance(opened, np.ndarray):
        np.testing.assert_array_equal(np.load(folder / stored), opened)
    elif isinstance(stored, dict):
        for name, value in stored.items():
            assert_holds(value, (vars(opened) if is_dataclass(opened) else opened)[name], folder)
    elif isinstance(stored, list):
        for value, each in zip(stored, opened, strict=True):
            assert_holds(value, each, folder)
    else:
        assert stored == opened


@pytest.mark.parametrize(("version", "analyses", "studies"), [(1, 5, 2), (2, 6, 2)])
def test_all_that_a_release_stored_opens(version, analyses, studies, tmp_path):
    DataFolder(unpacked(version, tmp_path)).expire()
    described = list(tmp_path.rglob("dataset.json"))
    assert len(described) == analyses
    for file in described:
        folder, stored = file.parent, json.loads(file.read_bytes())
        space = Workspace(folder.parent)
        data = space.dataset(folder.name)
        outputs = [{"name": n, "values": v, **vars(data.info[n])} for n, v in data.outputs.items()]
        assert_holds(stored, vars(data) | {"outputs": outputs}, folder)
        assert_holds(json.loads((folder / "entry.json").read_bytes()), space.entry(folder.name), "")
        if choices := space.stored_choices(folder.name):
            assert_holds(choices, parse_choices(data, choices), folder)
        if sources := space.sources(folder.name):
            assert list(wl.read(sources, **data.options).outputs) == list(data.outputs)
    assert len([wl.open_study(path).warmup for path in tmp_path.rglob("*.warmup")]) == studies


def test_every_field_of_a_dataset_is_stored(tmp_path):
    values = np.arange(6.0).reshape(2, 3)
    info = OutputInfo(
        kind="per-entity",
        raw_counts=(4, 5),
        raw_means=(1.5, None),
        clock=Clock(2.0, 0.5, np.arange(4.0), "hours", "2024-01-01T00:00:00"),
        scenario="αιχμή",
        replication_names=("a", "b"),
        measure="values",
        definition="quantile(wait, 0.9)",
        unit="minutes",
        dropped=("c is too short",),
        weights=values + 1,
        quantile=QuantileSample(0.9, np.arange(21.0)),
        totals=values + 2,
        cycle=7,
        stays=Stays((0.0, 1.5), (3.0, 0.0), (2.5, 9.0), counted=True),
        cut_off=0.25,
    )
    bare = OutputInfo("per-period", (3, 3), (1.0, 4.0), cycle=0)
    data = Dataset(
        outputs={"values": values, "weights": -values},
        info={"values": info, "weights": bare},
        kind="per-entity",
        layout="event log",
        notes=("A note.",),
        sources=(Source("a.csv", "0" * 64, 12),),
        options={"values": ["wait"], "measures": {"totals": "mean(wait)"}, "interval": 7},
        questions=(Question("Which?", (Answer("This", {"values": "x"}),), ("x",)),),
        made_by=MadeBy(("model", "{seed}"), 2.5, (2**31 - 1, 7), {"beds": ("1", "2")}, "precise"),
    )
    for record in (data, info, info.clock, info.stays):  # so a new field cannot be forgotten here
        assert all(getattr(record, each.name) is not each.default for each in fields(record))
    space = Workspace(tmp_path)
    np.testing.assert_equal(asdict(space.dataset(space.add(data, "All"))), asdict(data))


def last_used(space, days_ago, signed=False):
    analysis_id = space.add(wl.simulate("ward", replications=2, length=5).dataset(), "Ward")
    if signed:
        space.study_path(analysis_id).write_bytes(b"a study")
    os.utime(space.path(analysis_id), (time.time() - days_ago * DAY,) * 2)
    return analysis_id


def test_a_guests_work_expires_on_its_date_and_the_owners_only_on_request(tmp_path):
    folder = DataFolder(tmp_path)
    guest = folder.guest_workspace("a guest")
    fresh, _, signed = last_used(guest, 29), last_used(guest, 31), last_used(guest, 999, True)
    last_used(folder.owner_workspace(), 999)
    folder.make_room(1)
    dates = {entry.id: entry.expires for entry in guest.entries()}
    assert dates == {fresh: pytest.approx(time.time() + DAY, abs=600), signed: None}
    assert [entry.expires for entry in folder.owner_workspace().entries()] == [None]
    folder.owner_unused_days = 900
    folder.expire()
    assert folder.owner_workspace().entries() == []


def test_a_full_folder_refuses_new_data_and_deletes_nothing(tmp_path, monkeypatch):
    folder = DataFolder(tmp_path)
    last_used(folder.owner_workspace(), 999)
    last_used(folder.guest_workspace("a guest"), 999)
    before = contents(tmp_path)
    monkeypatch.setenv("WARMUPLAB_MAX_STORED_BYTES", str(sum(map(len, before.values()))))
    with pytest.raises(wl.InputError, match="folder is full"):
        folder.make_room(1)
    assert contents(tmp_path) == before


def test_analyses_are_found_by_title_measure_signer_or_file(tmp_path):
    mine = DataFolder(unpacked(2, tmp_path)).owner_workspace()
    found = {"DATE ward": "Ward by date", "analyst": "Ward by date", "ed.csv": "Department"}
    for search, title in {**found, "queue": "Cases"}.items():
        assert [entry.title for entry in mine.entries(search)] == [title]
    assert (len(mine.entries(" ")), mine.entries("ward queue")) == (5, [])


def contents(root):
    return {path: path.read_bytes() for path in root.rglob("*") if path.is_file()}


def format_of(root):
    return json.loads((root / "format.json").read_bytes())["warmuplab_data_format"]


def test_a_folder_of_format_1_opens_whole(old_folder, ward, ward_csv):
    folder = DataFolder(old_folder)
    mine = folder.owner_workspace()
    assert folder.owner_key == "owner-of-the-fixture"
    assert {entry.id: entry.saved for entry in mine.entries()} == {
        WARD: True,
        STUDY: True,
        WAITS: False,
        AVERAGED: False,
    }
    assert mine.entry(WARD).title == "Ward, winter"
    np.testing.assert_array_equal(mine.dataset(WARD).outputs["output"], ward)
    assert [path.read_bytes() for path in mine.sources(WARD)] == [ward_csv.read_bytes()]
    choices = parse_choices(mine.dataset(WARD), mine.stored_choices(WARD))
    assert (choices.warmup, choices.unit, choices.precision) == (75, "days", 0.1)
    assert choices.settings == {"output": {"welch": {"window": 25}}}
    assert wl.open_study(mine.study_path(WARD)).warmup == 60
    info = mine.dataset(WAITS).info["wait [scenario=αιχμή]"]
    assert (info.measure, info.scenario, info.weights) == ("wait", "scenario=αιχμή", None)
    assert len(info.clock.readings) == 121
    assert mine.dataset(AVERAGED).options == {"interval": 200}
    (example,) = folder.guest_workspace("guest-of-the-fixture").entries()
    assert example.title == "Example: hospital ward"


def test_opening_changes_only_the_mark_that_keeps_older_releases_out(old_folder):
    before = contents(old_folder)
    DataFolder(old_folder).expire()
    after = contents(old_folder)
    assert [path.name for path in before | after if before.get(path) != after.get(path)] == [
        "format.json"
    ]
    assert format_of(old_folder) == 3


def test_on_a_full_disk_work_opens_and_the_mark_waits_for_new_data(old_folder, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        folder = DataFolder(old_folder)
        assert len(folder.owner_workspace().entries()) == 4
        folder.owner_workspace().delete(WAITS)
        with pytest.raises(StorageError, match="disk is full"):
            folder.make_room(1)
    assert format_of(old_folder) == 1
    folder.make_room(1)
    assert format_of(old_folder) == 3


def test_rows_of_recent_work_can_be_told_apart(tmp_path):
    mine = Workspace(tmp_path)
    plain = wl.simulate("ward", replications=5, length=400).dataset()
    corrected = replace(plain, options={"interval": 7})
    added = [(plain, "a.csv"), (plain, "a.csv (2)"), (plain, "a.csv"), (corrected, "a.csv")]
    ids = [mine.add(data, title) for data, title in added]
    for second, analysis_id in enumerate(ids):
        os.utime(mine.path(analysis_id) / "dataset.json", (second, second))
    mine.note_signing(ids[1], "revision 1 signed by Test analyst")
    rows = {entry.id: entry for entry in mine.entries()}
    assert [rows[each].title for each in ids] == ["a.csv", "a.csv (2)", "a.csv (3)", "a.csv (4)"]
    assert rows[ids[3]].summary == "5 replications of 400 days: occupancy; set by you: interval 7"
    mine.rename(ids[1], "Winter")
    assert mine.entry(ids[1]).signed == "revision 1 signed by Test analyst"


@pytest.mark.parametrize(
    ("logged_in", "flags", "shared", "days"),
    [([], [], False, None), (["a colleague"], ["--expire-own-work", "9"], True, 9)],
)
def test_serve_guards_the_owners_work(logged_in, flags, shared, days, tmp_path, monkeypatch):
    users = [SimpleNamespace(name=name) for name in (getpass.getuser(), *logged_in)]
    monkeypatch.setattr(psutil, "users", lambda: users)
    sites = []
    monkeypatch.setattr(serving, "serve", lambda _, site, *__, **___: sites.append(site))
    assert main(["serve", "--port", "0", "--data-dir", str(tmp_path), *flags]) == 0
    assert (sites[0].shared, sites[0].folder.owner_workspace().unused_days) == (shared, days)
