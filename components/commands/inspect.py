"""warmuplab inspect: how the files were read."""

import argparse
import json
import textwrap
from typing import Any

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.words.numbers import number
from warmuplab.components.commands.questions import question_lines, questions_json
from warmuplab.components.commands.reading_options import add_reading_arguments, read_files

_MOST_SHOWN = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="files, folders or archives")
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    data = read_files(args)
    print(json.dumps(as_json(data), indent=2, allow_nan=False) if args.json else as_text(data))
    return 0


def as_json(data: Dataset) -> dict[str, Any]:
    outputs = {}
    for name, runs in data.outputs.items():
        info = data.info[name]
        clock = info.clock and {
            "start": info.clock.time_at(0),
            "end": info.clock.time_at(runs.shape[1]),
            "interval": info.clock.interval if info.clock.readings is None else None,
            "unit": info.clock.unit,
            "origin": info.clock.origin,
        }
        outputs[name] = {
            "kind": info.kind,
            "replications": runs.shape[0],
            "observations": runs.shape[1],
            "raw_counts": info.raw_counts,
            "raw_means": info.raw_means,
            "scenario": info.scenario,
            "clock": clock,
            "measure": info.measure,
            "definition": info.definition,
            "unit": info.unit,
            "dropped": info.dropped,
        }
    return {
        "questions": questions_json(data),
        "kind": data.kind,
        "layout": data.layout,
        "notes": data.notes,
        "outputs": outputs,
    }


def as_text(data: Dataset) -> str:
    lines = [*question_lines(data), f"Read as {data.kind} output: {data.layout}."]
    for name, about in as_json(data)["outputs"].items():
        size = f"{about['replications']:,} x {about['observations']:,}"
        lines += [
            "",
            name
            + (f" = {about['definition']}" if about["definition"] else "")
            + (f", in {about['unit']}" if about["unit"] else ""),
            f"  replications x observations   {size}, {about['kind']}",
            f"  clock                         {_clock(about['clock'])}",
            f"  values read, per replication  {_some(about['raw_counts'])}",
            f"  their plain means             {_some(about['raw_means'])}",
            *(f"  left out                      {why}" for why in about["dropped"]),
        ]
    if data.notes:
        lines += ["", "Notes"]
    for note in data.notes:
        lines += textwrap.wrap(note, 100, initial_indent="- ", subsequent_indent="  ")
    return "\n".join(lines)


def _clock(clock: dict[str, Any] | None) -> str:
    if clock is None:
        return "none"
    span = f"{number(clock['start'], 8)} to {number(clock['end'], 8)} {clock['unit']}".strip()
    step = f", in steps of {number(clock['interval'], 8)}" if clock["interval"] else ""
    return span + (f" from {clock['origin']}" if clock["origin"] else "") + step


def _some(figures: tuple[float | None, ...]) -> str:
    shown = "  ".join("-" if x is None else number(x, 6) for x in figures[:_MOST_SHOWN])
    return shown + ("  ..." if len(figures) > _MOST_SHOWN else "")
