"""warmuplab analyze: the recommended warm-up, whether it is enough, and the results after it."""

import argparse
import json
from dataclasses import replace
from typing import Any

from warmuplab.analysis.core.choices import DIRECTIONS, Choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.results.answer import answer
from warmuplab.analysis.results.summary import Analysis, analyze
from warmuplab.components.commands.analysis_json import as_json, check_json
from warmuplab.components.commands.analysis_text import as_text
from warmuplab.components.commands.flags import WARMUP_HELP, Flags
from warmuplab.components.commands.questions import question_lines
from warmuplab.components.commands.reading_options import declare_reading, read_files
from warmuplab.components.commands.terminal import (
    show,
    show_json,
    wrapped,
)
from warmuplab.components.commands.typed import typed_choices, typed_count, typed_cut
from warmuplab.components.words.wording import cut_caution


def declare(flags: Flags) -> None:
    flags.files("simulation output")
    flags.json()
    flags.value("--check-warmup", "N", f"exit with 0 only if this warm-up is enough: {WARMUP_HELP}")
    flags.switch("--methods", "show every method, test and note")
    flags.results()
    flags.judging()
    flags.value("--alpha", None, "the tests' level (default: 0.05)", type=float)
    flags.value("--direction", None, "of the bias that tests look for", choices=DIRECTIONS)
    flags.repeated("--set", "METHOD.SETTING=VALUE", "such as welch.window=20")
    declare_reading(flags)


def run(args: argparse.Namespace) -> int:
    if args.check_warmup is not None:
        typed_count(args.check_warmup)  # refused before the wait for the files
    settings = _settings(args.set or [])
    data = read_files(args)
    tests = {"alpha": args.alpha, "direction": args.direction}
    choices = typed_choices(args, data, settings=dict.fromkeys(data.outputs, settings), **tests)
    analysis = analyze(data, choices, progress=True)
    passed, check = analysis.warmup is not None, None
    if args.check_warmup is not None:
        warmup = typed_cut(args.check_warmup, data, choices, analysis.governing)
        check = _check(data, choices, analysis, warmup)
        passed = check["passed"]
    if args.json:
        show_json(as_json(data, choices, analysis) | ({"check": check} if check else {}))
    else:
        checked = [wrapped(check["reason"]), ""] if check else []
        lines = as_text(data, choices, analysis, methods=args.methods or bool(settings))
        show(*question_lines(data), *checked, *lines)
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
    caution = cut_caution(warmup, length)
    if warmup >= length:
        reason = f"Check failed. {caution} A plain number counts observations, not model time."
        return {"warmup": warmup, "verdict": "cannot-tell", "passed": False, "reason": reason}
    said = answer(data, replace(choices, warmup=warmup, warmup_output=analysis.governing))
    passed = said.verdict == "enough"
    reason = f"Check {'passed' if passed else 'failed'}. {said.headline} {said.details} {caution}"
    return {"warmup": warmup, **check_json(said.check), "passed": passed, "reason": reason.strip()}
