"""The user's model, a command or a function: how one run is asked for, and what identifies it."""

import hashlib
import inspect
import re
import shlex
import sys
import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.running.launching import LAST_LINES, launch
from warmuplab.analysis.running.loop import SimulatorError

Job: TypeAlias = Callable[[], bytes]
RESERVED = ("seed", "length", "out")
_PLACE = re.compile(r"\{(\w+)\}")
_SHELL_WORDS = ("|", "||", "&", "&&", ";", "<", ">", ">>", "2>", "2>&1")


class Command:
    def __init__(
        self, command: str | Sequence[Any], varied: Iterable[str], timeout: float | None
    ) -> None:
        self.words = tuple(_split(command) if isinstance(command, str) else map(str, command))
        self._timeout = timeout
        text = " ".join(self.words)
        own = re.search(r"\{out\}((?:\.\w+)+)", text)
        self.suffix = own[1] if own else ".csv"
        for word in self.words:
            if word in _SHELL_WORDS:
                raise InputError(
                    f"The command runs without a shell, so {word} has no meaning in it. Without "
                    "{out}, its standard output is read. Put several steps in a script."
                )
            alone = re.fullmatch(r"(?:[\w-]+=)?\{(\w+)\}", word)
            if alone and alone[1] not in (*RESERVED, *varied):
                raise InputError(
                    f"The command has {{{alone[1]}}}, which gets no value. Use {{seed}}, "
                    f"{{length}} or {{out}}, or give values with --vary {alone[1]}=1,2."
                )
        for name in ("seed", "length", *varied):
            if name not in _PLACE.findall(text):
                raise InputError(
                    f"The command needs {{{name}}} where the simulator takes that value."
                )

    def job(self, values: Mapping[str, Any], batch: str) -> Job:
        return partial(launch, self.filled(values), self.suffix, self._timeout, batch)

    def filled(self, values: Mapping[str, Any]) -> list[str]:
        return [_PLACE.sub(lambda m: str(values.get(m[1], m[0])), word) for word in self.words]

    def inputs(self) -> dict[str, str]:
        """A hash of each file that it names: an edited script is another model."""
        found = {}
        for name in {part for word in self.words for part in (word, word.partition("=")[2])}:
            with suppress(OSError, ValueError):  # most words are no file's name
                if (path := Path(name).absolute()).is_file():
                    state = path.stat()
                    found[name] = _digest(path, state.st_size, state.st_mtime_ns, state.st_ctime_ns)
        return found


@lru_cache(maxsize=64)
def _digest(path: Path, *version: int) -> str:
    """Inputs are checked after every run, and may be large. Only a new version is read again."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _split(command: str) -> list[str]:
    """At spaces outside quotes. A backslash is part of a Windows path, and escapes nothing."""
    words = shlex.shlex(command, posix=True)
    words.whitespace_split, words.commenters, words.escape = True, "", ""
    words.quotes = '"' if sys.platform == "win32" else "\"'"
    try:
        return list(words)
    except ValueError:
        raise InputError("The command has a quotation mark that is never closed.") from None


class Function:
    suffix = ".csv"

    def __init__(self, simulate: Callable[..., Any]) -> None:
        self._simulate = simulate
        self._plain = simulate.func if isinstance(simulate, partial) else simulate
        self.words: tuple[str, ...] = (getattr(self._plain, "__name__", type(simulate).__name__),)

    def job(self, values: Mapping[str, Any], batch: str) -> Job:
        return partial(_call, self._simulate, dict(values))

    def filled(self, values: Mapping[str, Any]) -> list[str]:
        return [*self.words, *(f"{name}={value}" for name, value in values.items())]

    def inputs(self) -> dict[str, str]:
        """A hash of its source, and of the plain values that it is bound to or refers to."""
        known: list[Any] = [getattr(self._simulate, part, None) for part in ("args", "keywords")]
        if inspect.isfunction(self._plain):
            used = inspect.getclosurevars(self._plain)
            named = sorted({**used.globals, **used.nonlocals}.items())
            known += [pair for pair in named if isinstance(pair[1], int | float | str | tuple)]
            code = self._plain.__code__
            known += [self._plain.__defaults__, code.co_code, code.co_names, code.co_consts]
        text = re.sub(r" at 0x\w+|, file .*?, line \d+", "", repr(known))
        return {self.words[0]: hashlib.sha256(text.encode()).hexdigest()}


def _call(simulate: Callable[..., Any], values: dict[str, Any]) -> bytes:
    """Its table is kept as CSV, so that a folder of runs is the same whatever made it."""
    by_name = {"length", "seed"} <= inspect.signature(simulate).parameters.keys()
    first = [] if by_name else [values.pop("length"), values.pop("seed")]
    try:
        made = simulate(*first, **values)
    except Exception as error:
        lines = traceback.format_exc().splitlines()[-LAST_LINES:]
        raise SimulatorError("\n    ".join(["failed.\n  Its last lines:", *lines])) from error
    try:
        table = pd.DataFrame(made)
    except (ValueError, TypeError):
        raise SimulatorError(f"returned a {type(made).__name__}, which is no table.") from None
    if table.empty:
        raise SimulatorError("returned nothing. It must return a table, such as a DataFrame.")
    if list(table.columns) == [0]:
        table.columns = ["output"]
    keeps_index = any(table.index.names) or isinstance(table.index, pd.DatetimeIndex)
    return table.to_csv(index=keeps_index).encode()
