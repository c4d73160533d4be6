"""A report's content, which the PDF and the HTML both lay out. Every string is plain text."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from warmuplab.components.report.picture import Picture

Tone: TypeAlias = Literal["plain", "strong", "muted", "good", "warn", "bad", "code"]
VERDICT_TONES: dict[str, Tone] = {"enough": "good", "cannot-tell": "warn", "too-short": "bad"}


@dataclass(frozen=True)
class Heading:
    text: str
    level: Literal[1, 2] = 1
    kind: str = "heading"


@dataclass(frozen=True)
class Text:
    """A paragraph or a table's cell, with an optional `mark` beside it and `small` type below."""

    text: str
    tone: Tone = "plain"
    small: str = ""
    mark: "Text | None" = None
    kind: str = "text"


@dataclass(frozen=True)
class Panel:
    """Text set off from the page: the decision, a warning, or a passage to copy."""

    label: str
    text: str
    headline: str = ""
    tone: Tone = "plain"
    kind: str = "panel"


@dataclass(frozen=True)
class Column:
    """`share` is its part of the spare width; a column with none is as wide as its content."""

    heading: str = ""
    share: float = 0
    numeric: bool = False


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Sequence[Text]]
    kind: str = "table"


@dataclass(frozen=True)
class Captioned:
    title: str
    caption: str
    picture: Picture


@dataclass(frozen=True)
class Plots:
    """They stand two in a row, and a lone one fills it."""

    plots: Sequence[Captioned]
    kind: str = "plots"


Block: TypeAlias = Heading | Text | Panel | Table | Plots


@dataclass(frozen=True)
class Report:
    """`front` must stand alone, on one page. So must the `body` of a `brief` one."""

    title: str
    status: Text
    footer: str
    front: Sequence[Block]
    body: Sequence[Block]
    brief: bool = False


def row(*cells: str | Text) -> list[Text]:
    return [Text(cell) if isinstance(cell, str) else cell for cell in cells]


def facts(*pairs: tuple[str, str | Text]) -> Table:
    """Labels and their values. A label without a value is left out."""
    rows = [row(Text(label, "muted"), value) for label, value in pairs if value]
    return Table([Column(share=1), Column(share=4)], rows)
