"""A report's blocks of plain text, set as PDF or PNG by Typst and as HTML or SVG by Jinja.

No text is ever read as markup.
"""

import json
from base64 import b64encode
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal, TypeAlias

import matplotlib
import typst
from jinja2 import Environment, FileSystemLoader

from warmuplab.analysis.words.notes import printable

Tone: TypeAlias = Literal["plain", "strong", "muted", "good", "warn", "bad", "code"]
VERDICT_TONES: dict[str, Tone] = {"enough": "good", "cannot-tell": "warn", "too-short": "bad"}
# The first that is installed is used; letters that it lacks come from any other system font.
FONTS = ("Segoe UI", "Helvetica Neue", "Noto Sans", "Liberation Sans", "Arial", "DejaVu Sans")
FONT_FAMILY = ", ".join([*(f"'{font}'" for font in FONTS), "sans-serif"])
INK = "#3b4754"
ONE_PICTURE = b"#set page(width: auto, height: auto, margin: 0pt)\n#picture(given.subject)"
PIXELS_PER_INCH = 250
TEMPLATES = Path(__file__).parent
JINJA = Environment(loader=FileSystemLoader(TEMPLATES), autoescape=True)


@dataclass(frozen=True)
class Heading:
    text: str
    level: Literal[1, 2] = 1


@dataclass(frozen=True)
class Prose:
    """A paragraph or a table's cell, with an optional `mark` beside it and `small` type below."""

    text: str
    tone: Tone = "plain"
    small: str = ""
    mark: "Prose | None" = None


@dataclass(frozen=True)
class Inset:
    """Text set off from the page: the decision, a warning, or a passage to copy."""

    label: str
    text: str
    headline: str = ""
    tone: Tone = "plain"


@dataclass(frozen=True)
class Column:
    """`share` is its part of the spare width; a column with none is as wide as its content."""

    heading: str = ""
    share: float = 0
    numeric: bool = False


class Table:
    """A column or a cell that is only a string is plain."""

    def __init__(
        self, columns: Iterable[str | Column], rows: Iterable[Iterable[str | Prose]]
    ) -> None:
        self.columns = [Column(each) if isinstance(each, str) else each for each in columns]
        self.rows = [
            [Prose(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
        ]


@dataclass(frozen=True)
class Label:
    """Its `anchor`, "middle" or "start", is at `x`, `y`: in points from the top left corner."""

    text: str
    x: float
    y: float
    size: float = 7.5
    angle: float = 0
    weight: str = "regular"
    anchor: str = "middle"


@dataclass(frozen=True)
class Picture:
    """A drawn chart, with the labels that may hold users' text kept apart from it.

    Matplotlib has no fallback to other fonts, and that of Typst's SVG reader fails on mixed
    scripts. So Typst sets these labels as ordinary text, and in an SVG the browser does.
    """

    drawing: str  # SVG, without its closing tag
    width: float  # points
    labels: Sequence[Label]
    title: str = ""
    caption: str = ""


@dataclass(frozen=True)
class Plots:
    """They stand two in a row, and a lone one fills it."""

    plots: Sequence[Picture]


Block: TypeAlias = Heading | Prose | Inset | Table | Plots


@dataclass(frozen=True)
class Report:
    """`front` must stand alone, on one page. So must the `body` of a `brief` one."""

    title: str
    status: Prose
    footer: str
    front: Sequence[Block]
    body: Sequence[Block]
    brief: bool = False


def figures(*headings: str) -> list[Column]:
    return [Column(heading, numeric=True) for heading in headings]


def facts(values: dict[str, str | Prose]) -> Table:
    """Labels and their values. A label without a value is left out."""
    rows = [(Prose(label, "muted"), value) for label, value in values.items() if value]
    return Table([Column(share=1), Column(share=4)], rows)


def to_html(report: Report) -> bytes:
    """One file, with no script and nothing that it fetches."""

    def embedded(picture: Any) -> str:
        return f"data:image/svg+xml;base64,{b64encode(to_svg(picture)).decode()}"

    return (
        JINJA.get_template("report.html").render(report=_plain(report), embedded=embedded).encode()
    )


def to_svg(picture: Picture) -> bytes:
    template = JINJA.get_template("picture.svg")
    return template.render(_plain(picture), fonts=FONT_FAMILY, ink=INK).encode()


def to_pdf(report: Report) -> bytes:
    return _typeset((TEMPLATES / "report.typ").read_bytes(), report, format="pdf")


def to_png(picture: Picture) -> bytes:
    return _typeset(ONE_PICTURE, picture, format="png", ppi=PIXELS_PER_INCH)


def _typeset(template: bytes, subject: Report | Picture, **options: Any) -> bytes:
    given = json.dumps({"subject": _plain(subject), "fonts": FONTS, "ink": INK})
    source = (TEMPLATES / "picture.typ").read_bytes() + template
    return typst.compile(source, font_paths=_fonts(), sys_inputs={"given": given}, **options)


@cache
def _fonts() -> typst.Fonts:
    # Matplotlib brings DejaVu, so a server without any fonts still makes a readable report.
    return typst.Fonts(font_paths=[str(Path(matplotlib.get_data_path(), "fonts", "ttf"))])


def _plain(content: Any) -> Any:
    """As the templates take it: each record a dict that names its `kind`, with printable text."""
    if is_dataclass(content) or isinstance(content, Table):
        fields = {name: _plain(each) for name, each in vars(content).items()}
        return {"kind": type(content).__name__.lower(), **fields}
    if isinstance(content, list | tuple):
        return [_plain(each) for each in content]
    return printable(content) if isinstance(content, str) else content
