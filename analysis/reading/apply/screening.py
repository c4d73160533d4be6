"""Series that turn out to be no outputs as they stand: constants, running figures, schedules."""

import re
from dataclasses import replace

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.core.errors import TooLittleError, UnsuitableError
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.apply.running import increases, is_running_mean, own_values
from warmuplab.analysis.reading.apply.scenarios import Output
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.questions import ask, quoted, with_role
from warmuplab.analysis.words.notes import Notes, listing

RUNNING_MEANS = "running means, which hide the warm-up"
MAYBE_RUNNING_MEANS = "smoother and smoother, like a running mean"
CONSTANT = "constant"
TOTALS = "only ever rising, like running totals"
COUNTDOWNS = "only ever falling, like countdowns"
SCHEDULE = "the same in every replication, like a schedule"
_MANY_RISES = 5  # in the last quarters of the runs
_LONG_RUN = 100_000  # one such run shows what an output is
_PEAK = re.compile("^(?:max|peak)|(?:max|peak)$")
RECOVERED, INCREASES = "recovered from a running mean", "increases of a total"
_NINES = {10.0**digits - 1 for digits in range(2, 10)}
_MAY_BE_NEGATIVE = re.compile(
    "stock|invent|net|balance|late|slack|diff|change|profit|error|temp|position|spin|reward|score"
)
_REFUSALS = {
    RUNNING_MEANS: "{file} holds only running means ({names}), which lag far behind the output. "
    "They cannot be undone here: that needs all their digits, no reset, and an even clock or a "
    "count. Export the value of each period or entity instead; or, if that is what these are, give "
    "them "
    'the role "A result to analyse" (output).',
    CONSTANT: "{file} is constant ({names}), so there is nothing to analyse. Export an output "
    "that varies, such as a queue length or a waiting time.",
}


def screen(
    outputs: list[Output], file: str, options: Options, notes: Notes, questions: list[Question]
) -> list[Output]:
    """Those worth analysing. Each output is left with its flaw, if it has one."""
    for output in outputs:
        _blank_codes(output, options, notes, questions)
        role = options.role_of(output.name) or options.role_of(output.own_name)
        output.flaw = {"running-mean": RUNNING_MEANS, "running-total": TOTALS}.get(
            role or ""
        ) or _flaw(output)
    sound = ("", MAYBE_RUNNING_MEANS, RECOVERED, INCREASES)
    for flaw in (RUNNING_MEANS, TOTALS):
        are_all = not any(output.flaw in sound for output in outputs)
        _undo(
            [x for x in outputs if x.flaw == flaw and (are_all or x.chosen)],
            outputs,
            notes,
            questions,
        )
    kept = {x for x in outputs if x.flaw in sound} or {x for x in outputs if x.flaw == COUNTDOWNS}
    varying = {output.title for output in kept}  # a wait may be always 0 in one scenario
    kept |= {output for output in outputs if output.flaw == CONSTANT and output.title in varying}
    schedules = set(filter(_is_schedule, kept))
    for output in schedules if any(len(output.runs) > 1 for output in kept - schedules) else ():
        output.flaw = SCHEDULE
        kept.remove(output)
    for flaw, text in _REFUSALS.items():
        if flawed := [
            x.name
            for x in outputs
            if x.flaw == flaw and (not kept or (x.chosen and flaw != CONSTANT))
        ]:
            refusal = TooLittleError if flaw == CONSTANT else UnsuitableError
            raise refusal(text.format(file=file, names=listing(flawed)))
    if not kept:
        raise UnsuitableError(
            f'{file} has no output left to read. Give a column the role "A result to analyse" '
            "(output)."
        )
    used = {output.own_name for output in kept}
    for output in (output for output in outputs if output not in kept):
        notes.aside(
            f"Not used ({output.flaw}): {{}}.",
            output.name if output.own_name in used else output.own_name,
        )
    return [output for output in outputs if output in kept]


def _undo(
    flawed: list[Output], outputs: list[Output], notes: Notes, questions: list[Question]
) -> None:
    totals, unsure = [output for output in outputs if output.flaw == TOTALS], {}
    for output in flawed:
        if output.flaw == TOTALS:
            runs = list(map(increases, output.runs))
            output.runs, output.flaw, unsure[output.own_name] = runs, INCREASES, output.chosen
            notes.add("Running totals, so what each row adds was used: {}.", output.own_name)
        elif output.flaw == RUNNING_MEANS and (found := own_values(output, totals)):
            (output.runs, counter), output.flaw = found, RECOVERED
            unsure[output.own_name] = output.chosen or bool(counter)
            how = (
                f"with the count in {counter}"
                if counter
                else "as if all rows since the start had weighed the same"
            )
            notes.add(
                f"Running means, so each row's own value was worked out, {how}: {{}}.",
                output.own_name,
            )
    if titles := [title for title, is_sure in unsure.items() if not is_sure]:
        is_total = flawed[0].flaw in (TOTALS, INCREASES)
        what, sign = (
            ("total", "It only ever rises") if is_total else ("mean", "It grows ever smoother")
        )
        questions.append(
            ask(
                f"Is {quoted(titles)} the {what} of all since the run began? {sign}.",
                titles,
                ("Yes: work out each row's own value", with_role(titles, f"running-{what}")),
                ("No: it holds each row's own value already", with_role(titles, "output")),
                *[("No: leave it out", with_role(titles, "ignore"))]
                * any(x.own_name not in titles for x in outputs if x.flaw != CONSTANT),
            )
        )


def _blank_codes(output: Output, options: Options, notes: Notes, questions: list[Question]) -> None:
    """Codes for a missing value: -999 or 9999 far from the rest, and -1 among values from 0 up."""
    first, code = output.runs[0], options.missing
    if first.definition or first.window or code == "none":
        return
    if code is None:
        code, is_sure = _missing_code(output)
        if (
            code is not None
            and not is_sure
            and not any("missing" in x.answers[0].options for x in questions)
        ):
            answers = (
                ("No: it is a true value", {"missing": "none"}),
                ("Yes: leave those out", {"missing": code}),
            )
            questions.append(
                ask(
                    f"Does {code:.0f} stand for a missing value of {quoted([output.own_name])}?",
                    [output.own_name],
                    *answers,
                )
            )
        code = code if is_sure else None
    if code is not None and (
        found := sum(np.count_nonzero(run.values == code) for run in output.runs)
    ):
        output.runs = [
            replace(run, values=np.where(run.values == code, np.nan, run.values))
            for run in output.runs
        ]
        notes.add(f"{code:g} was read as a missing value: {{}}.", f"{output.name} ({found:,})")


def _missing_code(output: Output) -> tuple[float | None, bool]:
    """Also whether it can be nothing else."""
    low, high = (
        extreme.reduce([extreme.reduce(run.values, initial=0) for run in output.runs])
        for extreme in (np.fmin, np.fmax)
    )
    for code in [x for x in (low, high) if x in (-1, -9) or (abs(x) in _NINES and x != 99)]:
        every = patterns.known(np.concatenate([run.values for run in output.runs]))
        others, times = every[every != code], np.count_nonzero(every == code)
        if patterns.levels(others) < 3 or (code > 0 and times < 2):
            continue
        if code != -1 and (others.min() >= 0 > code or 3 * np.abs(others).max() < abs(code)):
            return float(code), True
        if code == -1 and others.min() >= 0:
            around = every[np.flatnonzero(every[:-1] == code) + 1]
            jumps = (
                not patterns.is_whole(others)
                or bool(others.min() > 0)
                or bool(np.mean(around > 2) > 0.5)
            )
            signed = names.says(_MAY_BE_NEGATIVE, output.title)
            return (
                (None, False)
                if signed and not jumps
                else (-1.0, not signed and (jumps or names.is_quantity(output.title)))
            )
    return None, False


def _is_schedule(output: Output) -> bool:
    first, *others = output.runs
    plain = not (output.chosen or first.definition or output.scenario or first.group)
    return plain and len(others) > 1 and all(np.array_equal(first.values, o.values) for o in others)


def _flaw(output: Output) -> str:
    first = output.runs[0]
    if first.window or (first.definition and output.chosen):
        return ""
    runs = [patterns.known(first.values)]
    if patterns.is_constant(runs[0]) or len(runs[0]) < _LONG_RUN:
        runs = [patterns.known(run.values) for run in output.runs]
    if all(map(patterns.is_constant, runs)):
        return CONSTANT if max(map(len, runs)) >= FEWEST_OBSERVATIONS else ""
    if output.chosen or first.definition:
        return ""
    runs = [run for run in runs if len(run) >= FEWEST_OBSERVATIONS] or [max(runs, key=len)]
    verdict = is_running_mean(output.title, runs)
    if verdict == "yes":
        return RUNNING_MEANS
    if all(map(patterns.never_falls, runs)) and _accumulates(output.title, runs):
        return TOTALS
    if all(_counts_down(output.title, run) for run in runs):
        return COUNTDOWNS
    return MAYBE_RUNNING_MEANS if verdict == "maybe" else ""


def _accumulates(name: str, runs: list[np.ndarray]) -> bool:
    """A total goes on rising, where a smooth approach to a level dies away."""
    if names.says(names.BACKLOG, name) and not _sums_waits(name, runs[0]):
        return False
    if names.says(names.CUMULATIVE, name) or names.says(_PEAK, name):
        return True
    late = np.concatenate([np.diff(run[len(run) * 3 // 4 :]) for run in runs[:20]])
    pace = np.mean([np.ptp(run) / len(run) for run in runs[:20]])
    often = np.count_nonzero(late) > min(0.2 * late.size, _MANY_RISES)
    return bool(late.size > 0 and often and late.mean() > 0.25 * pace)


def _sums_waits(name: str, run: np.ndarray) -> bool:
    """A wait that grows never stands still, as the sum of all waits so far does."""
    steps = np.diff(run[len(run) // 2 :])
    pauses = np.count_nonzero(steps == 0) > 0.2 * len(steps)
    return bool(pauses and names.says(names.DURATION, name) and not patterns.is_whole(run))


def _counts_down(name: str, run: np.ndarray) -> bool:
    """The jobs still to come, or the least value so far. A stock that drains is an output."""
    if not patterns.never_falls(-run[1:]) or names.says(names.BACKLOG, name):
        return False
    least = not {"min", "minimum"}.isdisjoint(names.words(name))
    return least or (patterns.is_whole(run) and _accumulates("", [-run]))
