"""The data folder. Version 1.0.0 wrote folder-v1.zip, in format 1: never regenerate it."""

import errno
import json
import os
import zipfile
from pathlib import Path

import numpy as np
import pytest

import warmuplab as wl
from warmuplab.analysis.core.choices import parse_choices
from warmuplab.analysis.core.errors import StorageError
from warmuplab.analysis.storage.folder import DataFolder
from warmuplab.analysis.storage.workspace import Workspace

WARD, STUDY = "43927015ce02a9e01db5711f12d6222e", "15e805cc1cc40ff072f1e9328b63e401"
WAITS, AVERAGED = "222aa6ce9ac25104f85ab420241f7c07", "c27e99381a1b95e0d1bf6f99a06adbfe"


@pytest.fixture
def old_folder(tmp_path):
    with zipfile.ZipFile(Path(__file__).parent.parent / "data" / "folder-v1.zip") as archive:
        archive.extractall(tmp_path / "data")
    return tmp_path / "data"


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
    assert format_of(old_folder) == 2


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
    assert format_of(old_folder) == 2


def test_rows_of_recent_work_can_be_told_apart(tmp_path, ward, dataset):
    mine = Workspace(tmp_path)
    plain, corrected = dataset({"beds": ward}), dataset({"queue": ward}, options={"interval": 7})
    added = [(plain, "a.csv"), (plain, "a.csv (2)"), (plain, "a.csv"), (corrected, "a.csv")]
    ids = [mine.add(data, title) for data, title in added]
    for second, analysis_id in enumerate(ids):
        os.utime(mine.path(analysis_id) / "dataset.json", (second, second))
    mine.note_signing(ids[1], "revision 1 signed by Test analyst")
    rows = {entry.id: entry for entry in mine.entries()}
    assert [rows[each].title for each in ids] == ["a.csv", "a.csv (2)", "a.csv (3)", "a.csv (4)"]
    assert rows[ids[3]].summary == "5 × 400: queue; set by you: interval 7"
    mine.rename(ids[1], "Winter")
    assert mine.entry(ids[1]).signed == "revision 1 signed by Test analyst"
