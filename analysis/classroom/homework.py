"""Homework: a series of random puzzles under one code. Who may see what is decided here.

A second browser must not earn a student the truth. So either every student has puzzles of their
own and sees each result at once, or all have the same and see none until the teacher closes it.
"""

import json
import secrets
import sqlite3
import time
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from warmuplab.analysis.classroom import classes
from warmuplab.analysis.classroom.database import FILE_NAME, hashed, transaction
from warmuplab.analysis.classroom.random_puzzles import PUZZLE_MODELS, series_request
from warmuplab.analysis.classroom.rounds import (
    Round,
    Solver,
    graded_round,
    keep_first,
    round_on,
    stored_rounds,
)
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.plain import whole_number
from warmuplab.analysis.models.model import one_of
from warmuplab.analysis.models.simulation import Request

MOST_PUZZLES = 20
MOST_STUDENTS = 1_000  # in one homework
MOST_HOMEWORKS = 200  # of one teacher
CLOSED = "The teacher has closed this homework, so it takes no more answers."
NOT_YOURS = "This homework is not here. It was deleted, or it is another teacher's."


@dataclass(frozen=True)
class Homework:
    code: str
    title: str
    created: float  # seconds since the epoch
    puzzles: int
    same_for_all: bool
    closed: bool
    students: int
    rounds: int
    models: tuple[str, ...] = field(repr=False)
    secret: str = field(repr=False)

    @property
    def numbers(self) -> tuple[str, ...]:
        return tuple(str(number) for number in range(1, self.puzzles + 1))

    @property
    def shows_results(self) -> bool:
        return self.closed or not self.same_for_all

    def request(self, student: str, number: Any) -> Request:
        if number not in self.numbers:
            raise InputError(f"There is no such puzzle: this homework has {self.puzzles}.")
        series = "everyone" if self.same_for_all else hashed(student)
        return series_request(self.secret, series, self.models, int(number))


class Homeworks:
    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME

    # For anyone with the code.

    def find(self, code: Any) -> Homework | None:
        with transaction(self.path) as db:
            return _find(db, code)

    def homework(self, code: Any) -> Homework:
        with transaction(self.path) as db:
            return _homework(db, code)

    def rounds_of(self, code: Any, student: str) -> list[Round]:
        with transaction(self.path) as db:
            return _own_rounds(db, _homework(db, code), student)

    def answer(
        self, code: Any, student: str, number: Any, name: Any, cut: Any, solve: Solver
    ) -> Round:
        """Returns the round that counts: an earlier answer to this puzzle stays."""
        if not (name := classes.checked_name(name)):
            raise InputError("Enter your name, so that the teacher knows whose homework this is.")
        new = graded_round(number, name, cut, self.homework(code).request(student, number), solve)
        with transaction(self.path, write=True) as db:
            homework = _homework(db, code)
            rounds = _own_rounds(db, homework, student)
            if earlier := round_on(rounds, number):
                return earlier
            if homework.closed:
                raise InputError(CLOSED)
            if not rounds and homework.students >= MOST_STUDENTS:
                raise InputError(f"This homework is full: it has {MOST_STUDENTS:,} students.")
            keep_first(db, code, hashed(student), new)
        return _as_shown(homework, new)

    # For the teacher alone.

    def create(
        self, teacher: str, title: Any, puzzles: Any, models: Any, *, same_for_all: bool
    ) -> str:
        title = classes.checked_title(title, "Warm-up homework")
        puzzles = whole_number(puzzles, "number of puzzles", 1, MOST_PUZZLES)
        if not (isinstance(models, list) and models):
            raise InputError("Tick at least one model.")
        models = sorted({one_of(name, "model", tuple(PUZZLE_MODELS)) for name in models})
        code, drawing = classes.new_code(), (json.dumps(models), secrets.token_hex(16))
        with transaction(self.path, write=True) as db:
            if len(_select(db, "teacher = ?", hashed(teacher))) >= MOST_HOMEWORKS:
                raise InputError(f"One teacher may keep {MOST_HOMEWORKS} homeworks. Delete one.")
            db.execute(
                "INSERT INTO homeworks VALUES (?, ?, ?, ?, ?, ?, 0, ?, ?)",
                (code, hashed(teacher), title, time.time(), puzzles, same_for_all, *drawing),
            )
        return code

    def homeworks(self, teacher: str) -> list[Homework]:
        """The newest first."""
        with transaction(self.path) as db:
            return _select(db, "teacher = ?", hashed(teacher))

    def own_homework(self, code: Any, teacher: str) -> Homework:
        with transaction(self.path) as db:
            return _own(db, code, teacher)

    def students(self, code: Any, teacher: str) -> list[list[Round]]:
        """Each student's rounds, with their results; the students in the order of starting."""
        with transaction(self.path) as db:
            return list(stored_rounds(db, _own(db, code, teacher).code).values())

    def close(self, code: Any, teacher: str) -> None:
        with transaction(self.path, write=True) as db:
            own = (_own(db, code, teacher).code,)
            db.execute("UPDATE homeworks SET closed = 1 WHERE code = ?", own)

    def delete(self, code: Any, teacher: str) -> None:
        with transaction(self.path, write=True) as db:
            own = (_own(db, code, teacher).code,)
            db.execute("DELETE FROM rounds WHERE series = ?", own)
            db.execute("DELETE FROM homeworks WHERE code = ?", own)


def _select(db: sqlite3.Connection, condition: str, *values: str) -> list[Homework]:
    rows = db.execute(
        "SELECT code, title, created, puzzles, same_for_all, closed, count(DISTINCT student), "
        "count(student), models, secret FROM homeworks LEFT JOIN rounds ON series = code "
        f"WHERE {condition} GROUP BY code ORDER BY created DESC",
        values,
    )
    return [
        Homework(
            code, title, made, size, bool(same), bool(closed), who, n, tuple(json.loads(of)), secret
        )
        for code, title, made, size, same, closed, who, n, of, secret in rows
    ]


def _find(db: sqlite3.Connection, code: Any) -> Homework | None:
    return next(iter(_select(db, "code = ?", code)), None) if classes.is_code(code) else None


def _homework(db: sqlite3.Connection, code: Any) -> Homework:
    if found := _find(db, code):
        return found
    raise InputError(classes.NO_EXERCISE)


def _own(db: sqlite3.Connection, code: Any, teacher: str) -> Homework:
    condition = "code = ? AND teacher = ?"
    if classes.is_code(code) and (found := _select(db, condition, code, hashed(teacher))):
        return found[0]
    raise InputError(NOT_YOURS)


def _own_rounds(db: sqlite3.Connection, homework: Homework, student: str) -> list[Round]:
    rounds = stored_rounds(db, homework.code, hashed(student)).get(hashed(student), [])
    return [_as_shown(homework, each) for each in rounds]


def _as_shown(homework: Homework, answered: Round) -> Round:
    return answered if homework.shows_results else replace(answered, result=None)
