import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from warmuplab.analysis.classroom import store
from warmuplab.analysis.classroom.puzzles import Puzzle, Solution
from warmuplab.analysis.classroom.store import ClassStore, OtherNameError
from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.core.errors import InputError, StorageError
from warmuplab.analysis.models import simulate

TRUTH = simulate("ward_weekly", length=100).truth
PUZZLE = Puzzle("occupancy", Clock(readings=np.arange(101.0) ** 2, unit="s"), 5, np.arange(100.0))
SOLUTION = Solution(PUZZLE, "the ward", {"mser": 25, "welch": None}, TRUTH)


@pytest.fixture
def classes(tmp_path):
    return ClassStore(tmp_path, "secret")


@pytest.fixture
def code(classes):
    return classes.add_exercise("teacher", "Monday", SOLUTION)


def answers(classes, code):
    return [record["1"] for record in classes.desk(code, "teacher").records()]


def test_an_exercise_comes_back_whole(classes, code):
    classes.desk(code, "teacher").close()
    reopened = ClassStore(classes.path.parent, "secret")
    solution = reopened.seat(code, "a").solution("1")
    puzzle = solution.puzzle
    assert np.array_equal(puzzle.mean, PUZZLE.mean)
    assert (puzzle.output, puzzle.replications, puzzle.clock.time_at(3)) == ("occupancy", 5, 9)
    assert solution.cuts == SOLUTION.cuts
    assert np.array_equal(solution.truth.bias, TRUTH.bias)


def test_nothing_is_given_out_before_the_reveal_and_nothing_taken_after(classes, code):
    classes.seat(code, "a").answer("1", "Ann", 30)
    seat = classes.seat(code, "a")
    assert (seat.solution("1"), seat.class_warmups()) == (None, [])
    classes.desk(code, "teacher").close()
    with pytest.raises(InputError, match="closed"):
        seat.answer("1", "Ann", 31)  # though it was taken while the exercise was open
    assert classes.seat(code, "a").class_warmups() == [30]


def test_a_second_answer_replaces_the_first(classes, code):
    for student, cut in [("a", 30), ("b", 10), ("a", None)]:
        classes.seat(code, student).answer("1", "Same name", cut)
    assert [answer.warmup for answer in answers(classes, code)] == [10, None]
    assert classes.seat(code, "b").record["1"].warmup == 10
    assert classes.seat(code, "c").record == {}


def test_a_new_name_in_one_browser_takes_over_nothing(classes, code):
    def send(name, cut, **reply):
        classes.seat(code, "shared").answer("1", name, cut, **reply)
        return [(each.name, each.warmup) for each in answers(classes, code)]

    send("Ann Lee", 1)
    assert send("ann  lee", 2) == [("ann  lee", 2)]
    with pytest.raises(OtherNameError, match="someone else"):
        send("Bob", 3)
    assert send("Ann Li", 4, someone_else=False) == [("Ann Li", 4)]
    for _ in range(2):  # as when a confirmation is lost
        assert send("Bob", 5, someone_else=True) == [("Ann Li", 4), ("Bob", 5)]
    assert send("", 6, someone_else=True)[2] == ("", 6)
    assert send("Ann Li", 7, someone_else=True) == [("Bob", 5), ("", 6), ("Ann Li", 7)]


def test_only_its_teacher_controls_an_exercise(classes, code):
    with pytest.raises(InputError, match="another teacher's"):
        classes.desk(code, "student")
    assert classes.assignments("student") == []
    with pytest.raises(InputError, match="another teacher's"):
        classes.desk("practice", "")


@pytest.mark.parametrize(
    ("name", "cut"),
    [("A", -1), ("A", 100), ("A", 1.5), ("A", "3"), ("A", True), (5, 3), ("A" * 61, 3)],
)
def test_a_bad_answer_is_refused_and_the_earlier_one_stays(classes, code, name, cut):
    classes.seat(code, "a").answer("1", "Zoë\n\ud800王", 7)
    with pytest.raises(InputError, match="must be"):
        classes.seat(code, "a").answer("1", name, cut, someone_else=False)
    assert [(each.name, each.warmup) for each in answers(classes, code)] == [("Zoë 王", 7)]


@pytest.mark.parametrize("wrong", ["abcdefgh", "", None, ["x"], "\ud800"])
def test_an_unknown_code_is_explained(classes, code, wrong):
    with pytest.raises(InputError, match="no such exercise"):
        classes.seat(wrong, "a")


def test_deleting_leaves_no_name_in_the_file(classes, code):
    classes.seat(code, "cookie-value").answer("1", "Distinctive Name", 7)
    assert b"Distinctive Name" in classes.path.read_bytes()
    assert b"cookie-value" not in classes.path.read_bytes()
    classes.desk(code, "teacher").delete()
    assert b"Distinctive Name" not in classes.path.read_bytes()


def test_what_can_be_stored_is_bounded(classes, code, monkeypatch):
    monkeypatch.setattr(store, "MOST_STUDENTS", 1)
    classes.seat(code, "a").answer("1", "", 1)
    classes.seat(code, "a").answer("1", "", 2)
    with pytest.raises(InputError, match="full"):
        classes.seat(code, "b").answer("1", "", 1)
    for bound, value in [("MOST_ASSIGNMENTS", 1), ("MOST_BYTES", 5000)]:
        with monkeypatch.context() as patch:
            patch.setattr(store, bound, value)
            with pytest.raises(InputError, match="Delete an old one"):
                classes.add_exercise("teacher", "", SOLUTION)
            classes.add_exercise(f"teacher of {bound}", "", SOLUTION)


ANSWER_FOR_A_WHILE = """
import sys
from pathlib import Path
from warmuplab.analysis.classroom.store import ClassStore
store = ClassStore(Path(sys.argv[1]), "secret")
for number in range(2000):
    store.seat(sys.argv[2], f"far {number}").answer("1", f"far {number}", 1)
    print(f"far {number}", flush=True)
"""


def test_confirmed_answers_survive_threads_another_process_and_its_kill(classes, code):
    command = [sys.executable, "-c", ANSWER_FOR_A_WHILE, str(classes.path.parent), code]
    seats = [classes.seat(code, f"{n}") for n in range(40)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as other:
        confirmed = [other.stdout.readline().strip()]
        with ThreadPoolExecutor(8) as pool:
            sent = [pool.submit(seat.answer, "1", f"{n}", n) for n, seat in enumerate(seats)]
            confirmed += [other.stdout.readline().strip() for _ in range(10)]
            other.kill()
        confirmed += other.stdout.read().splitlines() + [each.result().name for each in sent]
    assert set(confirmed) <= {answer.name for answer in answers(classes, code)}


def test_a_newer_or_damaged_file_is_explained_and_left_alone(classes, code):
    with closing(sqlite3.connect(classes.path)) as db:
        db.execute("PRAGMA user_version = 4")
    with pytest.raises(StorageError, match="newer Warmup Lab"):
        classes.seat(code, "a")
    classes.path.write_bytes(b"not a database" * 100)
    with pytest.raises(StorageError, match="damaged"):
        classes.assignments("teacher")
    assert classes.path.read_bytes() == b"not a database" * 100


@pytest.mark.parametrize(
    ("pragma", "cause"), [("max_page_count = 1", "disk is full"), ("query_only = 1", "read-only")]
)
def test_a_full_or_read_only_disk_is_explained(classes, code, monkeypatch, pragma, cause):
    connect = sqlite3.connect

    def hampered(*args, **options):
        db = connect(*args, **options)
        db.execute(f"PRAGMA {pragma}")
        return db

    monkeypatch.setattr(sqlite3, "connect", hampered)
    with pytest.raises(StorageError, match=cause):
        classes.add_exercise("teacher", "", replace(SOLUTION, origin="x" * 70_000))
    assert [exercise.code for exercise, _ in classes.assignments("teacher")] == [code]
