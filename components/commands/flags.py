"""How a command declares its flags, and those that several commands share."""

import argparse
from typing import Any

WARMUP_HELP = "a count of observations, such as 80, or a time with its unit, such as 7d"


class Flags:
    """`shown` is what the help calls a flag's value. Further keywords are those of argparse."""

    def __init__(self, parser: argparse.ArgumentParser, heading: str | None = None) -> None:
        self._parser = parser
        self._add = (parser.add_argument_group(heading) if heading else parser).add_argument

    def under(self, heading: str) -> "Flags":
        return Flags(self._parser, heading)

    def value(self, flag: str, shown: str | tuple[str, str] | None, help: str, **more: Any) -> None:
        """`flag` may give two spellings, as in "-o --output"."""
        self._add(*flag.split(), metavar=shown, help=help, **more)

    def repeated(self, flag: str, shown: str | tuple[str, str], help: str, **more: Any) -> None:
        """Its value is a list, or None. With two names `shown`, each item is a pair."""
        words = None if isinstance(shown, str) else len(shown)
        self.value(flag, shown, f"{help}; may be repeated", action="append", nargs=words, **more)

    def switch(self, flag: str, help: str) -> None:
        self._add(flag, action="store_true", help=help)

    def files(self, help: str) -> None:
        self.value("files", "FILE", help, nargs="+")

    def json(self) -> None:
        self.switch("--json", "print JSON instead of text")

    def judging(self) -> None:
        allowed = "how far the start may shift a result, as 0.02 or 2%% (default: 1%%)"
        self.value("--tolerance", "SHARE", allowed, type=share)
        unit = "the unit of model time, such as minutes, where the files name none"
        self.value("--time-unit", "UNIT", unit)

    def results(self) -> None:
        counted = "an output that counts, or a measure in all scenarios (default: all)"
        self.repeated("--output", "NAME", counted, dest="counted")
        reach = (
            "how far a 95%% interval may reach to either side: a share such as 2%% (default: 5%%), "
            "or an amount for one measure, such as wait=0.5h"
        )
        self.repeated("--precision", "SHARE", reach, type=_precision)

    def names(self) -> None:
        called = 'what the report calls a measure, as in wip "Jobs in the plant"'
        self.repeated("--name", ("MEASURE", "TEXT"), called)


def miswritten(text: str, form: str) -> argparse.ArgumentTypeError:
    return argparse.ArgumentTypeError(f"write {form}, not {text!r}")


def share(text: str) -> float:
    """From "0.02" or "2%"."""
    digits = text.strip().removesuffix("%")
    try:
        return float(digits) / (1 if digits == text.strip() else 100)
    except ValueError:
        raise miswritten(text, "a share such as 0.02 or 2%") from None


def _precision(text: str) -> tuple[str | None, float | str]:
    measure, equals, amount = text.rpartition("=")
    return (measure.strip(), amount.strip()) if equals else (None, share(text))
