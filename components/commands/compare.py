"""warmuplab compare: each scenario less the baseline, and whether the warm-up changes that."""

import argparse
import json
from typing import Any

from warmuplab.analysis.core.choices import Choices, parse_choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.scenarios import measure_of, outputs_named, short_name
from warmuplab.analysis.results.compare import Comparison, comparable_measures, compare
from warmuplab.analysis.results.compare_wording import STANDING_WORDS
from warmuplab.analysis.results.summary import check_choices, with_progress
from warmuplab.analysis.warmup.check_result import Check
from warmuplab.analysis.warmup.one_warmup import one_warmup
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.commands.analysis_json import check_json, estimate_json
from warmuplab.components.commands.analysis_text import noted, tabled, verdict_text, wrapped
from warmuplab.components.commands.questions import question_lines, questions_json
from warmuplab.components.commands.reading_options import add_reading_arguments, read_files
from warmuplab.components.commands.warmup_options import (
    WARMUP_HELP,
    add_judging_arguments,
    typed_cut,
)
from warmuplab.components.words.wording import cut_caution, mean_and_margin


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="output of several scenarios")
    parser.add_argument("--json", action="store_true", help="print JSON instead of text")
    parser.add_argument(
        "--output",
        action="append",
        metavar="NAME",
        help="a measure to compare; may be repeated (default: all)",
    )
    parser.add_argument("--baseline", metavar="SCENARIO", help="default: the first")
    parser.add_argument(
        "--warmup", metavar="N", help=f"{WARMUP_HELP} (default: the recommended one)"
    )
    add_judging_arguments(parser)
    add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    data = read_files(args)
    given = {"baseline": args.baseline, "tolerance": args.tolerance, "unit": args.time_unit}
    choices = parse_choices(data, given)
    named = [measure_of(data, outputs_named(data, name)[0]) for name in args.output or ()]
    measures = list(dict.fromkeys(named)) or comparable_measures(data)
    if not comparable_measures(data):
        raise InputError(
            "A comparison needs one measure in at least two scenarios. Give a file for each "
            "(--combine scenarios), or a column that names them (--role COLUMN=scenario)."
        )
    of, warmup, *_ = advised = one_warmup(data, tolerance=choices.tolerance)
    if args.warmup is not None:
        warmup = typed_cut(args.warmup, data, choices, of)
    if warmup is None:
        refusal = f"No warm-up can be recommended, because of {of}. {advised.reason}"
        content: dict[str, Any] = {"warmup": None, "reason": refusal, "measures": {}}
        return _printed(args, data, content, [wrapped(refusal), "Give your own with --warmup."], 1)
    check = check_choices(data, choices, warmup, of)
    found = [
        compare(data, measure, baseline=choices.baseline, warmup=warmup, of=of, unit=choices.unit)
        for measure in with_progress(measures, "Comparing")
    ]
    content = {
        "warmup": warmup,
        "warmup_time": check.time,
        "time_unit": Timeline.of(data, of, choices).unit or None,
        "governing": of,
        "verdict": check_json(check),
        "measures": {each.measure: _json(each) for each in found},
    }
    return _printed(args, data, content, _text(data, choices, check, found), 0)


def _printed(
    args: argparse.Namespace, data: Dataset, content: dict[str, Any], lines: list[str], status: int
) -> int:
    if args.json:
        content = {
            "questions": questions_json(data),
            **content,
            "notes": list(data.notes),
        }
        print(json.dumps(content, indent=2, allow_nan=False))
    else:
        print(*question_lines(data), *lines, "", *noted(data.notes), sep="\n")
    return status


def _json(comparison: Comparison) -> dict[str, Any]:
    return {
        "baseline": comparison.baseline,
        "paired": comparison.paired,
        "conclusion": comparison.conclusion,
        "differences": {
            scenario: estimate_json(each) | {"verdict": comparison.verdicts[scenario]}
            for scenario, each in comparison.differences.items()
        },
        "notes": list(comparison.notes),
    }


def _text(data: Dataset, choices: Choices, check: Check, found: list[Comparison]) -> list[str]:
    warmup = check.warmup or 0
    caution = cut_caution(warmup, data.runs[check.of].length)
    lines = [
        f"Warm-up: {Timeline.of(data, check.of, choices).describe(warmup)}",
        wrapped(f"{verdict_text(check)} {caution}"),
        "The intervals of each measure hold together at 95%.",
    ]
    for each in found:
        unit = data.info[each.output].unit
        how = "paired by replication" if each.paired else "not paired"
        rows = [
            [short_name(scenario), mean_and_margin(gap), STANDING_WORDS[each.verdicts[scenario]]]
            for scenario, gap in each.differences.items()
        ]
        heading = (
            f"{each.measure}{f', {unit}' if unit else ''}: less {short_name(each.baseline)}, {how}"
        )
        lines += ["", heading, *tabled(rows), wrapped(f"  {each.conclusion}"), *noted(each.notes)]
    return lines
