"""PDF and PNG through Typst. Content enters as JSON, so no text is ever read as markup."""

import json
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
import typst

from warmuplab.components.report.blocks import Report
from warmuplab.components.report.phrases import printable

# The first that is installed is used; letters that it lacks come from any other system font.
FONTS = ("Segoe UI", "Helvetica Neue", "Noto Sans", "Liberation Sans", "Arial", "DejaVu Sans")
PICTURE = b"#set page(width: auto, height: auto, margin: 0pt)\n#image(bytes(sys.inputs.svg))"
PIXELS_PER_INCH = 250


def to_pdf(report: Report) -> bytes:
    template = Path(__file__).with_name("report.typ").read_bytes()
    content = json.dumps({**_printable(asdict(report)), "fonts": FONTS})
    return typst.compile(template, font_paths=_fonts(), sys_inputs={"report": content})


def to_png(svg: str) -> bytes:
    return typst.compile(
        PICTURE, font_paths=_fonts(), format="png", ppi=PIXELS_PER_INCH, sys_inputs={"svg": svg}
    )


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
