"""Class stores of every format open whole. Release 1.0.0 wrote format 1, and 1.3.0 format 2."""

import csv
import io
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from learn_client import Client, shared_app

from warmuplab.analysis.classroom import database
from warmuplab.analysis.classroom.store import ClassStore, names_in
from warmuplab.analysis.core.errors import StorageError

WARD, QUEUE, FILE = "rha834cn", "9cvvzdj9", "6532z9c7"  # in format 1
REVEALED, OWN, SAME, CLOSED = "k5zjkt9t", "f3r6yqyd", "h4xfesr4", "yezpewh4"  # in format 2
GUEST_TEACHER, ZOE, SAM = "b" * 32, "1" * 32, "2" * 32  # their cookies


def old_store(version, folder):
    folder.mkdir(exist_ok=True)
    source = Path(__file__).parents[1] / "data" / "classes" / f"classes-v{version}.sqlite"
    shutil.copyfile(source, folder / database.FILE_NAME)
    return ClassStore(folder, "owner-of-the-fixture")


def rows(store, query):
    with closing(sqlite3.connect(store.path)) as db:
        return set(db.execute(query))


def browser(app, cookie):
    client = Client(app)
    client.http.set_cookie("warmuplab_browser", cookie)
    return client


@pytest.mark.parametrize("version", [1, 2])
def test_the_migration_keeps_every_value(version, tmp_path):
    old, new = old_store(version, tmp_path / "old"), old_store(version, tmp_path / "new")
    new.assignments("owner")
    same = {
        "* FROM exercises": "code, teacher, title, created, closed FROM assignments "
        "WHERE kind = 'exercise'",
        "* FROM contents": "code, puzzle, solution FROM assignments WHERE kind = 'exercise'",
        "* FROM answers": "code, student, name, warmup, answered FROM answers WHERE recipe IS NULL",
    }
    if version == 2:
        graded = "student, puzzle, name, answered, warmup, recipe, true_warmup, grade, bias, mser"
        same |= {
            "* FROM homeworks": "code, teacher, title, created, puzzles, kind = 'same', closed, "
            "models, secret FROM assignments WHERE secret != ''",
            "* FROM rounds": f"replace(code, 'practice', ''), {graded}, mser_grade FROM answers "
            "WHERE recipe IS NOT NULL",
        }
    for before, after in same.items():
        assert rows(new, f"SELECT {after}") == rows(old, f"SELECT {before}") != set()


def test_the_pages_and_exports_of_format_1_work_and_its_open_exercises_go_on(tmp_path):
    store, app = old_store(1, tmp_path), shared_app(tmp_path)
    revealed = browser(app, ZOE).page(f"class/{WARD}")
    assert all(text in revealed for text in ("The true warm-up is 45 days", "50 days", "Good"))
    assert store.seat(QUEUE, ZOE).solution("1") is None
    export = Client(app, owner=True).http.get(f"/api/class/{WARD}/answers.csv")
    found = csv.DictReader(io.StringIO(export.data.decode("utf-8-sig")))
    assert [(row["name"], row["grade"]) for row in found] == [
        ("Zoë 王", "good"),
        ("'=1+1", "too short"),
        ("", "needless refusal"),
    ]
    sam = browser(app, SAM)
    assert "Saved: 18 hours" in sam.page(f"class/{FILE}")
    assert "Saved: 2 hours" in sam.answer(FILE, 2, store.seat(FILE, SAM).name)
    browser(app, GUEST_TEACHER).teach("close", FILE)
    assert "an estimate" in sam.page(f"class/{FILE}")


def test_the_students_of_format_2_keep_their_records_and_the_puzzles_still_to_do(tmp_path):
    store, app = old_store(2, tmp_path), shared_app(tmp_path)
    assert list(map(names_in, store.desk(OWN, "owner").records())) == [
        "Ann (earlier: Zoë 王)",
        "Sam",
    ]
    for code, puzzle, seed in [(OWN, "3", 275633664), ("practice", "second", 25237122)]:
        seat = store.seat(code, ZOE)
        assert seat.assignment.request(seat.student, puzzle).seed == seed
    assert store.seat(SAME, SAM).record["1"].result is None
    zoe = browser(app, ZOE)
    assert "2 of 4 answered" in zoe.page(f"class/{OWN}")
    for path in (f"class/{CLOSED}/1", f"class/{REVEALED}", "learn/guess/first"):
        assert "Bias left in the mean" in zoe.page(path)


def test_format_3_keeps_seats_results_and_the_estimated_bias(tmp_path):
    store = old_store(3, tmp_path)
    shared = store.seat("xq2pjwuh", ZOE)
    assert (shared.name, shared.class_warmups()) == ("Ann", [10, 40])
    assert shared.solution("1").bias.at(10) == pytest.approx((-1.31617, -2.17133, -0.68659), 1e-5)
    answer = store.seat("gmudh828", ZOE).record["1"]
    assert (answer.name, answer.request.seed) == ("Zoë 王", 408612204)
    assert answer.result[:3] == (49, "too short", pytest.approx(-0.02956374))


def test_a_worker_that_loses_the_race_does_not_migrate_again(tmp_path, monkeypatch):
    store, version, calls = old_store(1, tmp_path), database._version, iter(range(100))

    def overtaken(db):
        found = version(db)
        if next(calls) == 1:  # the look on which it decides to migrate
            with monkeypatch.context() as other:
                other.setattr(database, "_version", version)
                store.add_homework("owner", "", "own", 3, ["ward"])
        return found

    monkeypatch.setattr(database, "_version", overtaken)
    assert len(store.assignments("owner")) == 3


def test_a_migration_that_fails_leaves_the_old_format(tmp_path, monkeypatch):
    store, (*earlier, last) = old_store(1, tmp_path), database.MIGRATIONS
    before = store.path.read_bytes()
    monkeypatch.setattr(database, "MIGRATIONS", (*earlier, f"{last}; not a statement"))
    with pytest.raises(StorageError):
        store.assignments("owner")
    assert store.path.read_bytes() == before
    monkeypatch.undo()
    assert len(store.assignments("owner")) == 2
