"""OMNeT++ vectors: the native .vec file, CSV records, and CSV for spreadsheets."""

import re
from array import array
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from warmuplab.analysis.core.dataset import Kind
from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.core.patterns import regular_step
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.series import Series
from warmuplab.analysis.reading.delimited.cells import parse
from warmuplab.analysis.reading.delimited.dialect import is_comment
from warmuplab.analysis.reading.names import natural_order
from warmuplab.analysis.reading.sources.arrow import BlockParser, to_floats
from warmuplab.analysis.reading.sources.text import Text, lines_of
from warmuplab.analysis.words.notes import Notes, shorten

_DECLARATION = re.compile(r'vector\s+(\d+)\s+("[^"]*"|\S+)\s+("[^"]*"|\S+)(?:\s+([ETV]+))?')
_WORDS = re.compile(rb"^[^0-9\n].*\n", re.MULTILINE)
_RECORDS = re.compile(r'\W*run[ "]*([,;:\t])\W*type\W+module\W+name\W', re.IGNORECASE)
_ROWS = re.compile(r'\W*run"?([,;:\t]).*module\W+name\W+rowtype\W+data', re.IGNORECASE)
_TITLE = re.compile(r"([^',;:\t][^'\t]{0,300}?) (\S+) \(([^#]{0,1000}?)[\s,;]*#(\d+) - ([^\s)]+)\)")
_CELL = r'(?:^|{0})(?:"((?:[^"]|"")*+)"|([^{0}]*))'
_KINDS: dict[str, Kind] = {
    "none": "per-entity",
    "sample-hold": "state-change",
    "backward-sample-hold": "state-change",
    "linear": "state-change",
}
_SCENARIO_ATTRIBUTES = ("configname", "iterationvars")


@dataclass
class Vector:
    run: str
    module: str
    name: str
    times: "array[float]" = field(default_factory=lambda: array("d"))
    values: "array[float]" = field(default_factory=lambda: array("d"))
    mode: str = ""

    def extend(self, times: Floats, values: Floats) -> None:
        self.times.frombytes(times.tobytes())
        self.values.frombytes(values.tobytes())


Attributes = dict[str, dict[str, str]]  # run -> name -> value


def read(text: Text, notes: Notes) -> list[Series] | None:
    """None if the file is not from OMNeT++."""
    top = [line[:2000] for line in text.head[:20] if line.strip()]
    attributes: Attributes = defaultdict(dict)
    if any(re.match(r"version \d$|vector \d+ ", line.strip()) for line in top[:3]):
        vectors = _read_native(text, attributes)
    elif found := next(filter(None, map(_RECORDS.match, top)), None):
        vectors = _read_records(text, found[1], attributes)
    elif any(
        re.match(r"\W*\*{4} [A-Za-z]+ \*{4}", x) or _ROWS.match(x) or _titles(x) for x in top[:3]
    ):
        vectors = _read_spreadsheet(text, attributes)
    else:
        return None
    vectors = [vector for vector in vectors if vector.values]
    if not vectors:
        raise UnsuitableError(
            f"{text.name} holds no vectors, only summaries of whole runs. Record the statistic "
            "with record=vector, and give the .vec files."
        )
    vectors.sort(key=lambda vector: natural_order(attributes[vector.run].get("repetition", "")))
    return [_series(vector, attributes[vector.run], notes) for vector in vectors]


def _series(vector: Vector, attributes: dict[str, str], notes: Notes) -> Series:
    times, values = np.frombuffer(vector.times), np.frombuffer(vector.values)
    order = np.argsort(times, kind="stable")[: np.count_nonzero(np.isfinite(times))]
    order = order[np.isfinite(times[order])]
    times, values = _held_forward(vector, times[order], values[order], notes)
    return Series(
        vector.name,
        values,
        times,
        replication=f"#{attributes['repetition']}" if "repetition" in attributes else vector.run,
        group=vector.module,
        settings={
            k: attributes[k].replace("$", "") for k in _SCENARIO_ATTRIBUTES if k in attributes
        },
        irregular_kind=_KINDS.get(vector.mode),
        unit="seconds",
    )


def _held_forward(
    vector: Vector, times: Floats, values: Floats, notes: Notes
) -> tuple[Floats, Floats]:
    """The same area under the vector, from values that each hold until the next row."""
    if vector.mode not in ("backward-sample-hold", "linear") or len(times) < 2:
        return times, values
    if regular_step([times]):
        return times, values
    if vector.mode == "linear":
        notes.add("Interpolation is linear, so a value holds half way each way: {}.", vector.name)
        starts = np.append(times[0], (times[:-1] + times[1:]) / 2)
    else:
        notes.add("Each value held up to its time, so it was moved one row back: {}.", vector.name)
        from_zero = 0 <= times[0] <= np.diff(times).max()
        starts = np.append(0.0 if from_zero else times[0], times[:-1])
    return starts, values


def _read_native(text: Text, attributes: Attributes) -> list[Vector]:
    vectors: dict[float, Vector] = {}
    finished: list[Vector] = []
    run, latest, count = "", None, 0
    for block in text.blocks():
        position = 0
        for words in (*_WORDS.finditer(block), None):
            count += _add_rows(
                block[position : words.start() if words else None], vectors, text.name
            )
            if words is None:
                break
            position = words.end()
            line = words[0].decode(errors="replace").strip()
            keyword, name, value = [*line.split(maxsplit=2), "", "", ""][:3]
            if keyword == "run":
                finished += vectors.values()
                run, latest, vectors = name, None, {}
            elif found := _DECLARATION.match(line):
                latest = vectors[float(found[1])] = Vector(
                    run, found[2].strip('"'), found[3].strip('"')
                )
            elif keyword == "attr" and latest is None:
                attributes[run][name] = value.strip('"')
            elif keyword == "attr" and latest and name == "interpolationmode":
                latest.mode = value.strip('"')
        enforce("values", 2 * count, text.name, ReadError)
    return [*finished, *vectors.values()]


def _add_rows(block: bytes, vectors: dict[float, Vector], name: str) -> int:
    """A row is the vector's id, perhaps an event number, the time and the value."""
    if not block.strip():
        return 0
    width = len(block.lstrip().split(b"\n", 1)[0].split(maxsplit=5))
    arrays = BlockParser([True] * width, " ").parse(block) if width in (3, 4) else None
    if arrays:
        ids, times, values = (to_floats(arrays[k]) for k in (0, -2, -1))
    else:
        rows = [line.split() for line in lines_of(block) if line.strip()]
        if odd := next((row for row in rows if len(row) not in (3, 4)), None):
            raise ReadError(
                f"{name}: the row {shorten(' '.join(odd))!r} is not an id, a time and a value. "
                "The run may have been cut short: remove the row."
            )
        ids, times, values = (_numbers([row[k] for row in rows], name) for k in (0, -2, -1))
    order = np.argsort(ids, kind="stable")
    for rows_of_one in np.split(order, np.flatnonzero(np.diff(ids[order])) + 1):
        vector = vectors.get(ids[rows_of_one[0]])
        if vector is None:
            raise ReadError(
                f"{name} has rows of vector {ids[rows_of_one[0]]:g}, which it does not declare. "
                "Use the file as OMNeT++ wrote it."
            )
        vector.extend(times[rows_of_one], values[rows_of_one])
    return len(ids)


def _numbers(cells: list[str], name: str, decimal: str = ".") -> Floats:
    try:
        return np.array(cells, dtype=float)
    except ValueError:
        numbers = [parse(cell.strip(), decimal) for cell in cells]
    if None in numbers:
        wrong = shorten(cells[numbers.index(None)])
        raise ReadError(f"{name}: {wrong!r} in a vector is not a number. Export the file again.")
    return np.array(numbers, dtype=float)


def _cells(line: str, separator: str) -> list[str]:
    """The csv module refuses cells as long as a whole vector."""
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    return [(a or b).strip() for a, b in re.findall(_CELL.format(separator), line)]


def _vector(run: str, module: str, name: str, times: Floats, values: Floats, file: str) -> Vector:
    if len(times) != len(values):
        raise ReadError(
            f"{file}: {name} of run {run} has {len(times):,} times but {len(values):,} values. "
            "The file is cut short, or a spreadsheet has shortened it: export it again."
        )
    vector = Vector(run, module, name)
    vector.extend(times, values)
    return vector


def _read_records(text: Text, separator: str, attributes: Attributes) -> list[Vector]:
    vectors: dict[tuple[str, str, str], Vector] = {}
    titles: list[str] = []
    count = 0
    for line in text.lines():
        if _RECORDS.match(line):
            titles = [cell.lower() for cell in _cells(line, separator)]
        if not re.search("(?i)vector|attr", line[:1000]):
            continue
        row = defaultdict(str, zip(titles, _cells(line, separator), strict=False))
        key = row["run"], row["module"], row["name"]
        kind, attribute = row["type"].lower(), row["attrname"].lower()
        if kind == "runattr":
            attributes[row["run"]][attribute] = row["attrvalue"]
        elif kind == "vector":
            times, values = (_numbers(row[k].split(), text.name) for k in ("vectime", "vecvalue"))
            vectors[key] = _vector(*key, times, values, text.name)
            count += 2 * len(times)
            enforce("values", count, text.name, ReadError)
        elif attribute == "interpolationmode" and key in vectors:
            vectors[key].mode = row["attrvalue"].lower()
    return list(vectors.values())


def _titles(line: str) -> list[re.Match[str]]:
    return list(_TITLE.finditer(line.replace('"', ""))) if re.search(r"#\d+ - ", line) else []


def _read_spreadsheet(text: Text, attributes: Attributes) -> list[Vector]:
    """A pair of columns for each vector, or a pair of rows."""
    enforce("values", text.file.size / 8, text.name, ReadError)
    lines = text.lines()
    for line in lines:
        rows_form, titles = _ROWS.match(line), _titles(line)
        if rows_form or titles:
            break
    else:
        return []
    body = []
    for row in lines:
        if "****" in row[:10]:
            break
        body += [row] if row.strip(' ,;:\t"') and not is_comment(row) else []
    if rows_form:
        return _vectors_in_rows(line, body, rows_form[1], attributes, text.name)
    enforce("values", 2 * len(titles) * len(body), text.name, ReadError)
    separator = next((mark for mark in "\t;:" if body and mark in body[0]), ",")
    if separator == ":":  # a spreadsheet saves such a line as one cell
        body = [row.strip('",') for row in body]
    padding = [""] * (2 * len(titles))
    table = [(_cells(row, separator) + padding)[: len(padding)] for row in body]
    decimal = "," if separator != "," and any("," in row for row in body[:50]) else "."
    columns = [_numbers(list(cells), text.name, decimal) for cells in zip(*table, strict=True)]
    vectors = []
    for title, times, values in zip(titles, columns[::2], columns[1::2], strict=False):
        name, module, variables, repetition, run = title.groups("")
        config = re.sub(r"-\d+-\d{8}-.*", "", run)
        attributes[run] = {
            "repetition": repetition,
            "iterationvars": variables,
            "configname": config,
        }
        vectors.append(_vector(run, module, name.strip(" ,;"), times, values, text.name))
    return vectors


def _vectors_in_rows(
    header: str, body: list[str], separator: str, attributes: Attributes, file: str
) -> list[Vector]:
    titles = [cell.lower() for cell in _cells(header, separator)]
    if not {"module", "rowtype"} <= set(titles):
        return []
    module, start = titles.index("module"), titles.index("rowtype") + 1
    rows = [row for line in body if len(row := _cells(line, separator)) > start]
    vectors = []
    for times, values in zip(rows[::2], rows[1::2], strict=False):
        run = times[0]
        variables = zip(titles[1 : module - 1], times[1:], strict=False)
        attributes[run] = {
            "repetition": times[module - 1],
            "iterationvars": ", ".join(f"{name}={value}" for name, value in variables),
            "configname": re.sub(r"-\d+-\d{8}-.*", "", run),
        }
        clock, numbers = _numbers(times[start:], file), _numbers(values[start:], file)
        vectors.append(_vector(run, times[module], times[module + 1], clock, numbers, file))
    return vectors
