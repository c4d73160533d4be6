"""JSON, JSON Lines and XML as one kind of tree: dicts, lists, floats and text.

As objects, numbers take several times their text. So in a large file, flat records become a
DataFrame, and each long list or dict of numbers a Series.
"""

import io
import json
import re
from collections import Counter, defaultdict
from contextlib import suppress
from itertools import chain, count
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.json
from defusedxml import DefusedXmlException, ElementTree

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import enforce, limit
from warmuplab.analysis.reading.sources.text import Text
from warmuplab.analysis.reading.table import check_items
from warmuplab.analysis.words.notes import Notes

_XML = re.compile(r"\s*<(?:\?xml|!|[A-Za-z_][\w.:-]*(?:\s+[\w.:-]+\s*=|\s*/?>\s*<))")
_GAP = r"(?:[\s,]+|(?://|#|```).*)*+"  # between documents, with remarks and code fences
_JSON = re.compile(
    _GAP + r'(?:\{\s*["}]|\[\s*(?:[\[{\]]|"[^"]*"\s*[,\]]|null|NaN|-?[\d.eE+-]+\s*,))'
)
_NEXT_DOCUMENT = re.compile(_GAP + "(?=.)")
_HALF_A_CHARACTER = re.compile(r"\\u[dD][89a-fA-F]\w\w")
_LAST_COMMA = re.compile(r'("(?:[^"\\]++|\\.)*+"?)|,(?=\s*+[\]}])')  # or a string, which stays
_NUMBER = r'\s*+(?:"[\d.]++"\s*+:\s*+)?+[-+\w.]++\s*+'  # in a dict, after its key
# Each item is matched, as np.fromstring would read an empty one as -1.
_MANY_NUMBERS = re.compile(rf"[\[{{]{_NUMBER}(?:,{_NUMBER}){{500,}}+[\]}}]".encode())
_MANY_BYTES = 1 << 20
_XES_KEYS = ("concept:name", "lifecycle:transition", "start_timestamp", "time:timestamp")


def read_document(text: Text, notes: Notes) -> tuple[Any, str] | None:
    """The tree and, for XML, its outermost tag. None if the text is neither JSON nor XML."""
    start, tally = "\n".join(line[:200] for line in text.head[:20]), text.content.count
    if _XML.match(start):
        check_items(text.name, tally(b"=") + tally(b"<") - tally(b"</"))
        root = _parse_xml(text, notes)
        return _xes_events(root) or _as_tree(root, _repeated_tags(root)), root.tag
    if not _JSON.match(start):
        return None
    check_items(text.name, max(tally(b",") + tally(b"[") + tally(b"{"), text.line_count))
    content, series = text.content, dict[str, pd.Series]()
    if len(content) > _MANY_BYTES:
        if tally(b"{") > 1000 and content.find(b"[", 1) < 0:
            with suppress(pa.ArrowException):
                return _flat_records(content), ""
        content, series = _without_series(content)
    try:
        return _parse_json(content.decode(), series, text.name, notes), ""
    except ReadError:  # programs that print their own JSON often end the last item with a comma
        mended = _LAST_COMMA.sub(lambda found: found[1] or " ", text.content.decode())
        return _parse_json(mended, {}, text.name, notes), ""


def is_scalar(node: Any) -> bool:
    return not isinstance(node, (dict, list, pd.Series))


def _flat_records(content: bytes) -> pd.DataFrame:
    records = pa.py_buffer(content.replace(b"},", b"} "))
    if content.startswith(b"["):
        records = records[1 : content.rfind(b"]")]
    options = pyarrow.json.ReadOptions(False), pyarrow.json.ParseOptions(newlines_in_values=True)
    pool = pa.system_memory_pool()  # the default keeps what it no longer needs
    table = pyarrow.json.read_json(pa.BufferReader(records), *options, pool)
    if table.num_rows < 2:
        raise pa.ArrowInvalid("one object holds it all")
    return table.flatten().flatten().to_pandas(split_blocks=True, memory_pool=pool)


def _without_series(content: bytes) -> tuple[bytes, dict[str, pd.Series]]:
    """Each leaves an object with one key in its place. The Series of a dict has a named index."""
    series: dict[str, pd.Series] = {}

    def take(found: re.Match[bytes]) -> bytes:
        listed = found[0].translate(bytes.maketrans(b":", b","), b'"[]{}').replace(b"null", b"nan")
        try:
            values = np.fromstring(listed, sep=",").reshape(found[0].count(b",") + 1, -1)
        except ValueError:
            return found[0]
        key = f"\0{len(series)}"
        index = pd.Index(values[:, 0], name="index") if found[0].startswith(b"{") else None
        series[key] = pd.Series(values[:, -1], index, copy=False)
        return json.dumps({key: None}).encode()

    return _MANY_NUMBERS.sub(take, content), series


def _parse_json(content: str, series: dict[str, pd.Series], name: str, notes: Notes) -> Any:
    put_back = (lambda node: series.get(next(iter(node), ""), node)) if series else None
    decoder = json.JSONDecoder(object_hook=put_back, parse_int=float, strict=False)
    content, position, documents = _HALF_A_CHARACTER.sub("?", content), 0, list[Any]()
    while gap := _NEXT_DOCUMENT.match(content, position):
        try:
            document, position = decoder.raw_decode(content, gap.end())
        except RecursionError:
            raise ReadError(f"{name} is nested too deeply. Export flat records.") from None
        except json.JSONDecodeError as error:
            rest = content[gap.end() :].rstrip()
            if documents and "\n" not in rest and not rest.endswith("}"):
                notes.add("The last line is incomplete and was left out: {}.", name)
                break
            raise ReadError(
                f"{name}, line {error.lineno:,}, column {error.colno:,}: this is not valid "
                f"JSON ({error.msg}). Correct it or, if the file is cut short, export it again."
            ) from None
        if isinstance(document, float):  # which the count of items may have missed
            raise ReadError(f"{name} has a number outside its JSON records. Remove it.")
        documents.append(document)
    level, depths = documents, count(1)
    while level := [node for node in level if isinstance(node, (dict, list))]:
        enforce("nesting", next(depths), name, ReadError)
        level = list(chain(*(node.values() if isinstance(node, dict) else node for node in level)))
    return documents[0] if len(documents) == 1 else documents


def _parse_xml(text: Text, notes: Notes) -> Element:
    stream, deepest = io.StringIO(text.content.decode().lstrip()), limit("nesting")
    opened: list[Element] = []
    try:
        for event, element in ElementTree.iterparse(stream, ("start", "end")):
            if event == "end":
                root = opened.pop()
                continue
            element.tag = element.tag.rpartition("}")[2]
            opened.append(element)
            if len(opened) > deepest:
                enforce("nesting", len(opened), text.name, ReadError)
    except DefusedXmlException:
        raise ReadError(
            f"{text.name} defines entities, which are not safe to expand. Remove its DOCTYPE."
        ) from None
    except ElementTree.ParseError as error:
        if not opened or not str(error).startswith(("no element", "unclosed")):
            raise ReadError(f"{text.name} is not valid XML ({error}). Export it again.") from None
        notes.add("The file is cut short, and was read as far as it goes: {}.", text.name)
        return opened[0]
    return root


def _repeated_tags(root: Element) -> set[tuple[str, str]]:
    """The tags of parents and children, where any such parent has two such children."""
    counts = (Counter((node.tag, child.tag) for child in node) for node in root.iter() if len(node))
    return {tags for counted in counts for tags, times in counted.items() if times > 1}


def _as_tree(element: Element, repeated: set[tuple[str, str]]) -> Any:
    """A dict of its attributes and its children, or else its text."""
    fields: dict[str, Any] = element.attrib
    children, words = defaultdict(list), (element.text or "").strip()
    for child in element:
        children[child.tag].append(_as_tree(child, repeated))
    for tag, alike in children.items():
        fields[tag] = alike if (element.tag, tag) in repeated else alike[0]
    return fields | {element.tag: words} if words and fields else fields or words


def _xes_events(root: Element) -> list[dict[Any, Any]]:
    """XES, the XML of process mining, as a record for each event."""
    return [
        {"case:concept:name": float(number)}
        | {item.get("key"): item.get("value") for item in event if item.get("key") in _XES_KEYS}
        for number, trace in enumerate(root.iterfind("trace") if root.tag == "log" else (), 1)
        for event in trace.iterfind("event")
    ]
