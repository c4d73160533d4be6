"""Exercises, homework and practice, with their answers. Who may see or change what is decided here.

A student needs the code. A teacher's action needs the key of the teacher who made it. A second
browser must not earn anyone the truth: so either each student has puzzles of their own and sees
each result at once, or all have the same and see none until the teacher closes it.
"""

import json
import re
import secrets
import time
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from sqlite3 import Connection
from threading import Lock
from typing import Any, Literal

from cachetools import LRUCache, cached

from warmuplab.analysis.classroom import pools, puzzles
from warmuplab.analysis.classroom.database import FILE_NAME, PRACTICE, transaction
from warmuplab.analysis.classroom.puzzles import Puzzle, Solution
from warmuplab.analysis.classroom.scoring import Result, Submission, score
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.plain import whole_number
from warmuplab.analysis.models import MODELS
from warmuplab.analysis.models.model import one_of
from warmuplab.analysis.models.simulation import Request
from warmuplab.analysis.storage.folder import hashed

CODE_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that look alike on a projector
CODE_LENGTH = 8
LONGEST_TITLE, LONGEST_NAME = 100, 60
MOST_PUZZLES, MOST_STUDENTS = 20, 2_000  # in one assignment
MOST_ASSIGNMENTS, MOST_BYTES = 400, 200_000_000  # of one teacher
MOST_PRACTICE, PRACTICE_SECONDS = 500, 400 * 86_400  # of one browser
OWNER = "owner"  # the owner's key as a teacher; a browser's key is always hexadecimal
NO_SUCH_CODE = "There is no such exercise here. Check the link, or ask your teacher for a new one."
CLOSED = "The teacher has closed this, so it takes no more answers."
ANOTHER_TEACHERS = "This is another teacher's. It opens only in the browser that made it."
THE_OWNERS = (
    "This belongs to the server's owner. If that is you, open the owner's link that the server "
    "printed when it started, and then come back here. Nothing was lost."
)

Record = dict[str, Submission]  # one student's, by puzzle, in the order of answering


class OtherNameError(InputError):
    """The browser's record bears another name, so the student must say who they are."""


@dataclass(frozen=True)
class Assignment:
    """The fields are columns of its row."""

    code: str
    teacher: str = field(repr=False)  # the hash of their key
    title: str
    created: float  # seconds since the epoch
    kind: Literal["exercise", "own", "same", "practice"]  # "own" and "same" are homework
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


class ClassStore:
    """Gives a browser its `Seat`, and a teacher the `Desk` of what they made."""

    def __init__(self, folder: Path, practice_secret: str) -> None:
        self.path, self._practice_secret = folder / FILE_NAME, practice_secret

    def seat(self, code: Any, browser_key: str) -> "Seat":
        with transaction(self.path) as db:
            assignment = _assignment(db, code)
            if code == PRACTICE:
                assignment = replace(assignment, secret=self._practice_secret)
            return Seat(db, self.path, assignment, hashed(browser_key))

    def desk(self, code: Any, teacher_key: str) -> "Desk":
        with transaction(self.path) as db:
            assignment = _assignment(db, code)
        if assignment.teacher != hashed(teacher_key):
            is_owners = assignment.teacher == hashed(OWNER)
            raise InputError(THE_OWNERS if is_owners else ANOTHER_TEACHERS)
        return Desk(self.path, assignment)

    def assignments(self, teacher_key: str) -> list[tuple[Assignment, int]]:
        """The newest first, each with the number of its students."""
        with transaction(self.path) as db:
            found = _assignments(db, "teacher", hashed(teacher_key))
            return [(each, _students(db, each.code)) for each in found]

    def add_exercise(self, teacher_key: str, title: Any, solution: Solution) -> str:
        return self._add(teacher_key, checked_title(title), "exercise", 1, [], solution.packed())

    def add_homework(self, teacher_key: str, title: Any, kind: Any, size: Any, models: Any) -> str:
        kind = one_of(kind, "kind of homework", ("own", "same"))
        size = whole_number(size, "number of puzzles", 1, MOST_PUZZLES)
        if not (isinstance(models, list) and models):
            raise InputError("Tick at least one model.")
        models = sorted({one_of(name, "model", puzzles.RANDOM_MODELS) for name in models})
        title = checked_title(title, "Warm-up homework")
        return self._add(teacher_key, title, kind, size, models, (b"", b""))

    def _add(
        self, key: str, title: str, kind: str, size: int, models: Any, packed: tuple[bytes, bytes]
    ) -> str:
        code = "".join(secrets.choice(CODE_LETTERS) for _ in range(CODE_LENGTH))
        usage = "SELECT count(*), total(length(puzzle) + length(solution)) FROM assignments"
        with transaction(self.path, write=True) as db:
            count, stored = db.execute(f"{usage} WHERE teacher = ?", (hashed(key),)).fetchone()
            if count >= MOST_ASSIGNMENTS or stored + sum(map(len, packed)) > MOST_BYTES:
                raise InputError(
                    f"One teacher may keep {MOST_ASSIGNMENTS} exercises and homeworks, of "
                    f"{MOST_BYTES // 10**6} MB in all. Delete an old one, or use shorter runs."
                )
            drawing = json.dumps(models), secrets.token_hex(16)
            row = code, hashed(key), title, time.time(), kind, size, *drawing, *packed
            db.execute("INSERT INTO assignments VALUES (?, ?, ?, ?, ?, ?, 0, ?, ?, ?, ?)", row)
        return code


@dataclass(frozen=True)
class Desk:
    """All that only its teacher may do with an assignment."""

    path: Path
    assignment: Assignment

    def records(self) -> list[Record]:
        """With every result, and the students in the order of starting."""
        with transaction(self.path) as db:
            return list(_records(db, self.assignment.code).values())

    def last_answered(self) -> float | None:
        """Tells a watching page whether there is anything new."""
        return self._execute("SELECT max(answered) FROM answers")[0]

    def close(self) -> None:
        self._execute("UPDATE assignments SET closed = 1", write=True)

    def delete(self) -> None:
        self._execute("DELETE FROM assignments", write=True)

    def _execute(self, statement: str, *, write: bool = False) -> Any:
        with transaction(self.path, write=write) as db:
            return db.execute(f"{statement} WHERE code = ?", (self.assignment.code,)).fetchone()


class Seat:
    """All that one browser may see and do. Students who share a browser take turns at it."""

    def __init__(self, db: Connection, path: Path, assignment: Assignment, browser: str) -> None:
        self._path, self.assignment, self._browser = path, assignment, browser
        self._read(db)

    def puzzle(self, number: Any) -> Puzzle:
        return self._solved(number).puzzle

    def solution(self, number: Any) -> Solution | None:
        """Only once this student may see it."""
        due = self.assignment.closed or (self.assignment.shows_results and number in self.record)
        return self._solved(number) if due else None

    def class_warmups(self) -> list[int | None]:
        """Everyone's answers without their names; none until the teacher closes it."""
        with transaction(self._path) as db:
            records = _records(db, self.assignment.code).values() if self.assignment.closed else ()
        return [answer.warmup for record in records for answer in record.values()]

    def change_student(self, name: Any) -> None:
        """Give the seat to this browser's student of that name, or else to a new one."""
        code, name = self.assignment.code, _text(name, "name", LONGEST_NAME)
        with transaction(self._path, write=True) as db:
            records = _records(db, code, self._browser)
            if records and code != PRACTICE:
                known = (who for who, record in records.items() if _same(_name_in(record), name))
                row = code, self._browser, next(known, f"{self._browser}-{len(records)}"), name
                db.execute("INSERT OR REPLACE INTO seats VALUES (?, ?, ?, ?)", row)
            self._read(db)

    def answer(
        self, number: Any, name: Any, cut: Any, someone_else: bool | None = None
    ) -> Submission | None:
        """Returns the answer that counts: the last in an exercise, and otherwise the first.

        `someone_else` replies to `OtherNameError`. If the seat then goes to a student with other
        puzzles, nothing is kept. A `cut` of None is "it does not settle".
        """
        shown, name = self.puzzle(number), _text(name, "name", LONGEST_NAME)
        cut = None if cut is None else whole_number(cut, "warm-up", 0, len(shown.mean) - 1)
        if self.assignment.is_homework and not name:
            raise InputError("Enter your name, so that the teacher knows whose homework this is.")
        if self.used and not _same(self.name, name):
            if self.record and someone_else is None:
                who = self.name or "Someone without a name"
                raise OtherNameError(
                    f"{who} has already answered in this browser. Are you someone else?"
                )
            if someone_else or not self.record:
                self.change_student(name)
        solution, request = self._solved(number), self.assignment.request(self.student, number)
        if solution.puzzle.fingerprint != shown.fingerprint:
            return None
        result, truth, mser = None, solution.truth, solution.cuts["mser"]
        if request and truth:
            scored = score(truth, cut)
            result = Result(truth.warmup, scored.grade, scored.bias, mser, score(truth, mser).grade)
        with transaction(self._path, write=True) as db:
            new = Submission(number, name, time.time(), cut, request, result)
            return self._as_shown(_keep(db, self.assignment.code, self.student, new))

    def clear_practice(self) -> None:
        with transaction(self._path, write=True) as db:
            practice = PRACTICE, self._browser
            db.execute("DELETE FROM answers WHERE code = ? AND student = ?", practice)

    def _read(self, db: Connection) -> None:
        place = self.assignment.code, self._browser
        taken = db.execute("SELECT student, name FROM seats WHERE code = ? AND browser = ?", place)
        student, name = taken.fetchone() or (self._browser, "")
        records = _records(db, *place)
        answers = records.get(student, {})
        self.student: str = student
        self.record = {number: self._as_shown(answer) for number, answer in answers.items()}
        self.name: str = _name_in(answers) if answers else name
        self.used = bool(records)  # someone has answered in this browser

    def _as_shown(self, answer: Submission) -> Submission:
        return answer if self.assignment.shows_results else replace(answer, result=None)

    def _solved(self, number: Any) -> Solution:
        request = self.assignment.request(self.student, number)
        if request is None:
            return _stored_exercise(self._path, self.assignment.code)
        earlier = self.record.get(number)
        return pools.once(puzzles.from_request, earlier.request if earlier else request)


def names_in(record: Record) -> str:
    """With any earlier names, so that nobody drops out of the teacher's sight."""
    name, *earlier = dict.fromkeys(answer.name for answer in reversed(record.values()))
    return f"{name} (earlier: {', '.join(earlier)})" if earlier else name


def checked_title(title: Any, default: str = "Warm-up exercise") -> str:
    return _text(title, "title", LONGEST_TITLE) or default


def _assignments(db: Connection, column: str, value: str) -> list[Assignment]:
    columns = "code, teacher, title, created, kind, puzzles, closed, models, secret"
    query = f"SELECT {columns} FROM assignments WHERE {column} = ? ORDER BY created DESC"
    found = (Assignment(*row) for row in db.execute(query, (value,)))
    return [replace(each, closed=bool(each.closed)) for each in found]


def _assignment(db: Connection, code: Any) -> Assignment:
    found = _assignments(db, "code", code) if isinstance(code, str) and code.isascii() else []
    if not found:
        raise InputError(NO_SUCH_CODE)
    return found[0]


def _students(db: Connection, code: str) -> int:
    query = "SELECT count(DISTINCT student) FROM answers WHERE code = ?"
    return db.execute(query, (code,)).fetchone()[0]


@cached(LRUCache(8), lock=Lock())
def _stored_exercise(path: Path, code: str) -> Solution:
    with transaction(path) as db:
        query = "SELECT puzzle, solution FROM assignments WHERE code = ?"
        packed = db.execute(query, (code,)).fetchone()
    if packed is None:
        raise InputError(NO_SUCH_CODE)
    return Solution.unpacked(*packed)


def _records(db: Connection, code: str, browser: str = "") -> dict[str, Record]:
    """By student. A student's id begins with the hash of their browser's key."""
    query = "SELECT * FROM answers WHERE code = ? AND student BETWEEN ? AND ? ORDER BY answered"
    rows = db.execute(query, (code, browser, f"{browser}~"))
    found: dict[str, Record] = {}
    for _, student, number, name, answered, warmup, recipe, *result in rows:
        answer = Submission(number, name, answered, warmup)
        if recipe:
            options = json.loads(recipe)
            request = Request.checked(MODELS[options.pop("model")], **options)
            answer = replace(answer, request=request, result=Result(*result))
        found.setdefault(student, {})[number] = answer
    return found


def _keep(db: Connection, code: str, student: str, new: Submission) -> Submission:
    assignment = _assignment(db, code)  # as it is now: it may just have been closed
    if code == PRACTICE:
        forgotten = code, time.time() - PRACTICE_SECONDS
        db.execute("DELETE FROM answers WHERE code = ? AND answered < ?", forgotten)
    record = _records(db, code, student).get(student, {})
    if new.puzzle in record:
        earlier = record[new.puzzle]
        sent_again = (earlier.name, earlier.warmup) == (new.name, new.warmup)
        if sent_again or assignment.kind != "exercise":
            return earlier
    if assignment.closed:
        raise InputError(CLOSED)
    if len(record) >= MOST_PRACTICE:
        raise InputError(f"Your record is full, with {MOST_PRACTICE} puzzles. Clear it first.")
    if not record and code != PRACTICE and _students(db, code) >= MOST_STUDENTS:
        raise InputError(f"This is full: {MOST_STUDENTS:,} students have answered.")
    graded: tuple[Any, ...] = (None,) * 6
    if new.request and new.result:
        recipe = {"model": new.request.model.name, **asdict(new.request.setup)}
        recipe |= {"replications": new.request.replications, "seed": new.request.seed}
        graded = json.dumps(recipe), *new.result
    row = code, student, new.puzzle, new.name, new.answered, new.warmup, *graded
    db.execute("INSERT OR REPLACE INTO answers VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", row)
    return new


def _name_in(record: Record) -> str:
    """The name on its latest answer."""
    return list(record.values())[-1].name


def _same(name: str, other: str) -> bool:
    return name.casefold().split() == other.casefold().split()


def _text(value: Any, label: str, longest: int) -> str:
    """One line, without control characters or the half characters that UTF-8 cannot hold."""
    if not isinstance(value, str | None) or len(value or "") > longest:
        raise InputError(f"The {label} must be text of at most {longest} characters.")
    return re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]+", " ", value or "").strip()
