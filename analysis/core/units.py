"""The units of model time, and the words for them."""

SECONDS = {
    "fs": 1e-15,
    "ps": 1e-12,
    "ns": 1e-9,
    "µs": 1e-6,
    "ms": 1e-3,
    "seconds": 1,
    "minutes": 60,
    "hours": 3600,
    "days": 86_400,
    "weeks": 604_800,
    "months": 2_629_800,
    "years": 31_557_600,
}
_SHORT_FORMS = {
    "fs": "femtosecond",
    "ps": "picosecond",
    "ns": "nanosecond",
    "µs": "us μs microsecond",
    "ms": "msec millisecond",
    "seconds": "s sec second",
    "minutes": "m min minute",
    "hours": "h hr hour",
    "days": "d day",
    "weeks": "w wk week",
    "months": "mo month",
    "years": "y yr year",
}
_UNITS = {word: unit for unit, words in _SHORT_FORMS.items() for word in (unit, *words.split())}


def known_unit(word: str) -> str | None:
    """The key in `SECONDS` for a word such as "min" or "Days"."""
    word = word.strip().lower()
    return _UNITS.get(word) or _UNITS.get(word.removesuffix("s"))
