"""warmuplab analyze: the recommended warm-up, whether it is enough, and the results after it."""

import argparse
import json
from dataclasses import replace
from typing import Any

from warmuplab.analysis.core.choices import DIRECTIONS, Choices, parse_choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.results.answer import answer
from warmuplab.analysis.results.summary import Analysis, analyze
from warmuplab.components.commands.analysis_json import as_json, check_json
from warmuplab.components.commands.analysis_text import as_text, wrapped
from warmuplab.components.commands.questions import question_lines
from warmuplab.components.commands.reading_options import add_reading_arguments, read_files
from warmuplab.components.commands.warmup_options import (
    WARMUP_HELP,
    add_judging_arguments,
    add_result_arguments,
    typed_choices,
    typed_count,
    typed_cut,
)
from warmuplab.components.report.phrases import printable
from warmuplab.components.words.wording import cut_caution


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="simulation output")
    parser.add_argument("--json", action="store_true", help="print JSON instead of text")
    parser.add_argument(
        "--check-warmup",
        metavar="N",
        help=f"exit with 0 only if this warm-up is enough: {WARMUP_HELP}",
    )
    parser.add_argument("--methods", action="store_true", help="show every method, test and note")
    add_result_arguments(parser)
    add_judging_arguments(parser)
    parser.add_argument("--alpha", type=float, help="the tests' level (default: 0.05)")
    parser.add_argument("--direction", choices=DIRECTIONS, help="of the bias that tests look for")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="METHOD.SETTING=VALUE",
        help="such as welch.window=20; may be repeated",
    )
    add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if args.check_warmup is not None:
        typed_count(args.check_warmup)  # refused before the wait for the files
    settings = _settings(args.set)
    data = read_files(args)
    tests = {"alpha": args.alpha, "direction": args.direction}
    given = typed_choices(args) | tests | {"settings": dict.fromkeys(data.outputs, settings)}
    choices = parse_choices(data, given)
    analysis = analyze(data, choices, progress=True)
    passed, check = analysis.warmup is not None, None
    if args.check_warmup is not None:
        warmup = typed_cut(args.check_warmup, data, choices, analysis.governing)
        check = _check(data, choices, analysis, warmup)
        passed = check["passed"]
    if args.json:
        content = as_json(data, choices, analysis) | ({"check": check} if check else {})
        print(json.dumps(content, indent=2, allow_nan=False))
    else:
        checked = [wrapped(check["reason"]), ""] if check else []
        lines = as_text(data, choices, analysis, methods=args.methods or bool(settings))
        print(printable("\n".join([*question_lines(data), *checked, *lines])))
    return 0 if passed else 1


def _settings(assignments: list[str]) -> dict[str, dict[str, Any]]:
    settings: dict[str, dict[str, Any]] = {}
    for assignment in assignments:
        target, equals, text = assignment.partition("=")
        method, _, name = target.partition(".")
        if not equals or method not in METHODS:
            raise InputError(
                f"--set needs METHOD.SETTING=VALUE, not {assignment!r}. "
                f"The methods: {', '.join(METHODS)}."
            )
        try:
            value = json.loads(text)
        except ValueError:
            value = text
        settings.setdefault(method, {})[name] = METHODS[method].setting(name).checked(value)
    return settings


def _check(data: Dataset, choices: Choices, analysis: Analysis, warmup: int) -> dict[str, Any]:
    """`warmup` counts observations of the governing output."""
    length = data.runs[analysis.governing].length
    found: dict[str, Any] = {"warmup": warmup, "verdict": "cannot-tell"}
    if warmup >= length:
        reason = (
            f"{cut_caution(warmup, length)} A plain number counts observations, not model time."
        )
        return found | {"passed": False, "reason": f"Check failed. {reason}"}
    said = answer(data, replace(choices, warmup=warmup, warmup_output=analysis.governing))
    check, passed, reason = said.check, said.verdict == "enough", f"{said.headline} {said.details}"
    reason = f"Check {'passed' if passed else 'failed'}. {reason} {cut_caution(warmup, length)}"
    return found | check_json(check) | {"passed": passed, "reason": reason.strip()}
