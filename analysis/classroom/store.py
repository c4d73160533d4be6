"""Exercises, homework and practice, with their answers. Who may see or change what is decided here.

A student needs the code. A teacher's action needs the key of the teacher who made it. A second
browser must not earn anyone the truth: so either each student has puzzles of their own and sees
each result at once, or all have the same and see none until the teacher closes it.
"""

import json
import re
import secrets
import time
from dataclasses import asdict, astuple, dataclass, field, replace
from pathlib import Path
from sqlite3 import Connection
from threading import Lock
from typing import Any, Literal

from cachetools import LRUCache, cached

from warmuplab.analysis.classroom import packing, pools, puzzles
from warmuplab.analysis.classroom.database import FILE_NAME, PRACTICE, hashed, transaction
from warmuplab.analysis.classroom.puzzles import Puzzle, Solution
from warmuplab.analysis.classroom.scoring import Result, result_of
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.plain import whole_number
from warmuplab.analysis.models import MODELS
from warmuplab.analysis.models.model import one_of
from warmuplab.analysis.models.simulation import Request

Kind = Literal["exercise", "own", "same", "practice"]  # "own" and "same" are homework

CODE_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that look alike on a projector
CODE_LENGTH = 8
LONGEST_TITLE, LONGEST_NAME = 100, 60
MOST_PUZZLES, MOST_STUDENTS = 20, 2_000  # in one assignment
MOST_ASSIGNMENTS, MOST_BYTES = 400, 200_000_000  # of one teacher
MOST_PRACTICE, PRACTICE_SECONDS = 500, 400 * 86_400  # of one browser
NO_SUCH_CODE = "There is no such exercise here. Check the link, or ask your teacher for a new one."
OWNER = "owner"  # the owner's key as a teacher; a browser's key is always hexadecimal
CLOSED = "The teacher has closed this, so it takes no more answers."


class NotYoursError(InputError):
    """It exists, but another teacher made it. `owners` says that this was the server's owner."""

    def __init__(self, *, owners: bool) -> None:
        super().__init__(
            "This belongs to the server's owner. If that is you, open the owner's link that the "
            "server printed when it started, and then come back here. Nothing was lost."
            if owners
            else "This is another teacher's. It opens only in the browser that made it."
        )


class OtherNameError(InputError):
    """The browser's record bears another name, so the student must say who they are."""

    def __init__(self, name: str) -> None:
        whose = f"{name} has" if name else "Someone without a name has"
        super().__init__(f"{whose} already answered in this browser. Are you someone else?")


class OtherPuzzleError(InputError):
    """The answer is to a puzzle that is not this student's."""


@dataclass(frozen=True)
class Assignment:
    code: str
    title: str
    created: float  # seconds since the epoch
    kind: Kind
    puzzles: int
    closed: bool
    models: str = field(repr=False)  # a JSON list
    secret: str = field(repr=False)  # fixes the random puzzles

    @property
    def numbers(self) -> list[str]:
        return [str(number) for number in range(1, self.puzzles + 1)]

    @property
    def is_homework(self) -> bool:
        return self.kind in ("own", "same")

    @property
    def shows_results(self) -> bool:
        return self.closed or self.kind in ("own", "practice")

    def request(self, student: str, puzzle: Any) -> Request | None:
        """What to simulate. An exercise's puzzle is stored instead."""
        if self.kind == "practice":
            return puzzles.practice_request(self.secret, puzzle)
        if puzzle not in self.numbers:
            raise InputError(f"There is no such puzzle: this link has {self.puzzles}.")
        if self.kind == "exercise":
            return None
        series = "everyone" if self.kind == "same" else student
        return puzzles.series_request(self.secret, series, json.loads(self.models), int(puzzle))


@dataclass(frozen=True)
class Submission:
    """Only the answer to a random puzzle has a `request`, and a `result` once that is due."""

    puzzle: str  # its number or name in the address
    name: str
    answered: float
    warmup: int | None  # None is "it does not settle"
    request: Request | None = None  # kept, so that it outlasts any change in how puzzles are drawn
    result: Result | None = None


Record = dict[str, Submission]  # one student's, by puzzle, in the order of answering


@dataclass(frozen=True)
class Seat:
    """An assignment as one browser may see it. Students who share a browser take turns at it."""

    assignment: Assignment
    student: str
    name: str
    record: Record
    used: bool  # someone has answered in this browser


class ClassStore:
    def __init__(self, folder: Path, practice_secret: str) -> None:
        self.path, self._practice_secret = folder / FILE_NAME, practice_secret

    # For anyone with the code.

    def seat(self, code: Any, browser: str) -> Seat:
        with transaction(self.path) as db:
            return self._seat(db, code, browser)

    def puzzle(self, seat: Seat, puzzle: Any) -> tuple[Puzzle, Solution | None]:
        """With its solution only once this student may see that."""
        asked, solution = self._solved(seat, puzzle)
        due = seat.assignment.closed or (seat.assignment.shows_results and puzzle in seat.record)
        return asked, solution if due else None

    def closed_warmups(self, code: Any) -> list[int | None]:
        """Everyone's answers without their names; none until the teacher closes it."""
        with transaction(self.path) as db:
            records = _records(db, code).values() if self._assignment(db, code).closed else ()
        return [answer.warmup for record in records for answer in record.values()]

    def change_student(self, code: Any, browser: str, name: Any) -> None:
        """Give the seat to this browser's student of that name, or else to a new one."""
        name, own = _text(name, "name", LONGEST_NAME), hashed(browser)
        with transaction(self.path, write=True) as db:
            if self._assignment(db, code).kind == "practice":
                return
            if records := _records(db, code, own):
                known = (who for who, each in records.items() if _same(name_in(each), name))
                row = code, own, next(known, f"{own}-{len(records)}"), name
                db.execute("INSERT OR REPLACE INTO seats VALUES (?, ?, ?, ?)", row)

    def answer(
        self,
        code: Any,
        browser: str,
        puzzle: Any,
        name: Any,
        cut: Any,
        *,
        fingerprint: Any = None,
        someone_else: bool | None = None,
    ) -> Submission:
        """Returns the answer that counts: the last in an exercise, and otherwise the first.

        `fingerprint` is that of the puzzle on screen. `someone_else` replies to `OtherNameError`.
        """
        seat, name = self.seat(code, browser), _text(name, "name", LONGEST_NAME)
        if seat.assignment.is_homework and not name:
            raise InputError("Enter your name, so that the teacher knows whose homework this is.")
        if seat.used and not _same(seat.name, name):
            if seat.record and someone_else is None:
                raise OtherNameError(seat.name)
            if someone_else or not seat.record:
                self.change_student(code, browser, name)
                seat = self.seat(code, browser)
        asked, solution = self._solved(seat, puzzle)
        if fingerprint not in (None, asked.fingerprint):
            raise OtherPuzzleError("This page no longer shows your puzzle. Reload it.")
        warmup, request = asked.checked_cut(cut), seat.assignment.request(seat.student, puzzle)
        truth = solution.truth
        result = result_of(truth, warmup, solution.cuts) if request and truth else None
        with transaction(self.path, write=True) as db:
            new = Submission(puzzle, name, time.time(), warmup, request, result)
            return _as_shown(seat.assignment, _keep(db, self._assignment(db, code), seat, new))

    def clear_practice(self, browser: str) -> None:
        with transaction(self.path, write=True) as db:
            mine = PRACTICE, hashed(browser)
            db.execute("DELETE FROM answers WHERE code = ? AND student = ?", mine)

    # For the teacher alone.

    def add_exercise(self, teacher: str, title: Any, puzzle: Puzzle, solution: Solution) -> str:
        packed = packing.pack_puzzle(puzzle), packing.pack_solution(solution)
        return self._add(teacher, checked_title(title), "exercise", 1, [], packed)

    def add_homework(self, teacher: str, title: Any, kind: Any, size: Any, models: Any) -> str:
        kind = one_of(kind, "kind of homework", ("own", "same"))
        size = whole_number(size, "number of puzzles", 1, MOST_PUZZLES)
        if not (isinstance(models, list) and models):
            raise InputError("Tick at least one model.")
        models = sorted({one_of(name, "model", tuple(puzzles.RANDOM_MODELS)) for name in models})
        return self._add(teacher, checked_title(title, "Warm-up homework"), kind, size, models)

    def assignments(self, teacher: str) -> list[tuple[Assignment, int]]:
        """The newest first, each with the number of its students."""
        students = "SELECT count(DISTINCT student) FROM answers WHERE code = ?"
        with transaction(self.path) as db:
            found = _assignments(db, "teacher", hashed(teacher))
            return [(each, db.execute(students, (each.code,)).fetchone()[0]) for each in found]

    def own(self, code: Any, teacher: str) -> Assignment:
        with transaction(self.path) as db:
            return self._own(db, code, teacher)

    def records(self, code: Any, teacher: str) -> list[Record]:
        """With every result, and the students in the order of starting."""
        with transaction(self.path) as db:
            return list(_records(db, self._own(db, code, teacher).code).values())

    def last_answered(self, code: Any, teacher: str) -> float | None:
        """Tells a watching page whether there is anything new."""
        with transaction(self.path) as db:
            latest = "SELECT max(answered) FROM answers WHERE code = ?"
            return db.execute(latest, (self._own(db, code, teacher).code,)).fetchone()[0]

    def close(self, code: Any, teacher: str) -> None:
        self._change("UPDATE assignments SET closed = 1 WHERE code = ?", code, teacher)

    def delete(self, code: Any, teacher: str) -> None:
        self._change("DELETE FROM assignments WHERE code = ?", code, teacher)

    def _change(self, statement: str, code: Any, teacher: str) -> None:
        with transaction(self.path, write=True) as db:
            db.execute(statement, (self._own(db, code, teacher).code,))

    def _add(
        self,
        teacher: str,
        title: str,
        kind: str,
        size: int,
        models: list[str],
        packed: tuple[bytes, bytes] = (b"", b""),
    ) -> str:
        code = "".join(secrets.choice(CODE_LETTERS) for _ in range(CODE_LENGTH))
        with transaction(self.path, write=True) as db:
            count, stored = db.execute(
                "SELECT count(*), total(length(puzzle) + length(solution)) FROM assignments "
                "WHERE teacher = ?",
                (hashed(teacher),),
            ).fetchone()
            if count >= MOST_ASSIGNMENTS or stored + sum(map(len, packed)) > MOST_BYTES:
                raise InputError(
                    f"One teacher may keep {MOST_ASSIGNMENTS} exercises and homeworks, of "
                    f"{MOST_BYTES // 10**6} MB in all. Delete an old one, or use shorter runs."
                )
            drawing = json.dumps(models), secrets.token_hex(16)
            db.execute(
                "INSERT INTO assignments VALUES (?, ?, ?, ?, ?, ?, 0, ?, ?, ?, ?)",
                (code, hashed(teacher), title, time.time(), kind, size, *drawing, *packed),
            )
        return code

    def _assignment(self, db: Connection, code: Any) -> Assignment:
        if not (
            isinstance(code, str) and code.isascii() and (found := _assignments(db, "code", code))
        ):
            raise InputError(NO_SUCH_CODE)
        return replace(found[0], secret=self._practice_secret) if code == PRACTICE else found[0]

    def _own(self, db: Connection, code: Any, teacher: str) -> Assignment:
        found = self._assignment(db, code)
        (maker,) = db.execute("SELECT teacher FROM assignments WHERE code = ?", (code,)).fetchone()
        if maker != hashed(teacher):
            raise NotYoursError(owners=maker == hashed(OWNER))
        return found

    def _seat(self, db: Connection, code: Any, browser: str) -> Seat:
        assignment, own = self._assignment(db, code), hashed(browser)
        taken = "SELECT student, name FROM seats WHERE code = ? AND browser = ?"
        student, name = db.execute(taken, (code, own)).fetchone() or (own, "")
        records = _records(db, code, own)
        record = {key: _as_shown(assignment, a) for key, a in records.get(student, {}).items()}
        return Seat(assignment, student, name_in(record) if record else name, record, bool(records))

    def _solved(self, seat: Seat, puzzle: Any) -> tuple[Puzzle, Solution]:
        request = seat.assignment.request(seat.student, puzzle)
        if request is None:
            return _stored_exercise(self.path, seat.assignment.code)
        earlier = seat.record.get(puzzle)
        return pools.once(puzzles.from_request, earlier.request if earlier else request)


def name_in(record: Record) -> str:
    """The name on its latest answer."""
    return list(record.values())[-1].name


def names_in(record: Record) -> str:
    """With any earlier names, so that nobody drops out of the teacher's sight."""
    name, *earlier = dict.fromkeys(answer.name for answer in reversed(record.values()))
    return f"{name} (earlier: {', '.join(earlier)})" if earlier else name


def checked_title(title: Any, default: str = "Warm-up exercise") -> str:
    return _text(title, "title", LONGEST_TITLE) or default


def _assignments(db: Connection, column: str, value: str) -> list[Assignment]:
    rows = db.execute(
        "SELECT code, title, created, kind, puzzles, closed, models, secret FROM assignments "
        f"WHERE {column} = ? ORDER BY created DESC",
        (value,),
    )
    return [replace(Assignment(*row), closed=bool(row[5])) for row in rows]


@cached(LRUCache(8), lock=Lock())
def _stored_exercise(path: Path, code: str) -> tuple[Puzzle, Solution]:
    with transaction(path) as db:
        row = db.execute("SELECT puzzle, solution FROM assignments WHERE code = ?", (code,))
        if (packed := row.fetchone()) is None:
            raise InputError(NO_SUCH_CODE)
    return packing.unpack_puzzle(packed[0]), packing.unpack_solution(packed[1])


def _records(db: Connection, code: str, browser: str = "") -> dict[str, Record]:
    """By student. A student's id begins with the hash of their browser's key."""
    rows = db.execute(
        "SELECT * FROM answers WHERE code = ? AND student BETWEEN ? AND ? ORDER BY answered",
        (code, browser, f"{browser}~"),
    )
    found: dict[str, Record] = {}
    for _, student, puzzle, name, answered, warmup, recipe, *result in rows:
        answer = Submission(puzzle, name, answered, warmup)
        if recipe := recipe and json.loads(recipe):
            request = Request.checked(MODELS[recipe.pop("model")], **recipe)
            answer = replace(answer, request=request, result=Result(*result))
        found.setdefault(student, {})[puzzle] = answer
    return found


def _keep(db: Connection, assignment: Assignment, seat: Seat, new: Submission) -> Submission:
    code = assignment.code
    forgotten = PRACTICE, time.time() - PRACTICE_SECONDS
    if code == PRACTICE:
        db.execute("DELETE FROM answers WHERE code = ? AND answered < ?", forgotten)
    record = _records(db, code, seat.student).get(seat.student, {})
    if earlier := record.get(new.puzzle):
        sent_again = (earlier.name, earlier.warmup) == (new.name, new.warmup)
        if sent_again or assignment.kind != "exercise":
            return earlier
    if assignment.closed:
        raise InputError(CLOSED)
    if len(record) >= MOST_PRACTICE:
        raise InputError(f"Your record is full, with {MOST_PRACTICE} puzzles. Clear it first.")
    students = "SELECT count(DISTINCT student) FROM answers WHERE code = ?"
    if (
        not record
        and code != PRACTICE
        and db.execute(students, (code,)).fetchone()[0] >= MOST_STUDENTS
    ):
        raise InputError(f"This is full: {MOST_STUDENTS:,} students have answered.")
    graded: tuple[Any, ...] = (None,) * 6
    if (request := new.request) and new.result:
        recipe = {"model": request.model.name, **asdict(request.setup)}
        recipe |= {"replications": request.replications, "seed": request.seed}
        graded = json.dumps(recipe), *astuple(new.result)
    db.execute(
        "INSERT OR REPLACE INTO answers VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (code, seat.student, new.puzzle, new.name, new.answered, new.warmup, *graded),
    )
    return new


def _as_shown(assignment: Assignment, answer: Submission) -> Submission:
    return answer if assignment.shows_results else replace(answer, result=None)


def _same(name: str, other: str) -> bool:
    return name.casefold().split() == other.casefold().split()


def _text(value: Any, label: str, longest: int) -> str:
    """One line, without control characters or the half characters that UTF-8 cannot hold."""
    if not isinstance(value, str | None) or len(value or "") > longest:
        raise InputError(f"The {label} must be text of at most {longest} characters.")
    return re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]+", " ", value or "").strip()
