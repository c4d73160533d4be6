"""warmuplab compare: each scenario less the baseline, and whether the warm-up changes that."""

import argparse
from dataclasses import replace
from typing import Any

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.scenarios import short_name
from warmuplab.analysis.results.compare import comparable_measures, compare
from warmuplab.analysis.results.comparison import STANDING_WORDS, Comparison
from warmuplab.analysis.results.ranking import ranking
from warmuplab.analysis.results.summary import check_choices, with_progress
from warmuplab.analysis.warmup.check_result import Check
from warmuplab.analysis.warmup.one_warmup import one_warmup
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.commands.analysis_json import check_json, comparison_json
from warmuplab.components.commands.analysis_text import answer_lines
from warmuplab.components.commands.flags import WARMUP_HELP, Flags
from warmuplab.components.commands.questions import question_lines, questions_json
from warmuplab.components.commands.reading_options import declare_reading, read_files
from warmuplab.components.commands.terminal import (
    noted,
    show,
    show_json,
    tabled,
    wrapped,
)
from warmuplab.components.commands.typed import typed_choices, typed_cut, typed_measure
from warmuplab.components.words.wording import cut_caution


def declare(flags: Flags) -> None:
    flags.files("output of several scenarios")
    flags.json()
    flags.repeated("--output", "NAME", "a measure to compare (default: all)")
    flags.value("--baseline", "SCENARIO", "default: the first")
    flags.value("--warmup", "N", f"{WARMUP_HELP} (default: the recommended one)")
    flags.judging()
    declare_reading(flags)


def run(args: argparse.Namespace) -> int:
    data = read_files(args)
    content, lines = _compared(args, data)
    if args.json:
        show_json({"questions": questions_json(data), **content, "notes": data.notes})
    else:
        show(*question_lines(data), *lines, "", *noted(data.notes))
    return 1 if content["warmup"] is None else 0


def _compared(args: argparse.Namespace, data: Dataset) -> tuple[dict[str, Any], list[str]]:
    """As JSON, and as text."""
    choices = typed_choices(args, data, baseline=args.baseline)
    named = [typed_measure(name, data) for name in args.output or ()]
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
        return content, [wrapped(refusal), "Give your own with --warmup."]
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
    return content, _text(data, choices, check, found)


def _text(data: Dataset, choices: Choices, check: Check, found: list[Comparison]) -> list[str]:
    caution = cut_caution(check.warmup or 0, data.runs[check.of].length)
    lines = [*answer_lines(data, choices), *filter(None, [caution])]
    for each in found:
        quantity = Quantity.of(data, each.output)
        rows = []
        for scenario, gap in each.differences.items():
            standing = STANDING_WORDS[each.verdicts[scenario]]
            rows.append([short_name(scenario), quantity.interval(gap, difference=True), standing])
        paired = ", paired by replication" if each.paired else ""
        lines += [
            "",
            wrapped(f"{ranking(data, each)} {each.conclusion}", 0),
            f"  Each less {short_name(each.baseline)}{paired}, with 95% intervals:",
            *tabled(rows),
            *noted(each.notes),
        ]
    return lines
