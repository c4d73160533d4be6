"""JSON, JSON Lines and XML as one kind of tree: dicts, lists, floats and text."""

import json
import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple, NoReturn
from xml.parsers import expat

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import OBJECT_COST, enforce, limit
from warmuplab.analysis.reading.sources.text import Text
from warmuplab.analysis.words.notes import Notes

_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*(?:[\[{\]]|"[^"]*"\s*[,\]]|null|NaN|-?[\d.eE+-]+\s*,))')
_XML = re.compile(r"\s*<(?:\?xml|!|[A-Za-z_][\w.:-]*(?:\s+[\w.:-]+\s*=|\s*/?>\s*<))")
_BETWEEN_DOCUMENTS = re.compile(r"(?:[\s,]+|(?://|#|```).*)*+")  # with remarks and code fences
_LAST_COMMA = re.compile(r'("(?:[^"\\]++|\\.)*+"?)|,(?=\s*+[\]}])')  # or a string, which stays
_BYTES_PER_CHARACTER = 4  # the most that Python needs to hold text


class Document(NamedTuple):
    format: str
    root: Any
    tag: str = ""  # of an XML file's outermost element


def read_document(text: Text, notes: Notes) -> Document | None:
    """None if the text is neither JSON nor XML."""
    start = "\n".join(line[:200] for line in text.head[:20])
    if _XML.match(start):
        return _XmlTree(text.name).parse(text, notes)
    return _parse_json(text, notes) if _JSON.match(start, _after_gap(start, 0)) else None


def check_items(name: str, items: int, size: int = 0) -> None:
    """`size` is that of a text that will be held whole."""
    enforce("unpacked_bytes", _BYTES_PER_CHARACTER * size, name, ReadError)
    subject = f"{name} has {items:,} items or more, at {OBJECT_COST} values an item"
    enforce("values", OBJECT_COST * items, subject, ReadError)


def _parse_json(text: Text, notes: Notes) -> Document:
    items = size = 0
    for block in text.whole_lines():
        items += max(sum(map(block.count, (b",", b"[", b"{"))), block.count(b"\n"))
        size += len(block)
        check_items(text.name, items, size)
    content = b"".join(text.whole_lines()).decode("utf-8-sig", "replace")
    try:
        return _decode_json(content, text, notes)
    except ReadError:
        if not re.search(r",\s*[\]}]", content):
            raise
    # Programs that print their own JSON often end the last item with a comma too.
    return _decode_json(_LAST_COMMA.sub(lambda found: found[1] or " ", content), text, notes)


def _decode_json(content: str, text: Text, notes: Notes) -> Document:
    decoder = json.JSONDecoder(parse_int=float, strict=False)
    documents: list[Any] = []
    position = 0
    while (position := _after_gap(content, position)) < len(content):
        try:
            document, position = decoder.raw_decode(content, position)
        except RecursionError:
            raise ReadError(f"{text.name} is nested too deeply. Export flat records.") from None
        except json.JSONDecodeError as error:
            rest = content[position:].rstrip()
            if documents and "\n" not in rest and not rest.endswith("}"):
                notes.add("The last line is incomplete and was left out: {}.", text.name)
                break
            raise ReadError(
                f"{text.name}, line {error.lineno:,}, column {error.colno:,}: this is not valid "
                f"JSON ({error.msg}). Correct it or, if the file is cut short, export it again."
            ) from None
        documents.append(document)
        if isinstance(document, float):  # which the count above may have missed
            raise ReadError(f"{text.name} has a number outside its JSON records. Remove it.")
    if len(documents) == 1:
        return Document("JSON", documents[0])
    return Document("JSON Lines", documents)


def _after_gap(content: str, position: int) -> int:
    gap = _BETWEEN_DOCUMENTS.match(content, position)
    return gap.end() if gap else position


@dataclass(slots=True)
class _Element:
    tag: str
    fields: dict[str, Any]
    text: list[str] = field(default_factory=list)


class _XmlTree:
    """An element is a dict of its attributes and children, or else its text.

    Children are listed by tag, unless no element of the parent's kind has two with that tag.
    """

    def __init__(self, name: str) -> None:
        self._name = name
        self._open = [_Element("", {})]
        self._repeated: set[tuple[str, str]] = set()
        self._deepest = limit("nesting")

    def parse(self, text: Text, notes: Notes) -> Document:
        parser = expat.ParserCreate("utf-8")  # whatever the file says: Text has decoded it
        parser.buffer_text = parser.specified_attributes = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = lambda piece: self._open[-1].text.append(piece)
        parser.EntityDeclHandler = parser.AttlistDeclHandler = self._refuse_definitions
        items = size = 0
        for block in text.whole_lines():
            items += block.count(b"=") + block.count(b"<") - block.count(b"</")
            size += len(block)
            check_items(self._name, items, size)
        try:
            for position, block in enumerate(text.whole_lines()):
                parser.Parse(block if position else block.lstrip(), False)
        except expat.ExpatError as error:
            raise ReadError(
                f"{self._name}, line {error.lineno:,}: this is not valid XML "
                f"({expat.ErrorString(error.code)}). Export it again."
            ) from None
        if len(self._open) > 1:
            notes.add("The file is cut short, and was read as far as it goes: {}.", self._name)
            while len(self._open) > 1:
                self._end("")
        if not self._open[0].fields:
            raise ReadError(f"{self._name} holds no XML element. Export it again.")
        tag, (root,) = self._open[0].fields.popitem()
        return Document("XML", self._unlisted(root, tag), tag)

    def _refuse_definitions(self, *_: Any) -> NoReturn:
        raise ReadError(
            f"{self._name} defines entities or attributes of its own, which are not safe to "
            "expand. Remove its DOCTYPE."
        )

    def _start(self, tag: str, attributes: dict[str, Any]) -> None:
        if len(self._open) > self._deepest:
            enforce("nesting", len(self._open), self._name, ReadError)
        self._open.append(_Element(tag, attributes))

    def _end(self, _tag: str) -> None:
        element = self._open.pop()
        parent, text = self._open[-1], "".join(element.text).strip()
        if text and element.fields:
            element.fields.setdefault(element.tag, text)
        siblings = parent.fields.get(element.tag)
        if not isinstance(siblings, list):
            siblings = parent.fields[element.tag] = []
        siblings.append(element.fields or text)
        if len(siblings) == 2:
            self._repeated.add((parent.tag, element.tag))

    def _unlisted(self, node: Any, tag: str) -> Any:
        for key, children in node.items() if isinstance(node, dict) else ():
            if isinstance(children, list):
                for child in children:
                    self._unlisted(child, key)
                if (tag, key) not in self._repeated:
                    node[key] = children[0]
        return node
