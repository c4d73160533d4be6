"""The flags that say which outputs count and how a warm-up is judged, shared by the commands."""

import argparse
import re

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.words.timeline import Timeline

WARMUP_HELP = "a count of observations, such as 80, or a time with its unit, such as 7d"


def add_judging_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--tolerance",
        type=share,
        metavar="SHARE",
        help="the bias that a warm-up may leave, as 0.02 or 2%% (default: 1%%)",
    )
    parser.add_argument(
        "--time-unit",
        metavar="UNIT",
        help="the unit of model time, such as minutes, where the files name none",
    )


def share(text: str) -> float:
    """From "0.02" or "2%"."""
    digits = text.strip().removesuffix("%")
    try:
        return float(digits) / (1 if digits == text.strip() else 100)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"write a share such as 0.02 or 2%, not {text!r}"
        ) from None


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
