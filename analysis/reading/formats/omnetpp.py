"""OMNeT++ vectors: the native .vec file, CSV records, and CSV for spreadsheets."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import dropwhile, takewhile, zip_longest
from typing import Any, TypeAlias

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Kind
from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.series import Series
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.grid.body import read_cells
from warmuplab.analysis.reading.grid.cells import typed
from warmuplab.analysis.reading.grid.dialect import is_comment, split
from warmuplab.analysis.reading.sources.text import Text
from warmuplab.analysis.words.notes import ALREADY_CUT, Notes, shorten

_DECLARATION = re.compile(r'vector\s+(\d+)\s+("[^"]*"|\S+)\s+("[^"]*"|\S+)(?:\s+([ETV]+))?')
_RECORDS = re.compile(r'\W*run[ "]*([,;:\t])\W*type\W+module\W+name\W', re.IGNORECASE)
_ROWS = re.compile(r'\W*run"?([,;:\t]).*module\W+name\W+rowtype\W+data', re.IGNORECASE)
_TITLE = re.compile(r"([^',;:\t][^'\t]{0,300}?) (\S+) \(([^#]{0,1000}?)[\s,;]*#(\d+) - ([^\s)]+)\)")
_SECTION = re.compile(r"\W*\*{4} [A-Za-z]+ \*{4}")
_KINDS: dict[str, Kind] = {
    "none": "per-entity",
    "sample-hold": "state-change",
    "backward-sample-hold": "state-change",
    "linear": "state-change",
}
_SCENARIO_ATTRIBUTES = ("configname", "iterationvars")
_WORDS = re.compile(rb"^[^0-9\r\n].*", re.MULTILINE)
_RUN = re.compile(rb"^(?=run )", re.MULTILINE)
Attributes: TypeAlias = dict[str, dict[str, str]]  # run -> name -> value


@dataclass
class _Vector:
    run: str
    module: str
    name: str
    times: Floats = field(default_factory=lambda: np.empty(0))
    values: Floats = field(default_factory=lambda: np.empty(0))
    mode: str = ""


def read(text: Text, notes: Notes) -> list[Series] | None:
    """None if the file is not from OMNeT++."""
    top = [line[:2000] for line in text.head[:20] if line.strip()]
    attributes: Attributes = defaultdict(dict)
    if any(re.match(r"version \d$|vector \d+ ", line.strip()) for line in top[:3]):
        form = _native
    elif any(map(_RECORDS.match, top)):
        form = _records
    elif any(_SECTION.match(line) or _ROWS.match(line) or _titles(line) for line in top[:3]):
        form = _spreadsheet
    else:
        return None
    enforce("values", len(text.content) / 8, text.name, ReadError)
    vectors = [vector for vector in list(form(text.whole(), attributes)) if len(vector.values)]
    if not vectors:
        raise UnsuitableError(
            f"{text.name} holds no vectors, only summaries of whole runs. Record the statistic "
            "with record=vector, and give the .vec files."
        )
    for period in {run.get("warmup-period", "") for run in attributes.values()}:
        if re.search("[1-9]", period):
            notes.add(
                f"OMNeT++ {ALREADY_CUT} of {{}}, so the start is not seen. A cut "
                "found here is on top of that. To judge it, run again with warmup-period = 0s.",
                period,
            )
    repetitions = {vector.run: attributes[vector.run].get("repetition", "") for vector in vectors}
    vectors.sort(key=lambda vector: names.natural_order(repetitions[vector.run]))
    return [_series(vector, attributes[vector.run], text.name, notes) for vector in vectors]


def _series(vector: _Vector, attributes: dict[str, str], file: str, notes: Notes) -> Series:
    """Each value is made to hold until the next row, with the same area under the vector."""
    if len(vector.times) != len(vector.values):
        raise ReadError(
            f"{file}: {vector.name} has {len(vector.times):,} times but {len(vector.values):,} "
            "values. The file is cut short, or a spreadsheet has shortened it: export it again."
        )
    order = np.argsort(vector.times, kind="stable")
    order = order[np.isfinite(vector.times[order])]
    times, mode = vector.times[order], vector.mode
    uneven = len(times) > 1 and not patterns.regular_step([times])
    if mode == "linear" and uneven:
        notes.add("Interpolation is linear, so a value holds half way each way: {}.", vector.name)
        times = np.append(times[0], (times[:-1] + times[1:]) / 2)
    elif mode == "backward-sample-hold" and uneven:
        notes.add("Each value held up to its time, so it was moved one row back: {}.", vector.name)
        times = np.append(0.0 if 0 <= times[0] <= np.diff(times).max() else times[0], times[:-1])
    run = f"#{attributes['repetition']}" if "repetition" in attributes else vector.run
    settings = {k: attributes[k].replace("$", "") for k in _SCENARIO_ATTRIBUTES if k in attributes}
    series = Series(vector.name, vector.values[order], times, run, group=vector.module)
    return replace(series, settings=settings, irregular_kind=_KINDS.get(mode), unit="seconds")


def _native(text: Text, attributes: Attributes) -> Iterator[_Vector]:
    """A row is the vector's id, perhaps an event number, the time and the value."""
    for content in _RUN.split(text.content):
        vectors: dict[float, _Vector] = {}
        run, latest = "", None
        for line in (words.decode().strip() for words in _WORDS.findall(content)):
            keyword, name, value = [*line.split(maxsplit=2), "", "", ""][:3]
            if keyword == "run":
                run = name
            elif found := _DECLARATION.match(line):
                latest = _Vector(run, found[2].strip('"'), found[3].strip('"'))
                vectors[float(found[1])] = latest
            elif keyword in ("attr", "config") and latest is None:
                attributes[run][name] = value.strip('"')
            elif keyword == "attr" and latest and name == "interpolationmode":
                latest.mode = value.strip('"')
        data = _WORDS.sub(b"", content).strip()
        if not data:
            continue
        cells = read_cells(Text(text.label, data), " ", 0, 4, {}).dropna(how="all")
        for number, rows in cells.groupby(_numbers(cells[0], text.name)):
            width = 4 if rows[3].notna().any() else 3
            if number not in vectors or rows[width - 1].isna().iloc[-1]:
                raise ReadError(
                    f"{text.name} has rows of vector {number} that it does not declare, or that "
                    "are cut short. Remove them, or use the file as OMNeT++ wrote it."
                )
            times, values = (_numbers(rows[k], text.name) for k in (width - 2, width - 1))
            yield replace(vectors[number], times=times, values=values)


def _numbers(cells: Any, file: str) -> Floats:
    values = typed("", cells, file)[1]
    if not isinstance(values, np.ndarray):
        raise ReadError(f"{file}: {shorten(values.categories[0])!r} in a vector is not a number.")
    return values


def _titles(line: str) -> list[re.Match[str]]:
    return list(_TITLE.finditer(line.replace('"', ""))) if re.search(r"#\d+ - ", line) else []


def _records(text: Text, attributes: Attributes) -> Iterator[_Vector]:
    vectors: dict[tuple[str, str, str], _Vector] = {}
    titles, separator = list[str](), ","
    for line in text.lines():
        if found := _RECORDS.match(line):
            separator, titles = found[1], split(line.lower(), found[1])
        if re.search("(?i)vector|attr|config", line[:1000]):
            row = defaultdict(str, zip(titles, split(line, separator), strict=False))
            key, kind = (row["run"], row["module"], row["name"]), row["type"].lower()
            if kind in ("runattr", "config"):
                attributes[row["run"]][row["attrname"].lower()] = row["attrvalue"]
            elif kind == "vector":
                times = _numbers(row["vectime"].split(), text.name)
                vectors[key] = _Vector(*key, times, _numbers(row["vecvalue"].split(), text.name))
                yield vectors[key]
            elif row["attrname"].lower() == "interpolationmode" and key in vectors:
                vectors[key].mode = row["attrvalue"].lower()


def _spreadsheet(text: Text, attributes: Attributes) -> Iterator[_Vector]:
    """A pair of columns for each vector, or a pair of rows."""
    lines = dropwhile(lambda line: not (_ROWS.match(line) or _titles(line)), text.lines())
    header, section = next(lines, ""), takewhile(lambda line: "****" not in line[:10], lines)
    body = [line for line in section if line.strip(' ,;:\t"') and not is_comment(line)]
    if in_rows := _ROWS.match(header):
        titles = split(header.lower(), in_rows[1])
        at = titles.index("rowtype") if {"module", "rowtype"} <= set(titles) else len(header)
        rows = [row for row in (split(line, in_rows[1]) for line in body) if len(row) > at + 1]
        cells: list[Any] = [row[at + 1 :] for row in rows]
        described: list[Any] = []
        for row in rows[::2]:
            variables = ", ".join(map("{}={}".format, titles[1 : at - 3], row[1:]))
            described.append((row[at - 1], row[at - 2], variables, row[at - 3], row[0]))
    else:
        separator = next((mark for mark in "\t;:" if body and mark in body[0]), ",")
        rows = [split(line.strip('",') if separator == ":" else line, separator) for line in body]
        cells = list(zip_longest(*rows, fillvalue=""))
        described = [title.groups("") for title in _titles(header)]
    for about, times, values in zip(described, cells[::2], cells[1::2], strict=False):
        name, module, variables, repetition, run = about
        config = re.sub(r"-\d+-\d{8}-.*", "", run)
        attributes[run].update(repetition=repetition, iterationvars=variables, configname=config)
        numbers = _numbers(times, text.name), _numbers(values, text.name)
        yield _Vector(run, module, name.strip(" ,;"), *numbers)
