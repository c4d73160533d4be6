"""Paths, patterns and folders to the files that they name."""

import glob
import hashlib
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count, islice, takewhile
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from warmuplab.analysis.core.dataset import Source
from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import enforce, limit
from warmuplab.analysis.reading import names
from warmuplab.analysis.words.notes import Notes

_NOT_OUTPUT = """.md .rst .py .pyc .r .rmd .ipynb .m .java .c .cc .cpp .h .sh .bat .ini .cfg .toml
    .yml .yaml .html .ned .anf .sca .vci .elog .nlogo .nlogox .stan .doe .png .jpg .jpeg .svg
    .gif .pdf .doc .docx .pptx .exe .db .sumocfg .xsd"""


class File(NamedTuple):
    label: str  # its path below the folder that holds all the files
    path: Path
    is_workbook: bool = False

    @property
    def name(self) -> str:
        return PurePosixPath(self.label).name

    @property
    def may_be_output(self) -> bool:
        path = PurePosixPath(self.label.lower())
        described = path.stem in ("readme", "license", "licence", "licenses")
        return not (path.suffix in _NOT_OUTPUT.split() or described or is_hidden(self.name))

    def read(self, size: int = -1) -> bytes:
        with _opening(self.path), self.path.open("rb") as stream:
            return stream.read(size)


@contextmanager
def blamed_on(name: str, what: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into the reader's own error."""
    try:
        yield
    except (ReadError, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a panic in the workbook library is not an Exception
        raise ReadError(
            f"{name} cannot be opened as {what}: it is damaged, cut short or protected by a "
            "password. Save or copy it again."
        ) from error


@contextmanager
def _opening(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ReadError(
            f"{path.name} cannot be opened ({error.strerror}). "
            "Close it in other programs, and check that you may read it."
        ) from None


def expand_patterns(given: Iterable[str | os.PathLike[str]]) -> list[Path]:
    """cmd and PowerShell pass run*.csv on as it is typed. Brackets are no pattern there."""
    paths = []
    for name in map(os.fsdecode, given):
        if os.path.lexists(name) or "\0" in name or not {"*", "?"} & set(name):
            paths.append(Path(name))
            continue
        found = map(Path, glob.iglob(name.replace("[", "[[]"), recursive=True))  # noqa: PTH207
        shown = (path for path in found if not is_hidden(path.name))
        kept = filter(Path.is_file, shown) if "**" in name else shown
        paths += _in_order(kept, name, f"No file matches {name}. Check the pattern and the folder.")
    return paths


def _in_order(paths: Iterable[Path], where: str, if_none: str) -> list[Path]:
    found = list(islice(paths, limit("files") + 1))
    enforce("files", len(found), where, ReadError)
    if not found:
        raise ReadError(if_none)
    return sorted(found, key=lambda path: names.natural_order(path.as_posix()))


def find_files(given: list[Any], notes: Notes) -> list[File]:
    if not given or not all(isinstance(path, str | os.PathLike) for path in given):
        raise ReadError("Give a file, a folder, a list of files, or a pandas DataFrame.")
    paths: dict[Path, None] = {}
    for path in (Path(os.path.abspath(path)) for path in expand_patterns(given)):  # noqa: PTH100
        if not os.path.exists(path):  # noqa: PTH110 - it never raises
            raise ReadError(f"{path.name} does not exist. Check the name and the folder.")
        if path in paths:
            notes.aside("Given twice and read once: {}.", path.name)
        inner = (p for p in path.rglob("*") if not is_hidden(p.relative_to(path).as_posix()))
        files = [path] if path.is_file() else filter(Path.is_file, inner)
        empty = f"{path.name} holds no files, and is no ordinary file. Save the data to one."
        paths |= dict.fromkeys(_in_order(files, path.name, empty))
        enforce("files", len(paths), path.name, ReadError)
    for path in paths:
        with _opening(path):
            enforce("file_bytes", path.stat().st_size, path.name, ReadError)
    return list(map(File, _labels(list(paths)), paths))


def is_hidden(label: str) -> bool:
    return any(
        part.startswith((".", "~$", "__MACOSX", "__pycache__")) and part != ".."
        for part in PurePosixPath(label).parts
    )


def _labels(paths: Sequence[Path]) -> list[str]:
    """Folders count only where they say something: they hold several files, or names repeat."""
    if len({path.parent for path in paths}) == len(paths):
        if len({path.name for path in paths}) == len(paths):
            return [path.name for path in paths]
        siblings = len({path.parent.parent for path in paths}) == 1
        if siblings and all(path.parent.name.isdigit() for path in paths):  # as uploads are stored
            turns = {path.name: count(1) for path in paths}
            return [f"set {next(turns[path.name])}/{path.name}" for path in paths]
    levels = zip(*(path.parent.parts for path in paths), strict=False)
    shared = len(list(takewhile(lambda folders: len(set(folders)) == 1, levels)))
    return ["/".join(path.parts[shared:]) for path in paths]


def describe(path: Path) -> Source:
    with _opening(path), path.open("rb") as stream:
        return Source(path.name, hashlib.file_digest(stream, "sha256").hexdigest(), stream.tell())
