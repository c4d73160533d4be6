"""Paths, patterns and folders to the files that they name."""

import glob
import hashlib
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import count, takewhile
from pathlib import Path, PurePosixPath
from typing import IO, Any

from warmuplab.analysis.core.dataset import Source
from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.reading.names import natural_order
from warmuplab.analysis.words.notes import Notes

_NOT_OUTPUT = """.md .rst .py .pyc .r .rmd .ipynb .m .java .c .cc .cpp .h .sh .bat .ini .cfg .toml
    .yml .yaml .html .ned .anf .sca .vci .elog .nlogo .nlogox .stan .doe .png .jpg .jpeg .svg
    .gif .pdf .doc .docx .pptx .exe .db .sumocfg .xsd"""
_DOCUMENTS = (".json", ".xml")
SKIPPED = "Skipped, as not output over time: {}."


@dataclass(frozen=True)
class File:
    label: str  # its path below the folder that holds all the files
    size: int
    open: Callable[[], AbstractContextManager[IO[bytes]]]
    is_workbook: bool = False
    is_study: bool = False

    @property
    def name(self) -> str:
        return PurePosixPath(self.label).name

    @property
    def may_be_output(self) -> bool:
        path = PurePosixPath(self.label.lower())
        described = path.stem in ("readme", "license", "licence", "licenses")
        return not (path.suffix in _NOT_OUTPUT.split() or described or is_hidden(self.name))

    @property
    def may_be_settings(self) -> bool:
        """Beside tables, JSON and XML files mostly hold a model's inputs."""
        return self.name.lower().endswith(_DOCUMENTS)

    def start(self) -> bytes:
        with self.open() as stream:
            return stream.read(512)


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


def expand_patterns(given: Iterable[str | os.PathLike[str]]) -> list[Path]:
    """Expand patterns such as run*.csv, which cmd and PowerShell pass on as they are typed."""
    paths = []
    for name in (os.fspath(path) for path in given):
        paths += [Path(name)] if _is_literal(name) else _matches(name)
    return paths


def _is_literal(name: str) -> bool:
    """Only * and ? make a pattern, as on Windows: brackets are common in names."""
    return os.path.lexists(name) or "\0" in name or not {"*", "?"} & set(name)


def _matches(pattern: str) -> list[Path]:
    found = []
    for name in glob.iglob(pattern.replace("[", "[[]"), recursive=True):  # noqa: PTH207
        path = Path(name)
        if not is_hidden(path.name) and not ("**" in pattern and path.is_dir()):
            found.append(path)
            enforce("files", len(found), pattern, ReadError)
    if not found:
        raise ReadError(f"No file matches {pattern}. Check the pattern and the folder.")
    return sorted(found, key=lambda path: natural_order(path.as_posix()))


def find_paths(given: list[Any], notes: Notes) -> list[Path]:
    if not given or not all(isinstance(path, str | os.PathLike) for path in given):
        raise ReadError("Give a file, a folder, a list of files, or a pandas DataFrame.")
    paths: dict[Path, None] = {}
    for path in (Path(os.path.abspath(path)) for path in expand_patterns(given)):  # noqa: PTH100
        if not os.path.exists(path):  # noqa: PTH110 - it never raises
            raise ReadError(f"{path.name} does not exist. Check the name and the folder.")
        if path in paths:
            notes.aside("Given twice and read once: {}.", path.name)
        paths.update(dict.fromkeys(_files_in(path) if path.is_dir() else [path]))
        enforce("files", len(paths), path.name, ReadError)
    return list(paths)


def _files_in(folder: Path) -> list[Path]:
    found = []
    for path in folder.rglob("*"):
        if path.is_file() and not is_hidden(path.relative_to(folder).as_posix()):
            found.append(path)
            enforce("files", len(found), folder.name, ReadError)
    if not found:
        raise ReadError(f"The folder {folder.name} holds no files.")
    return sorted(found, key=lambda path: natural_order(path.as_posix()))


def is_hidden(label: str) -> bool:
    return any(
        part.startswith((".", "~$", "__MACOSX", "__pycache__")) and part != ".."
        for part in PurePosixPath(label).parts
    )


def files_at(paths: Sequence[Path]) -> Iterator[File]:
    for path, label in zip(paths, _labels(paths), strict=True):
        with _opening(path):
            if not path.is_file():
                raise ReadError(f"{path.name} is not an ordinary file. Save the data to a file.")
            size = path.stat().st_size
        enforce("file_bytes", size, path.name, ReadError)
        yield File(label, size, partial(_open_path, path))


def describe(path: Path) -> Source:
    digest, size = hashlib.sha256(), 0
    with _opening(path), path.open("rb") as stream:
        while block := stream.read(1 << 20):
            digest.update(block)
            size += len(block)
    return Source(path.name, digest.hexdigest(), size)


@contextmanager
def _opening(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ReadError(
            f"{path.name} cannot be opened ({error.strerror}). "
            "Close it in other programs, and check that you may read it."
        ) from None


def _open_path(path: Path) -> IO[bytes]:
    with _opening(path):
        return path.open("rb")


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
