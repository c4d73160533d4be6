"""The flags that say which outputs count and how a warm-up is judged, shared by the commands."""

import argparse
import re
from typing import Any

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.scenarios import measure_of, outputs_named
from warmuplab.analysis.words.timeline import Timeline

WARMUP_HELP = "a count of observations, such as 80, or a time with its unit, such as 7d"


def add_judging_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--tolerance",
        type=share,
        metavar="SHARE",
        help="how far the start may shift a result, as 0.02 or 2%% (default: 1%%)",
    )
    parser.add_argument(
        "--time-unit",
        metavar="UNIT",
        help="the unit of model time, such as minutes, where the files name none",
    )


def add_result_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output",
        dest="counted",
        action="append",
        metavar="NAME",
        help="an output that counts, or a measure in all scenarios; may be repeated (default: all)",
    )
    parser.add_argument(
        "--precision",
        action="append",
        default=[],
        type=_precision,
        metavar="SHARE",
        help="how far a 95%% interval may reach to either side: a share such as 2%% "
        "(default: 5%%), "
        "or an amount for one measure, such as wait=0.5h; may be repeated",
    )


def typed_choices(args: argparse.Namespace) -> dict[str, Any]:
    """From the flags of `add_judging_arguments` and `add_result_arguments`."""
    amounts = dict(args.precision)
    return {
        "counted": args.counted,
        "precision": amounts.pop(None, None),
        "half_widths": amounts,
        "tolerance": args.tolerance,
        "unit": args.time_unit,
    }


def add_name_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--name",
        nargs=2,
        action="append",
        default=[],
        metavar=("MEASURE", "TEXT"),
        help='what the report calls a measure, as in wip "Jobs in the plant"; may be repeated',
    )


def typed_names(args: argparse.Namespace, data: Dataset) -> dict[str, str]:
    return {measure_of(data, outputs_named(data, name)[0]): text for name, text in args.name}


def _precision(text: str) -> tuple[str | None, float | str]:
    measure, equals, amount = text.rpartition("=")
    return (measure.strip(), amount.strip()) if equals else (None, share(text))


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
