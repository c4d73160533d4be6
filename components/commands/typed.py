"""From what the user typed to choices about the data."""

import argparse
import re
from typing import Any

from warmuplab.analysis.core.choices import Choices, parse_choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.scenarios import measure_of, outputs_named
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.commands.flags import WARMUP_HELP


def typed_choices(args: argparse.Namespace, data: Dataset, **others: Any) -> Choices:
    """From those of the shared flags that the command has, and its `others`."""
    typed = vars(args)
    amounts, names = dict(typed.get("precision") or ()), typed.get("name") or ()
    given = {
        "counted": typed.get("counted"),
        "precision": amounts.pop(None, None),
        "half_widths": amounts,
        "tolerance": args.tolerance,
        "unit": args.time_unit,
        "names": {typed_measure(name, data): text for name, text in names},
    }
    return parse_choices(data, given | others)


def typed_measure(name: str, data: Dataset) -> str:
    return measure_of(data, outputs_named(data, name)[0])


def typed_count(text: str) -> int | None:
    """The observations that a plain whole number counts; None for other text, which is a time."""
    try:
        amount = int(text.replace(",", "") if re.fullmatch(r"\d{1,3}(,\d{3})+", text) else text)
    except ValueError:
        if re.fullmatch(r"[-+\d.,\s]*", text):
            raise InputError(f"The warm-up must be {WARMUP_HELP}, not {text!r}.") from None
        return None
    if amount < 0:
        raise InputError(f"The warm-up needs a count from 0 up, not {amount}.")
    return amount


def typed_cut(text: str, data: Dataset, choices: Choices, output: str) -> int:
    """A warm-up from the command line, in observations of `output`."""
    amount = typed_count(text)
    return Timeline.of(data, output, choices).parse(text) if amount is None else amount
