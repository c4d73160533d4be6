"""The class database: one SQLite file, shared by every thread and process of the server."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from warmuplab.analysis.core.errors import StorageError

FILE_NAME = "classes.sqlite"
PRACTICE = "practice"  # the code under which all practice is stored; no other has an i
WAIT_SECONDS = 20
EXERCISE_TABLES = """
CREATE TABLE exercises (
    code TEXT PRIMARY KEY, teacher TEXT NOT NULL, title TEXT NOT NULL, created REAL NOT NULL,
    revealed INTEGER NOT NULL DEFAULT 0);
CREATE TABLE contents (
    code TEXT PRIMARY KEY REFERENCES exercises ON DELETE CASCADE,
    puzzle BLOB NOT NULL, solution BLOB NOT NULL);
CREATE TABLE answers (
    code TEXT NOT NULL REFERENCES exercises ON DELETE CASCADE, student TEXT NOT NULL,
    name TEXT NOT NULL, warmup INTEGER, answered REAL NOT NULL, PRIMARY KEY (code, student))
"""
HOMEWORK_TABLES = """
CREATE TABLE homeworks (
    code TEXT PRIMARY KEY, teacher TEXT NOT NULL, title TEXT NOT NULL, created REAL NOT NULL,
    puzzles INTEGER NOT NULL, same_for_all INTEGER NOT NULL, closed INTEGER NOT NULL,
    models TEXT NOT NULL, secret TEXT NOT NULL);
CREATE TABLE rounds (
    series TEXT NOT NULL, student TEXT NOT NULL, puzzle TEXT NOT NULL, name TEXT NOT NULL,
    answered REAL NOT NULL, warmup INTEGER, recipe TEXT NOT NULL, true_warmup INTEGER,
    grade TEXT NOT NULL, bias REAL, mser INTEGER, mser_grade TEXT NOT NULL,
    PRIMARY KEY (series, student, puzzle))
"""
ONE_STORE = """
CREATE TABLE assignments (
    code TEXT PRIMARY KEY, teacher TEXT NOT NULL, title TEXT NOT NULL, created REAL NOT NULL,
    kind TEXT NOT NULL, puzzles INTEGER NOT NULL, closed INTEGER NOT NULL, models TEXT NOT NULL,
    secret TEXT NOT NULL, puzzle BLOB NOT NULL, solution BLOB NOT NULL);
INSERT INTO assignments
    SELECT code, teacher, title, created, 'exercise', 1, revealed, '[]', '', puzzle, solution
    FROM exercises JOIN contents USING (code)
    UNION ALL SELECT code, teacher, title, created,
    CASE WHEN same_for_all THEN 'same' ELSE 'own' END, puzzles, closed, models, secret, x'', x''
    FROM homeworks
    UNION ALL VALUES
    ('practice', '', 'Guess, then reveal', 0, 'practice', 0, 0, '[]', '', x'', x'');
ALTER TABLE answers RENAME TO old_answers;
CREATE TABLE answers (
    code TEXT NOT NULL REFERENCES assignments ON DELETE CASCADE, student TEXT NOT NULL,
    puzzle TEXT NOT NULL, name TEXT NOT NULL, answered REAL NOT NULL, warmup INTEGER,
    recipe TEXT, true_warmup INTEGER, grade TEXT, bias REAL, mser INTEGER, mser_grade TEXT,
    PRIMARY KEY (code, student, puzzle));
INSERT INTO answers (code, student, puzzle, name, answered, warmup)
    SELECT code, student, '1', name, answered, warmup FROM old_answers;
UPDATE rounds SET series = 'practice' WHERE series = '';
INSERT INTO answers SELECT * FROM rounds;
CREATE TABLE seats (
    code TEXT NOT NULL REFERENCES assignments ON DELETE CASCADE, browser TEXT NOT NULL,
    student TEXT NOT NULL, name TEXT NOT NULL, PRIMARY KEY (code, browser));
DROP TABLE old_answers; DROP TABLE contents; DROP TABLE exercises;
DROP TABLE rounds; DROP TABLE homeworks
"""
# MIGRATIONS[n] turns format n into format n + 1; an empty file has format 0. Only ever append.
MIGRATIONS = (EXERCISE_TABLES, HOMEWORK_TABLES, ONE_STORE)
FORMAT_VERSION = len(MIGRATIONS)
CAUSES = {
    sqlite3.SQLITE_FULL: "the disk is full. Free some space and try again",
    sqlite3.SQLITE_IOERR: "the disk is full or failing. Free some space and try again",
    sqlite3.SQLITE_READONLY: "it or its folder is read-only",
    sqlite3.SQLITE_CANTOPEN: "its folder is read-only or missing",
    sqlite3.SQLITE_BUSY: "another program holds it. Close that program and try again",
    sqlite3.SQLITE_CORRUPT: "it is damaged. Restore a copy, or move it away to start afresh",
    sqlite3.SQLITE_NOTADB: "it is damaged. Restore a copy, or move it away to start afresh",
}


@contextmanager
def transaction(path: Path, *, write: bool = False) -> Iterator[sqlite3.Connection]:
    """All or nothing, and on the disk by the time that the block has ended."""
    try:
        # The default rollback journal, unlike a write-ahead log, also works on a network drive.
        with closing(sqlite3.connect(path, timeout=WAIT_SECONDS, isolation_level=None)) as db:
            db.execute("PRAGMA synchronous = EXTRA")
            db.execute("PRAGMA foreign_keys = ON")
            db.execute("PRAGMA secure_delete = ON")
            _prepare(db, path)
            db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            yield db
            db.execute("COMMIT")
    except sqlite3.DatabaseError as error:
        cause = CAUSES.get(getattr(error, "sqlite_errorcode", 0) & 0xFF, str(error))
        raise StorageError(f"Cannot use the class file {path.name}: {cause}.") from error


def _prepare(db: sqlite3.Connection, path: Path) -> None:
    if _version(db) == 0:
        db.execute("PRAGMA auto_vacuum = FULL")  # deleting an exercise gives its space back
    if _version(db) < FORMAT_VERSION:
        db.execute("BEGIN IMMEDIATE")
        for version in range(_version(db), FORMAT_VERSION):  # another process may have come first
            for statement in MIGRATIONS[version].split(";"):  # executescript would commit
                db.execute(statement)
            db.execute(f"PRAGMA user_version = {version + 1}")
        db.execute("COMMIT")
    version = _version(db)
    if version > FORMAT_VERSION:
        raise StorageError(
            f"The class file {path.name} was written by a newer Warmup Lab (format {version}). "
            "Upgrade, or use another data folder."
        )


def _version(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])
