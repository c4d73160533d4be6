"""How every command prints: lines that are safe for a terminal, or strict JSON."""

import json
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

from warmuplab.analysis.words.notes import printable

WIDTH = 100
WIDEST_COLUMN = 48  # a longer entry pushes only its own row aside


def show(*lines: str, file: TextIO | None = None) -> None:
    print(printable("\n".join(lines)), file=file, flush=True)


def show_json(content: dict[str, Any]) -> None:
    print(json.dumps(content, indent=2, allow_nan=False), flush=True)


def picked(record: object, *names: str) -> dict[str, Any]:
    """Attributes that are JSON keys under their own names. All are null without a record."""
    return {name: None if record is None else getattr(record, name) for name in names}


def wrapped(text: str, indent: int = 4) -> str:
    return textwrap.fill(text, WIDTH, subsequent_indent=" " * indent, break_on_hyphens=False)


def noted(notes: Iterable[str]) -> list[str]:
    return [wrapped(f"Note: {note}") for note in notes]


def tabled(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [min(max(map(len, column)), WIDEST_COLUMN) for column in zip(*rows, strict=True)]
    return ["  " + "   ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def paragraphs(*parts: list[str]) -> list[str]:
    """With a blank line between those that are not empty."""
    return [line for part in parts if part for line in ["", *part]][1:]
