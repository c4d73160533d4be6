"""PDF and PNG through Typst, and HTML through Jinja. No text is ever read as markup."""

import json
from base64 import b64encode
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
import typst
from jinja2 import Environment, FileSystemLoader

from warmuplab.components.report.blocks import Report
from warmuplab.components.report.phrases import printable
from warmuplab.components.report.picture import FONTS, INK, Picture

ONE_PICTURE = b"#set page(width: auto, height: auto, margin: 0pt)\n#picture(given.subject)"
PIXELS_PER_INCH = 250


def to_pdf(report: Report) -> bytes:
    return _typeset(_template("report.typ"), report, format="pdf")


def to_html(report: Report) -> bytes:
    """One file, with no script and nothing that it fetches."""

    def embedded(picture: Picture) -> str:
        return f"data:image/svg+xml;base64,{b64encode(picture.to_svg().encode()).decode()}"

    pages = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)
    page = pages.get_template("report.html").render(report=report, embedded=embedded)
    return printable(page).encode()


def to_png(picture: Picture) -> bytes:
    return _typeset(ONE_PICTURE, picture, format="png", ppi=PIXELS_PER_INCH)


def _typeset(template: bytes, subject: Report | Picture, **options: Any) -> bytes:
    given = json.dumps({"subject": _printable(asdict(subject)), "fonts": FONTS, "ink": INK})
    source = _template("picture.typ") + template
    return typst.compile(source, font_paths=_fonts(), sys_inputs={"given": given}, **options)


def _template(name: str) -> bytes:
    return Path(__file__).with_name(name).read_bytes()


@cache
def _fonts() -> typst.Fonts:
    # Matplotlib brings DejaVu, so a server without any fonts still makes a readable report.
    return typst.Fonts(font_paths=[str(Path(matplotlib.get_data_path(), "fonts", "ttf"))])


def _printable(content: Any) -> Any:
    if isinstance(content, dict):
        return {key: _printable(each) for key, each in content.items()}
    if isinstance(content, list | tuple):
        return [_printable(each) for each in content]
    return printable(content) if isinstance(content, str) else content
