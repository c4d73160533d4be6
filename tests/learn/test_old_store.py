"""A class store that release 1.0.0 wrote (format 1) opens whole."""

import csv
import io
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from learn_client import Client, shared_app

from warmuplab.analysis.classroom import database
from warmuplab.analysis.classroom.classes import Classes
from warmuplab.analysis.classroom.homework import Homeworks
from warmuplab.analysis.core.errors import StorageError

OLD_STORE = Path(__file__).parents[1] / "data" / "classes" / "classes-v1.sqlite"
WARD, QUEUE, FILE = "rha834cn", "9cvvzdj9", "6532z9c7"
GUEST_TEACHER, ZOE, SAM = "b" * 32, "1" * 32, "2" * 32  # their cookies


@pytest.fixture
def classes(tmp_path):
    shutil.copyfile(OLD_STORE, tmp_path / database.FILE_NAME)
    return Classes(tmp_path)


def contents(path):
    """The format, and every row of the tables that format 1 has."""
    with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as db:
        tables = ("exercises", "contents", "answers")
        rows = [db.execute(f"SELECT * FROM {table}").fetchall() for table in tables]
        return db.execute("PRAGMA user_version").fetchone()[0], rows


def browser(app, cookie):
    client = Client(app)
    client.http.set_cookie("warmuplab_browser", cookie)
    return client


def test_the_migration_changes_no_row_and_all_reads_as_it_did(classes):
    listed = [(each.title, each.answers, each.revealed) for each in classes.exercises("owner")]
    assert listed == [("Queue", 1, False), ("Monday's ward", 3, True)]
    assert (contents(OLD_STORE)[0], contents(classes.path)[0]) == (1, 2)
    assert contents(classes.path)[1] == contents(OLD_STORE)[1]
    sums = [classes.puzzle(code).mean.sum() for code in (WARD, QUEUE, FILE)]
    assert sums == pytest.approx([14010.7, 648.7534736, 5498.3333333])
    solution = classes.solution(WARD)
    assert (solution.truth.warmup, solution.cuts["mser"], len(solution.cuts)) == (45, 55, 27)
    assert classes.solution(QUEUE) is None


def test_its_pages_and_exports_work_and_its_open_exercises_go_on(classes):
    app = shared_app(classes.path.parent)
    revealed = browser(app, ZOE).page(f"class/{WARD}")
    assert all(text in revealed for text in ("The true warm-up is 45 days", "50 days", "Good"))
    export = Client(app, owner=True).http.get(f"/api/class/{WARD}/answers.csv")
    rows = list(csv.DictReader(io.StringIO(export.data.decode("utf-8-sig"))))
    assert [(row["name"], row["grade"]) for row in rows] == [
        ("Zoë 王", "good"),
        ("'=1+1", "too short"),
        ("", "needless refusal"),
    ]
    sam = browser(app, SAM)
    assert '"data-saved": "18 hours"' in sam.page(f"class/{FILE}")
    assert '"saved": "2 hours"' in sam.answer(f"class/{FILE}", 4)
    browser(app, GUEST_TEACHER).send("teacher-reveal", 1, {"teacher-code": FILE})
    assert "an estimate" in sam.page(f"class/{FILE}")


OPEN_EACH_FOLDER = """
import sys
from pathlib import Path
from warmuplab.analysis.classroom.classes import Classes
for line in sys.stdin:
    print(len(Classes(Path(line.strip())).exercises("owner")), flush=True)
"""


def test_workers_that_migrate_at_once_all_succeed(tmp_path):
    folders = [tmp_path / str(number) for number in range(12)]
    for folder in folders:
        folder.mkdir()
        shutil.copyfile(OLD_STORE, folder / database.FILE_NAME)
    command = [sys.executable, "-c", OPEN_EACH_FOLDER]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen(command, **pipes) as one, subprocess.Popen(command, **pipes) as other:
        for folder in folders:
            for worker in (one, other):
                print(folder, file=worker.stdin)
            assert [worker.stdout.readline() for worker in (one, other)] == ["2\n", "2\n"]
    assert all(
        contents(each / database.FILE_NAME) == (2, contents(OLD_STORE)[1]) for each in folders
    )


def test_a_worker_that_loses_the_race_does_not_migrate_again(classes, monkeypatch):
    version = database._version

    def overtaken(db):
        found = version(db)
        if next(calls) == 1:  # the look on which it decides to migrate
            with monkeypatch.context() as other:
                other.setattr(database, "_version", version)
                Homeworks(classes.path.parent).create("owner", "", 3, ["ward"], same_for_all=False)
        return found

    calls = iter(range(100))
    monkeypatch.setattr(database, "_version", overtaken)
    assert len(classes.exercises("owner")) == 2
    assert len(Homeworks(classes.path.parent).homeworks("owner")) == 1


def test_a_migration_that_fails_leaves_the_old_format(classes, monkeypatch):
    first, second = database.MIGRATIONS
    monkeypatch.setattr(database, "MIGRATIONS", (first, (*second, "not a statement")))
    with pytest.raises(StorageError):
        classes.exercises("owner")
    assert contents(classes.path) == contents(OLD_STORE)
    monkeypatch.undo()
    assert len(classes.exercises("owner")) == 2
