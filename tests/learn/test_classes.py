import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest

from warmuplab.analysis.classroom import classes as store
from warmuplab.analysis.classroom.classes import Classes
from warmuplab.analysis.classroom.exercise import Puzzle, Solution
from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.core.errors import InputError, StorageError
from warmuplab.analysis.models import simulate

TRUTH = simulate("ward_weekly", length=100).truth
PUZZLE = Puzzle("occupancy", Clock(readings=np.arange(101.0) ** 2, unit="s"), 5, np.arange(100.0))
SOLUTION = Solution("the ward", {"mser": 25, "welch": None}, TRUTH)


@pytest.fixture
def classes(tmp_path):
    return Classes(tmp_path)


@pytest.fixture
def code(classes):
    return classes.create("teacher", "Monday", PUZZLE, SOLUTION)


def test_an_exercise_comes_back_whole(classes, code):
    classes.reveal(code, "teacher")
    reopened = Classes(classes.path.parent)
    puzzle, solution = reopened.puzzle(code), reopened.solution(code)
    assert np.array_equal(puzzle.mean, PUZZLE.mean)
    assert (puzzle.output, puzzle.replications, puzzle.clock.time_at(3)) == ("occupancy", 5, 9)
    assert solution.cuts == SOLUTION.cuts
    assert np.array_equal(solution.truth.bias, TRUTH.bias)


def test_nothing_is_given_out_before_the_reveal_and_nothing_taken_after(classes, code):
    classes.answer(code, "a", "Ann", 30)
    assert (classes.solution(code), classes.revealed_cuts(code)) == (None, [])
    classes.reveal(code, "teacher")
    with pytest.raises(InputError, match="closed"):
        classes.answer(code, "a", "Ann", 31)
    assert classes.revealed_cuts(code) == [30]


def test_a_second_answer_replaces_the_first(classes, code):
    for student, cut in [("a", 30), ("b", 10), ("a", None)]:
        classes.answer(code, student, "Same name", cut)
    assert [answer.warmup for answer in classes.answers(code, "teacher")] == [10, None]
    assert classes.answer_of(code, "b").warmup == 10
    assert classes.answer_of(code, "c") is None


@pytest.mark.parametrize("action", ["answers", "reveal", "delete", "own_exercise"])
def test_only_its_teacher_controls_an_exercise(classes, code, action):
    with pytest.raises(InputError, match="another teacher's"):
        getattr(classes, action)(code, "student")
    assert classes.exercises("student") == []
    assert not classes.exercise(code).revealed


@pytest.mark.parametrize(
    ("name", "cut"),
    [("A", -1), ("A", 100), ("A", 1.5), ("A", "3"), ("A", True), (5, 3), ("A" * 61, 3)],
)
def test_a_bad_answer_is_refused_and_the_earlier_one_stays(classes, code, name, cut):
    classes.answer(code, "a", "Zoë\n\ud800王", 7)
    with pytest.raises(InputError, match="must be"):
        classes.answer(code, "a", name, cut)
    assert [(each.name, each.warmup) for each in classes.answers(code, "teacher")] == [
        ("Zoë 王", 7)
    ]


@pytest.mark.parametrize("wrong", ["abcdefgh", "", None, ["x"], "\ud800"])
def test_an_unknown_code_is_explained(classes, code, wrong):
    with pytest.raises(InputError, match="no such exercise"):
        classes.exercise(wrong)


def test_deleting_leaves_no_name_in_the_file(classes, code):
    classes.answer(code, "cookie-value", "Distinctive Name", 7)
    assert b"Distinctive Name" in classes.path.read_bytes()
    assert b"cookie-value" not in classes.path.read_bytes()
    classes.delete(code, "teacher")
    assert b"Distinctive Name" not in classes.path.read_bytes()


def test_what_can_be_stored_is_bounded(classes, code, monkeypatch):
    monkeypatch.setattr(store, "MOST_ANSWERS", 1)
    classes.answer(code, "a", "", 1)
    classes.answer(code, "a", "", 2)
    with pytest.raises(InputError, match="full"):
        classes.answer(code, "b", "", 1)
    for bound, value in [("MOST_EXERCISES", 1), ("MOST_TEACHER_BYTES", 5000)]:
        with monkeypatch.context() as patch:
            patch.setattr(store, bound, value)
            with pytest.raises(InputError, match="Delete an old one"):
                classes.create("teacher", "", PUZZLE, SOLUTION)
            classes.create(f"teacher of {bound}", "", PUZZLE, SOLUTION)


ANSWER_FOR_A_WHILE = """
import sys
from pathlib import Path
from warmuplab.analysis.classroom.classes import Classes
for number in range(2000):
    Classes(Path(sys.argv[1])).answer(sys.argv[2], f"far {number}", f"far {number}", 1)
    print(f"far {number}", flush=True)
"""


def test_confirmed_answers_survive_threads_another_process_and_its_kill(classes, code):
    command = [sys.executable, "-c", ANSWER_FOR_A_WHILE, str(classes.path.parent), code]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as other:
        confirmed = [other.stdout.readline().strip()]
        with ThreadPoolExecutor(8) as pool:
            answers = [pool.submit(classes.answer, code, f"{n}", f"{n}", n) for n in range(40)]
            confirmed += [other.stdout.readline().strip() for _ in range(10)]
            other.kill()
        confirmed += other.stdout.read().splitlines() + [each.result().name for each in answers]
    assert set(confirmed) <= {answer.name for answer in classes.answers(code, "teacher")}


def test_a_newer_or_damaged_file_is_explained_and_left_alone(classes, code):
    with closing(sqlite3.connect(classes.path)) as db:
        db.execute("PRAGMA user_version = 3")
    with pytest.raises(StorageError, match="newer Warmup Lab"):
        classes.exercise(code)
    classes.path.write_bytes(b"not a database" * 100)
    with pytest.raises(StorageError, match="damaged"):
        classes.exercises("teacher")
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
        classes.create("teacher", "", Puzzle("x", None, 1, np.arange(9000.0)), SOLUTION)
    assert [exercise.code for exercise in classes.exercises("teacher")] == [code]
