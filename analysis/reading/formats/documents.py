"""JSON, JSON Lines and XML as one kind of tree: dicts, lists, floats and text."""

import io
import json
import re
from contextlib import suppress
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.json
from defusedxml import DefusedXmlException, ElementTree

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import OBJECT_COST, enforce, limit
from warmuplab.analysis.reading.sources.text import Text
from warmuplab.analysis.words.notes import Notes

_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*(?:[\[{\]]|"[^"]*"\s*[,\]]|null|NaN|-?[\d.eE+-]+\s*,))')
_XML = re.compile(r"\s*<(?:\?xml|!|[A-Za-z_][\w.:-]*(?:\s+[\w.:-]+\s*=|\s*/?>\s*<))")
_BETWEEN_DOCUMENTS = re.compile(r"(?:[\s,]+|(?://|#|```).*)*+")  # with remarks and code fences
_LAST_COMMA = re.compile(r'("(?:[^"\\]++|\\.)*+"?)|,(?=\s*+[\]}])')  # or a string, which stays
_MANY_BYTES = 1 << 20  # as dicts, flat records take ten times their text


def read_document(text: Text, notes: Notes) -> tuple[Any, str] | None:
    """The tree and, for XML, its outermost tag. None if the text is neither JSON nor XML."""
    start, count = "\n".join(line[:200] for line in text.head[:20]), text.content.count
    if _XML.match(start):
        check_items(text.name, count(b"=") + count(b"<") - count(b"</"))
        return _parse_xml(text, notes)
    if not _JSON.match(start, _after_gap(start, 0)):
        return None
    check_items(text.name, max(count(b",") + count(b"[") + count(b"{"), count(b"\n")))
    if (
        len(text.content) > _MANY_BYTES
        and count(b"[") == start.startswith("[")
        and count(b"{") > 1000
    ):
        with suppress(pa.ArrowException):
            return _flat_records(text.content), ""
    content = re.sub(
        r"\\u[dD][89a-fA-F]\w\w", "?", text.content.decode(errors="replace")
    )  # half a character
    try:
        return _parse_json(content, text.name, notes), ""
    except ReadError:  # programs that print their own JSON often end the last item with a comma
        return _parse_json(
            _LAST_COMMA.sub(lambda found: found[1] or " ", content), text.name, notes
        ), ""


def check_items(name: str, items: int) -> None:
    subject = f"{name} has {items:,} items or more, at {OBJECT_COST} values an item"
    enforce("values", OBJECT_COST * items, subject, ReadError)


def _flat_records(content: bytes) -> pd.DataFrame:
    if content.startswith(b"["):
        content = memoryview(content.replace(b"},", b"} "))[1 : content.rfind(b"]")]  # type: ignore[assignment]
    options = pyarrow.json.ReadOptions(False), pyarrow.json.ParseOptions(newlines_in_values=True)
    table = pyarrow.json.read_json(pa.BufferReader(content), *options)
    if table.num_rows < 2:
        raise pa.ArrowInvalid("one object holds it all")
    return table.flatten().flatten().to_pandas(split_blocks=True)


def _parse_json(content: str, name: str, notes: Notes) -> Any:
    decoder, position = json.JSONDecoder(parse_int=float, strict=False), 0
    documents: list[Any] = []
    while (position := _after_gap(content, position)) < len(content):
        try:
            document, position = decoder.raw_decode(content, position)
        except RecursionError:
            raise ReadError(f"{name} is nested too deeply. Export flat records.") from None
        except json.JSONDecodeError as error:
            rest = content[position:].rstrip()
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
    return documents[0] if len(documents) == 1 else documents


def _after_gap(content: str, position: int) -> int:
    gap = _BETWEEN_DOCUMENTS.match(content, position)
    return gap.end() if gap else position


def _parse_xml(text: Text, notes: Notes) -> tuple[Any, str]:
    """An element is a dict of its attributes and its lists of children, or else its text."""
    opened: list[tuple[str, dict[str, Any]]] = [("", {})]
    repeated: set[tuple[str, str]] = set()

    def close(words: str = "") -> None:
        tag, fields = opened.pop()
        parent, others = opened[-1]
        if not isinstance(others.get(tag), list):
            others[tag] = []
        others[tag].append(fields | {tag: words} if words and fields else fields or words)
        repeated.update([(parent, tag)] * (len(others[tag]) == 2))

    stream, deepest = io.StringIO(text.content.decode(errors="replace").lstrip()), limit("nesting")
    try:
        for event, element in ElementTree.iterparse(stream, ("start", "end")):
            if event == "end":
                close((element.text or "").strip())
                element.clear()
            elif len(opened) <= deepest:
                opened.append((element.tag.rpartition("}")[2], dict(element.attrib)))
            else:
                enforce("nesting", len(opened), text.name, ReadError)
    except DefusedXmlException:
        raise ReadError(
            f"{text.name} defines entities, which are not safe to expand. Remove its DOCTYPE."
        ) from None
    except ElementTree.ParseError as error:
        if len(opened) < 2 or not str(error).startswith(("no element", "unclosed")):
            raise ReadError(f"{text.name} is not valid XML ({error}). Export it again.") from None
        notes.add("The file is cut short, and was read as far as it goes: {}.", text.name)
    while len(opened) > 1:
        close()
    tag, (root,) = opened[0][1].popitem()
    return _unlisted(root, tag, repeated), tag


def _unlisted(node: Any, tag: str, repeated: set[tuple[str, str]]) -> Any:
    """A child stands alone where no element of its parent's kind has two like it."""
    for key, children in node.items() if isinstance(node, dict) else ():
        if isinstance(children, list):
            children = [_unlisted(child, key, repeated) for child in children]
            node[key] = children if (tag, key) in repeated else children[0]
    return node
