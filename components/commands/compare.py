"""warmuplab compare: each scenario less the baseline, and whether the warm-up changes that."""

import argparse
import json
from dataclasses import replace
from typing import Any

from warmuplab.analysis.core.choices import Choices, parse_choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.scenarios import measure_of, outputs_named, short_name
from warmuplab.analysis.results.compare import comparable_measures, compare
from warmuplab.analysis.results.comparison import STANDING_WORDS, Comparison
from warmuplab.analysis.results.ranking import ranking
from warmuplab.analysis.results.summary import check_choices, with_progress
from warmuplab.analysis.warmup.check_result import Check
from warmuplab.analysis.warmup.one_warmup import one_warmup
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.commands.analysis_json import check_json, estimate_json
from warmuplab.components.commands.analysis_text import answer_lines, noted, tabled, wrapped
from warmuplab.components.commands.questions import question_lines, questions_json
from warmuplab.components.commands.reading_options import add_reading_arguments, read_files
from warmuplab.components.commands.warmup_options import (
    WARMUP_HELP,
    add_judging_arguments,
    typed_cut,
)
from warmuplab.components.words.wording import cut_caution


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
    advised = one_warmup(data, tolerance=choices.tolerance)
    of, warmup = advised.governing, advised.warmup
    if args.warmup is not None:
        warmup = typed_cut(args.warmup, data, choices, of)
    if warmup is None:
        refusal = " ".join(answer_lines(data, choices)).replace("\n", " ")
        content: dict[str, Any] = {"warmup": None, "reason": refusal, "measures": {}}
        return _printed(args, data, content, [wrapped(refusal), "Give your own with --warmup."], 1)
    check = check_choices(data, choices, warmup, of)
    if args.warmup is not None:
        choices = replace(choices, warmup=warmup, warmup_output=of)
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
        "measures": {each.measure: comparison_json(data, each) for each in found},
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


def comparison_json(data: Dataset, comparison: Comparison) -> dict[str, Any]:
    return {
        "baseline": comparison.baseline,
        "paired": comparison.paired,
        "ranking": ranking(data, comparison),
        "conclusion": comparison.conclusion,
        "differences": {
            scenario: estimate_json(each) | {"verdict": comparison.verdicts[scenario]}
            for scenario, each in comparison.differences.items()
        },
        "notes": list(comparison.notes),
    }


def _text(data: Dataset, choices: Choices, check: Check, found: list[Comparison]) -> list[str]:
    caution = cut_caution(check.warmup or 0, data.runs[check.of].length)
    lines = [*answer_lines(data, choices), *filter(None, [caution])]
    for each in found:
        quantity = Quantity.of(data, each.output)
        rows = [
            [
                short_name(scenario),
                quantity.interval(gap, difference=True),
                STANDING_WORDS[each.verdicts[scenario]],
            ]
            for scenario, gap in each.differences.items()
        ]
        paired = ", paired by replication" if each.paired else ""
        lines += [
            "",
            wrapped(f"{ranking(data, each)} {each.conclusion}", 0),
            f"  Each less {short_name(each.baseline)}{paired}, with 95% intervals:",
            *tabled(rows),
            *noted(each.notes),
        ]
    return lines
