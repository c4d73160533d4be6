"""warmuplab simulate: run a built-in model and write its output as wide CSV, or its event log."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from tqdm import tqdm

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.limits import limit
from warmuplab.analysis.models import MODELS, model_named
from warmuplab.analysis.models.model import Model
from warmuplab.analysis.models.simulation import DEFAULT_SEED, Request, Simulation
from warmuplab.analysis.storage.atomic import atomic_write
from warmuplab.components.commands.flags import Flags

VALUES_AT_ONCE = 100_000


def declare(flags: Flags) -> None:
    flags.value("model", "MODEL", "a name from --list", nargs="?")
    flags.switch("--list", "list the models, or MODEL's parameters and starts")
    flags.value("--replications", "R", "default: the model's own", type=int)
    flags.value("--length", "N", "observations in each; default: the model's own", type=int)
    flags.value("--seed", "S", "default: %(default)s", type=int, default=DEFAULT_SEED)
    flags.value("--start", "NAME", "the starting state")
    flags.repeated("--set", "NAME=VALUE", "a parameter of the model", type=_name_and_value)
    flags.value("-o --output", "FILE.csv", "where to write", type=Path)
    flags.switch("--force", "replace FILE.csv even if it holds other data")


def run(args: argparse.Namespace) -> int:
    if args.list:
        print(_listing() if args.model is None else model_named(args.model))
        return 0
    if args.model is None:
        raise InputError("Name a model. `warmuplab simulate --list` shows them.")
    request = Request.checked(
        model_named(args.model),
        dict(args.set or ()),
        replications=args.replications,
        length=args.length,
        seed=args.seed,
        start=args.start,
    )
    if args.output is None:
        raise InputError("Say where to write the output, with -o FILE.csv.")
    if args.output.is_dir():
        raise InputError(f"{args.output} is a folder. Give the name of a file.")
    if args.output.suffix.lower() not in (".csv", ".txt", ""):
        raise InputError(f"The output is CSV, so end its name in .csv, not {args.output.suffix}.")
    if not args.force and _holds_other_data(args.output, request.model):
        raise InputError(
            f"{args.output} already exists, and its heading is not that of the {args.model} model. "
            "It was left as it is. Choose another name, or add --force to replace it."
        )
    # The file opens first, so that a place that cannot be written is refused before a long run.
    with atomic_write(args.output) as file:
        shape = "{percentage:3.0f}% |{bar}| {remaining} left"
        with tqdm(total=1, bar_format=shape, delay=1, leave=False, disable=None) as bar:
            simulation = request.run(lambda share: bar.update(share - bar.n))
        if log := request.model.log:
            log.write(file, request.replications, request.setup.length, request.seed)
        else:
            file.writelines(text.encode() for text in _csv(simulation))
    print(simulation)
    what = ", the event log of every scenario" if log else ""
    print(f"Wrote {args.output}{what}", file=sys.stderr)
    return 0


def _listing() -> str:
    width = max(map(len, MODELS))
    return "\n".join(f"{m.name:{width}}  {m.title}. {m.teaches}" for m in MODELS.values())


def _heading(model: Model, replications: int) -> str:
    """Each column names the output, so that the file reads back under that name."""
    if model.log:
        return ",".join(model.log.columns)
    index = "observation" if model.clock is None else model.step
    return ",".join([index, *(f"{model.output} rep{n}" for n in range(1, replications + 1))])


def _holds_other_data(path: Path, model: Model) -> bool:
    """Whether it is more than an empty file, or this model's output with any replications."""
    if not path.is_file():
        return path.exists()
    with path.open("rb") as file:
        line = file.readline(limit("line_bytes"))
    expected = _heading(model, max(1, min(line.count(b","), limit("replications"))))
    return bool(line) and line.rstrip(b"\r\n") != expected.encode()


def _csv(simulation: Simulation) -> Iterator[str]:
    """Every digit is kept, so the file reads back as the very same numbers."""
    count, length = simulation.runs.shape
    yield _heading(simulation.request.model, count) + "\n"
    rows_at_once = max(1, VALUES_AT_ONCE // count)
    for first in range(0, length, rows_at_once):
        rows = simulation.runs[:, first : first + rows_at_once].T.tolist()
        yield "".join(
            f"{number},{','.join(repr(value).removesuffix('.0') for value in row)}\n"
            for number, row in enumerate(rows, first + 1)
        )


def _name_and_value(text: str) -> tuple[str, float | str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {text!r}")
    try:
        return name, float(value)
    except ValueError:
        return name, value
