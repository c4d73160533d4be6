"""warmuplab inspect: how the files were read."""

import argparse
from typing import Any

from warmuplab.analysis.core.dataset import Clock, Dataset
from warmuplab.analysis.words.numbers import number
from warmuplab.components.commands.flags import Flags
from warmuplab.components.commands.questions import question_lines, questions_json
from warmuplab.components.commands.reading_options import declare_reading, read_files
from warmuplab.components.commands.terminal import (
    paragraphs,
    picked,
    show,
    show_json,
    wrapped,
)

_MOST_SHOWN = 8


def declare(flags: Flags) -> None:
    flags.files("files, folders or archives")
    flags.json()
    declare_reading(flags)


def run(args: argparse.Namespace) -> int:
    data = read_files(args)
    if args.json:
        outputs = {name: _output_json(data, name) for name in data.outputs}
        whole = picked(data, "kind", "layout", "notes")
        show_json({"questions": questions_json(data), **whole, "outputs": outputs})
    else:
        first = [*question_lines(data), f"Read as {data.kind} output: {data.layout}."]
        outputs_text = (_output_lines(data, name) for name in data.outputs)
        notes = [wrapped(f"- {note}", 2) for note in data.notes]
        show(*paragraphs(first, *outputs_text, notes and ["Notes", *notes]))
    return 0


def _output_json(data: Dataset, name: str) -> dict[str, Any]:
    info, runs = data.info[name], data.runs[name]
    return {
        **picked(info, "kind", "measure", "scenario", "definition", "unit"),
        "replications": runs.replications,
        "observations": runs.length,
        **picked(info, "raw_counts", "raw_means", "dropped"),
        "clock": info.clock and _clock_json(info.clock, runs.length),
    }


def _clock_json(clock: Clock, length: int) -> dict[str, Any]:
    interval = clock.interval if clock.readings is None else None
    span = {"start": clock.time_at(0), "end": clock.time_at(length), "interval": interval}
    return span | picked(clock, "unit", "origin")


def _output_lines(data: Dataset, name: str) -> list[str]:
    info, runs = data.info[name], data.runs[name]
    title = f"{name} = {info.definition}" if info.definition else name
    return [
        f"{title}, in {info.unit}" if info.unit else title,
        f"  replications x observations   {runs.replications:,} x {runs.length:,}, {info.kind}",
        f"  clock                         {_clock_text(info.clock, runs.length)}",
        f"  values read, per replication  {_some(info.raw_counts)}",
        f"  their plain means             {_some(info.raw_means)}",
        *(f"  left out                      {why}" for why in info.dropped),
    ]


def _clock_text(clock: Clock | None, length: int) -> str:
    if clock is None:
        return "none"
    span = f"{number(clock.time_at(0), 8)} to {number(clock.time_at(length), 8)} {clock.unit}"
    origin = f" from {clock.origin}" if clock.origin else ""
    step = f", in steps of {number(clock.interval, 8)}" if clock.readings is None else ""
    return span.strip() + origin + step


def _some(figures: tuple[float | None, ...]) -> str:
    shown = "  ".join("-" if x is None else number(x, 6) for x in figures[:_MOST_SHOWN])
    return shown + ("  ..." if len(figures) > _MOST_SHOWN else "")
