"""warmuplab run: drive a simulator until the warm-up is sure and the results are precise."""

import argparse
from pathlib import Path
from typing import Any

from warmuplab.analysis.core.choices import DEFAULT_TOLERANCE, Choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.running import study_run
from warmuplab.analysis.running.study_run import Interrupted, Run
from warmuplab.analysis.words.numbers import count
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.commands import serve
from warmuplab.components.commands.analysis_json import as_json, comparison_json
from warmuplab.components.commands.analysis_text import (
    answer_lines,
    note_lines,
    result_lines,
    typable,
)
from warmuplab.components.commands.flags import Flags, miswritten
from warmuplab.components.commands.questions import question_lines
from warmuplab.components.commands.reading_options import declare_reading, given_options
from warmuplab.components.commands.terminal import (
    paragraphs,
    picked,
    show,
    show_json,
    tabled,
    wrapped,
)

INTERRUPTED = 130
COMMAND_HELP = (
    "your simulator, with {seed}, {length} and {out} where it takes the seed, the run length and "
    "the file to write; without {out}, its standard output is read"
)


def declare(flags: Flags) -> None:
    flags.value("command", '"COMMAND"', COMMAND_HELP)
    first = "of the first runs, in the model's own time (default: %(default)s)"
    flags.value("--length", None, first, type=_length, default=study_run.FIRST_LENGTH)
    varied = "scenarios to compare: values for {NAME} in the command"
    flags.repeated("--vary", "NAME=A,B", varied, type=_name_and_values)
    flags.results()
    flags.judging()
    kept = "keeps the runs (default: runs)"
    flags.value("-o", "FOLDER", kept, dest="folder", type=Path, default="runs")
    flags.value("--budget", "TIME", "stop after this much real time, such as 30m")
    flags.value("--timeout", "TIME", "fail if one run takes longer than this")
    flags.value("--jobs", "N", "runs to make at once (default: 1)", type=int, default=1)
    flags.value("--scheduler", "ADDRESS", "make the runs on this Dask cluster")
    at_first = "to begin with (default: %(default)s)"
    flags.value("--replications", "N", at_first, type=int, default=study_run.FIRST_REPLICATIONS)
    flags.value("--seed", None, "decides every run's seed (default: 1)", type=int, default=1)
    flags.json()
    flags.switch("--open", "show the runs in the dashboard at the end")
    declare_reading(flags)


def run(args: argparse.Namespace) -> int:
    vary: dict[str, list[str]] = {}
    for name, values in args.vary or ():
        vary.setdefault(name, []).extend(values)
    same = ("length", "folder", "replications", "seed", "budget", "timeout", "jobs", "scheduler")
    try:
        found = study_run.run(
            args.command,
            precision=dict(args.precision or ()),
            vary=vary,
            outputs=args.counted,
            tolerance=DEFAULT_TOLERANCE if args.tolerance is None else args.tolerance,
            **picked(args, *same),
            **given_options(args),
        )
    except Interrupted as interruption:
        found = interruption.so_far
    if args.json:
        show_json(_as_json(found, args.folder))
    else:
        show(*_lines(found, args))
    if found.stopped == "interrupted":
        return INTERRUPTED
    if args.open and found.data:
        serving = argparse.ArgumentParser()
        serve.declare(Flags(serving))
        serve.run(serving.parse_args([str(args.folder.resolve())]))
    return 0 if found.stopped == "precise" else 1


def _lines(found: Run, args: argparse.Namespace) -> list[str]:
    ending = [wrapped(f"{'Done' if found.stopped == 'precise' else 'Stopped'}. {found.reason}", 0)]
    ending.append(f"The runs are in {args.folder}.")
    if found.stopped == "interrupted" or (found.stopped == "budget" and args.budget):
        ending[-1] += " Give the same command again to go on from here."
    data, choices, analysis = found.data, found.choices, found.analysis
    if not (data and choices and analysis):
        return ending
    return paragraphs(
        question_lines(data)[:-1],
        answer_lines(data, choices),
        result_lines(data, choices, analysis),
        note_lines(data, analysis, more="warmuplab analyze --methods"),
        ending,
        _to_type(found, data, choices, analysis.governing),
    )


def _to_type(found: Run, data: Dataset, choices: Choices, of: str) -> list[str]:
    if found.stopped != "precise" or found.warmup is None:
        return []
    timeline, end = Timeline.of(data, of, choices), data.time_at(of, data.runs[of].length) or 0
    warmup = count(found.warmup, "observation")
    if found.warmup_time is not None:
        warmup = f"{typable(found.warmup_time if found.warmup else 0)} {timeline.unit}".strip()
    # {length} may count something else than the output's clock does, such as customers.
    unit = timeline.unit if 0.8 < end / found.length < 1.2 else ""
    in_each = " for each scenario" if found.comparisons else ""
    rows = [
        ["Warm-up", warmup],
        ["Run length", f"{typable(found.length)} {unit}".strip() + ", with the warm-up"],
        ["Replications", f"{found.replications}{in_each}"],
    ]
    return ["Type this into the simulator:", *tabled(rows)]


def _as_json(found: Run, folder: Path) -> dict[str, Any]:
    data, choices, analysis = found.data, found.choices, found.analysis
    content: dict[str, Any] = {"warmup": None, "reason": found.reason, "outputs": {}}
    if data and choices and analysis:
        content = as_json(data, choices, analysis)
        content["comparisons"] = {n: comparison_json(data, c) for n, c in found.comparisons.items()}
    made = picked(found, "reason", "length", "replications", "seeds", "simulated")
    return {"stopped": found.stopped, "run": made | {"folder": str(folder)}, **content}


def _length(text: str) -> float:
    try:
        return int(text) if text.strip().isdigit() else float(text)
    except ValueError:
        form = "a plain number, in the time that your simulator counts"
        raise miswritten(text, form) from None


def _name_and_values(text: str) -> tuple[str, list[str]]:
    name, equals, values = text.partition("=")
    if not equals:
        raise miswritten(text, "NAME=A,B, such as beds=100,110")
    return name.strip(), [value.strip() for value in values.split(",")]
