"""Notes on what was done to the data, and the phrases that they are made of."""

import re
from collections.abc import Iterable

ALREADY_CUT = "had already cut a warm-up"  # a note that says so stands beside the answer
# Control codes, the overrides that reverse text, and what XML cannot hold.
UNPRINTABLE = "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\ud800-\udfff\ufffe\uffff]"


class Notes:
    """Notes in order, each once. Those that differ only in a name are joined into one."""

    def __init__(self) -> None:
        self._subjects: dict[str, dict[str, None]] = {}
        self._asides: set[str] = set()

    def add(self, text: str, subject: str | None = None) -> None:
        """With a subject, `text` has a {} where the subjects go."""
        subjects = self._subjects.setdefault(text, {})
        if subject is not None:
            subjects[subject] = None

    def aside(self, text: str, subject: str | None = None) -> None:
        """A note that changes no number. These come last, as pages show only the first few."""
        self.add(text, subject)
        self._asides.add(text)

    def extend(self, other: "Notes") -> None:
        self._asides |= other._asides
        for text, subjects in other._subjects.items():
            self._subjects.setdefault(text, {}).update(subjects)

    def texts(self) -> tuple[str, ...]:
        ordered = sorted(self._subjects.items(), key=lambda note: note[0] in self._asides)
        return tuple(
            text.replace("{}", listing(subjects), 1) if subjects else text
            for text, subjects in ordered
        )


def listing(names: Iterable[str], most: int = 6) -> str:
    every = [shorten(name, 120) for name in names]
    more = f" and {len(every) - most:,} more" if len(every) > most + 1 else ""
    return ", ".join(every[:most] if more else every) + more


def shorten(text: str, most: int = 40) -> str:
    """On one line. Both ends stay, because names in one file tend to differ at one of them."""
    text, tail = " ".join(text.split()), most // 3
    return text if len(text) <= most else f"{text[: most - tail - 1].rstrip()}…{text[-tail:]}"


def printable(text: str) -> str:
    return re.sub(UNPRINTABLE, "\ufffd", text)
