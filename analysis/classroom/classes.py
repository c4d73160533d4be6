"""Exercises and answers. Who may see or change what is decided here, not in the pages.

A student needs an exercise's code. A teacher's action needs the key of the teacher who made it.
"""

import re
import secrets
import sqlite3
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from warmuplab.analysis.classroom import packing
from warmuplab.analysis.classroom.database import FILE_NAME, hashed, transaction
from warmuplab.analysis.classroom.exercise import Puzzle, Solution
from warmuplab.analysis.core.errors import InputError

CODE_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that look alike on a projector
CODE_LENGTH = 8
LONGEST_TITLE = 100
LONGEST_NAME = 60
MOST_ANSWERS = 2_000  # in one exercise
MOST_EXERCISES = 200  # of one teacher
MOST_TEACHER_BYTES = 200_000_000
NO_EXERCISE = "There is no such exercise here. Check the link, or ask your teacher for a new one."
NOT_YOURS = "This exercise is not here. It was deleted, or it is another teacher's."


@dataclass(frozen=True)
class Exercise:
    code: str
    title: str
    created: float  # seconds since the epoch
    revealed: bool
    answers: int


@dataclass(frozen=True)
class Answer:
    name: str
    warmup: int | None  # None is "it does not settle"
    answered: float


class Classes:
    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME

    # For anyone with the code.

    def exercise(self, code: Any) -> Exercise:
        with transaction(self.path) as db:
            return _exercise(db, code)

    def puzzle(self, code: Any) -> Puzzle:
        with transaction(self.path) as db:
            return _puzzle(db, _exercise(db, code).code)

    def solution(self, code: Any) -> Solution | None:
        """None until the teacher has revealed it."""
        with transaction(self.path) as db:
            if not _exercise(db, code).revealed:
                return None
            row = db.execute("SELECT solution FROM contents WHERE code = ?", (code,)).fetchone()
        return packing.unpack_solution(row[0])

    def revealed_cuts(self, code: Any) -> list[int | None]:
        """Everyone's answers without their names; none until the reveal."""
        with transaction(self.path) as db:
            revealed = _exercise(db, code).revealed
            return [answer.warmup for answer in _answers(db, code)] if revealed else []

    def answer(self, code: Any, student: str, name: Any, warmup: Any) -> Answer:
        """Store an answer, in place of any earlier one by this student."""
        answer = Answer(checked_name(name), self.puzzle(code).checked_cut(warmup), time.time())
        with transaction(self.path, write=True) as db:
            exercise = _exercise(db, code)
            earlier = _answers(db, code, student)
            if exercise.revealed:
                if earlier and (earlier[0].name, earlier[0].warmup) == (answer.name, answer.warmup):
                    return earlier[0]  # sent again, as its confirmation was lost
                raise InputError("The answers are closed: the teacher has revealed the result.")
            if exercise.answers >= MOST_ANSWERS and not earlier:
                raise InputError(f"This exercise is full: it has {MOST_ANSWERS:,} answers.")
            db.execute(
                "INSERT OR REPLACE INTO answers VALUES (?, ?, ?, ?, ?)",
                (code, hashed(student), answer.name, answer.warmup, answer.answered),
            )
        return answer

    def answer_of(self, code: Any, student: str) -> Answer | None:
        with transaction(self.path) as db:
            return next(iter(_answers(db, _exercise(db, code).code, student)), None)

    # For the teacher alone.

    def create(self, teacher: str, title: Any, puzzle: Puzzle, solution: Solution) -> str:
        title = checked_title(title)
        code = new_code()
        contents = packing.pack_puzzle(puzzle), packing.pack_solution(solution)
        with transaction(self.path, write=True) as db:
            _check_room(db, teacher, sum(map(len, contents)))
            row = (code, hashed(teacher), title, time.time())
            db.execute("INSERT INTO exercises VALUES (?, ?, ?, ?, 0)", row)
            db.execute("INSERT INTO contents VALUES (?, ?, ?)", (code, *contents))
        return code

    def exercises(self, teacher: str) -> list[Exercise]:
        """The newest first."""
        with transaction(self.path) as db:
            return _exercises(db, "teacher = ?", hashed(teacher))

    def own_exercise(self, code: Any, teacher: str) -> Exercise:
        with transaction(self.path) as db:
            return _own(db, code, teacher)

    def answers(self, code: Any, teacher: str) -> list[Answer]:
        with transaction(self.path) as db:
            return _answers(db, _own(db, code, teacher).code)

    def reveal(self, code: Any, teacher: str) -> None:
        self._change("UPDATE exercises SET revealed = 1 WHERE code = ?", code, teacher)

    def delete(self, code: Any, teacher: str) -> None:
        self._change("DELETE FROM exercises WHERE code = ?", code, teacher)

    def _change(self, statement: str, code: Any, teacher: str) -> None:
        with transaction(self.path, write=True) as db:
            db.execute(statement, (_own(db, code, teacher).code,))


def checked_title(title: Any, default: str = "Warm-up exercise") -> str:
    return _text(title or "", "title", LONGEST_TITLE) or default


def checked_name(name: Any) -> str:
    return _text("" if name is None else name, "name", LONGEST_NAME)


def new_code() -> str:
    return "".join(secrets.choice(CODE_LETTERS) for _ in range(CODE_LENGTH))


def is_code(code: Any) -> bool:
    return isinstance(code, str) and bool(re.fullmatch(f"[{CODE_LETTERS}]{{{CODE_LENGTH}}}", code))


def _exercises(db: sqlite3.Connection, condition: str, *values: str) -> list[Exercise]:
    rows = db.execute(
        "SELECT code, title, created, revealed, (SELECT count(*) FROM answers WHERE code = e.code) "
        f"FROM exercises e WHERE {condition} ORDER BY created DESC",
        values,
    )
    return [Exercise(code, title, made, bool(shown), n) for code, title, made, shown, n in rows]


def _exercise(db: sqlite3.Connection, code: Any) -> Exercise:
    if is_code(code) and (found := _exercises(db, "code = ?", code)):
        return found[0]
    raise InputError(NO_EXERCISE)


def _own(db: sqlite3.Connection, code: Any, teacher: str) -> Exercise:
    condition = "code = ? AND teacher = ?"
    if is_code(code) and (found := _exercises(db, condition, code, hashed(teacher))):
        return found[0]
    raise InputError(NOT_YOURS)


def _puzzle(db: sqlite3.Connection, code: str) -> Puzzle:
    row = db.execute("SELECT puzzle FROM contents WHERE code = ?", (code,)).fetchone()
    return packing.unpack_puzzle(row[0])


def _answers(db: sqlite3.Connection, code: str, student: str | None = None) -> list[Answer]:
    rows = db.execute(
        "SELECT name, warmup, answered FROM answers "
        "WHERE code = :code AND (:student IS NULL OR student = :student) ORDER BY answered",
        {"code": code, "student": None if student is None else hashed(student)},
    )
    return [Answer(*row) for row in rows]


def _check_room(db: sqlite3.Connection, teacher: str, incoming: int) -> None:
    count, stored = db.execute(
        "SELECT count(*), total(length(puzzle) + length(solution)) "
        "FROM exercises JOIN contents USING (code) WHERE teacher = ?",
        (hashed(teacher),),
    ).fetchone()
    if count >= MOST_EXERCISES or stored + incoming > MOST_TEACHER_BYTES:
        raise InputError(
            f"One teacher may keep {MOST_EXERCISES} exercises, of {MOST_TEACHER_BYTES // 10**6} MB "
            "in all. Delete an old one, or use shorter runs."
        )


def _text(value: Any, label: str, longest: int) -> str:
    """One line, without control characters or the half characters that UTF-8 cannot hold."""
    if not isinstance(value, str) or len(value) > longest:
        raise InputError(f"The {label} must be text of at most {longest} characters.")
    return re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]+", " ", value).strip()
