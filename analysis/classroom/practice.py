"""One browser's practice. Nobody else sees its record."""

import time
from pathlib import Path
from typing import Any

from warmuplab.analysis.classroom.database import FILE_NAME, hashed, transaction
from warmuplab.analysis.classroom.random_puzzles import practice_request
from warmuplab.analysis.classroom.rounds import (
    Round,
    Solver,
    graded_round,
    keep_first,
    round_on,
    stored_rounds,
)
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.models.simulation import Request

LONGEST_PUZZLE_NAME = 40
MOST_ROUNDS = 500
KEPT_SECONDS = 400 * 86_400
SERIES = ""


class Practice:
    def __init__(self, folder: Path, secret: str, student: str) -> None:
        self._path, self._secret, self._student = folder / FILE_NAME, secret, hashed(student)

    def rounds(self) -> list[Round]:
        with transaction(self._path) as db:
            return stored_rounds(db, SERIES, self._student).get(self._student, [])

    def request(self, puzzle: Any) -> Request:
        """A name gives everyone the same puzzle, so that its address can be passed on."""
        if not (
            isinstance(puzzle, str) and puzzle.isascii() and 0 < len(puzzle) <= LONGEST_PUZZLE_NAME
        ):
            raise InputError("There is no such puzzle.")
        return practice_request(self._secret, puzzle)

    def answer(self, puzzle: Any, cut: Any, solve: Solver) -> Round:
        """Returns the round that counts: an earlier answer to this puzzle stays."""
        new = graded_round(puzzle, "", cut, self.request(puzzle), solve)
        with transaction(self._path, write=True) as db:
            forgotten = SERIES, time.time() - KEPT_SECONDS
            db.execute("DELETE FROM rounds WHERE series = ? AND answered < ?", forgotten)
            rounds = stored_rounds(db, SERIES, self._student).get(self._student, [])
            if earlier := round_on(rounds, puzzle):
                return earlier
            if len(rounds) >= MOST_ROUNDS:
                raise InputError(f"Your record is full, with {MOST_ROUNDS} rounds. Clear it first.")
            keep_first(db, SERIES, self._student, new)
        return new

    def clear(self) -> None:
        with transaction(self._path, write=True) as db:
            mine = SERIES, self._student
            db.execute("DELETE FROM rounds WHERE series = ? AND student = ?", mine)
