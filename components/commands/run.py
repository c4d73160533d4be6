"""warmuplab run: drive a simulator until the warm-up is sure and the results are precise."""

import argparse
import json
from pathlib import Path
from typing import Any

from warmuplab.analysis.core.choices import DEFAULT_TOLERANCE
from warmuplab.analysis.running import study_run
from warmuplab.analysis.running.study_run import Interrupted, Run
from warmuplab.analysis.words.numbers import count
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.commands import analysis_text, serve
from warmuplab.components.commands.analysis_json import as_json
from warmuplab.components.commands.analysis_text import typable, wrapped
from warmuplab.components.commands.compare import comparison_json
from warmuplab.components.commands.questions import question_lines
from warmuplab.components.commands.reading_options import add_reading_arguments, given_options
from warmuplab.components.commands.warmup_options import add_judging_arguments, add_result_arguments
from warmuplab.components.report.phrases import printable

INTERRUPTED = 130


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "command",
        metavar='"COMMAND"',
        help="your simulator, with {seed}, {length} and {out} where it takes the seed, the run "
        "length and the file to write; without {out}, its standard output is read",
    )
    add(
        "--length",
        type=_length,
        default=study_run.FIRST_LENGTH,
        help="of the first runs, in the model's own time (default: %(default)s)",
    )
    add(
        "--vary",
        action="append",
        default=[],
        type=_name_and_values,
        metavar="NAME=A,B",
        help="scenarios to compare: values for {NAME} in the command; may be repeated",
    )
    add_result_arguments(parser)
    add_judging_arguments(parser)
    add("-o", dest="folder", type=Path, default="runs", help="keeps the runs (default: runs)")
    add("--budget", metavar="TIME", help="stop after this much real time, such as 30m")
    add("--timeout", metavar="TIME", help="fail if one run takes longer than this")
    add("--jobs", type=int, default=1, metavar="N", help="runs to make at once (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="make the runs on this Dask cluster")
    add(
        "--replications",
        type=int,
        default=study_run.FIRST_REPLICATIONS,
        metavar="N",
        help="to begin with (default: %(default)s)",
    )
    add("--seed", type=int, default=1, help="decides every run's seed (default: 1)")
    add("--json", action="store_true", help="print JSON instead of text")
    add("--open", action="store_true", help="show the runs in the dashboard at the end")
    add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    vary: dict[str, list[str]] = {}
    for name, values in args.vary:
        vary.setdefault(name, []).extend(values)
    same = "length folder replications seed budget timeout jobs scheduler"
    try:
        found = study_run.run(
            args.command,
            precision=dict(args.precision),
            vary=vary,
            outputs=args.counted,
            tolerance=DEFAULT_TOLERANCE if args.tolerance is None else args.tolerance,
            **{name: getattr(args, name) for name in same.split()},
            **given_options(args),
        )
    except Interrupted as interruption:
        found = interruption.so_far
    if args.json:
        print(json.dumps(_as_json(found, args.folder), indent=2, allow_nan=False), flush=True)
    else:
        print("\n".join(map(printable, _lines(found, args))), flush=True)
    if found.stopped == "interrupted":
        return INTERRUPTED
    if args.open and found.data:
        serving = argparse.ArgumentParser()
        serve.add_arguments(serving)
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
    of = analysis.governing
    return analysis_text.spaced(
        [
            question_lines(data)[:-1],
            analysis_text.answer_lines(data, choices),
            analysis_text.result_lines(data, choices, analysis),
            analysis_text.note_lines(data, analysis, more="warmuplab analyze --methods"),
            ending,
            _to_type(
                found, Timeline.of(data, of, choices), data.time_at(of, data.runs[of].length) or 0
            ),
        ]
    )


def _to_type(found: Run, timeline: Timeline, end: float) -> list[str]:
    if found.stopped != "precise" or found.warmup is None:
        return []
    warmup = count(found.warmup, "observation")
    if found.warmup_time is not None:
        warmup = f"{typable(found.warmup_time if found.warmup else 0)} {timeline.unit}".strip()
    # {length} may count something else than the output's clock does, such as customers.
    unit = timeline.unit if 0.8 < end / found.length < 1.2 else ""
    rows = [
        ["Warm-up", warmup],
        ["Run length", f"{typable(found.length)} {unit}".strip() + ", with the warm-up"],
        ["Replications", f"{found.replications}" + " for each scenario" * bool(found.comparisons)],
    ]
    return ["Type this into the simulator:", *analysis_text.tabled(rows)]


def _as_json(found: Run, folder: Path) -> dict[str, Any]:
    data, choices, analysis = found.data, found.choices, found.analysis
    content: dict[str, Any] = {"warmup": None, "reason": found.reason, "outputs": {}}
    if data and choices and analysis:
        content = as_json(data, choices, analysis)
        content["comparisons"] = {n: comparison_json(data, c) for n, c in found.comparisons.items()}
    made = {
        name: getattr(found, name)
        for name in ("reason", "length", "replications", "seeds", "simulated")
    }
    return {"stopped": found.stopped, "run": made | {"folder": str(folder)}, **content}


def _length(text: str) -> float:
    try:
        return int(text) if text.strip().isdigit() else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"write a plain number, in the time that your simulator counts, not {text!r}"
        ) from None


def _name_and_values(text: str) -> tuple[str, list[str]]:
    name, equals, values = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"write NAME=A,B, such as beds=100,110, not {text!r}")
    return name.strip(), [value.strip() for value in values.split(",")]
