"""Series that turn out to be no outputs as they stand: constants, running figures, schedules."""

import re
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.core.errors import TooLittleError, UnsuitableError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.apply.running import increases, is_running_mean, own_values, resets
from warmuplab.analysis.reading.apply.scenarios import Output
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.questions import ask, ask_role, quoted
from warmuplab.analysis.words.notes import Notes, listing

RUNNING_MEANS = "running means, which hide the warm-up"
MAYBE_RUNNING_MEANS = "smoother and smoother, like a running mean"
CONSTANT = "constant"
TOTALS = "only ever rising, like running totals"
COUNTDOWNS = "only ever falling, like countdowns"
SCHEDULE = "the same in every replication, like a schedule"
RISING = "rising with the rows, like a clock or an id"
_EVENLY = "as if all rows since the start had weighed the same"
_MANY_RISES = 5  # in the last quarters of the runs
_LONG_RUN = 100_000  # one such run shows what an output is
_PEAK = re.compile("^(?:max|peak)|(?:max|peak)$")
_SO_FAR = re.compile("^cum|cumulative|sofar|todate")
_COUNT = re.compile(
    "count|served|complet|processed|depart|done|finished|^n$|^num|obs|customers|patients|jobs"
)
_NINES = [(10**digits - 1) / 10**decimals for digits in range(3, 10) for decimals in range(3)]
_FAR = np.array([*_NINES, 888, 2**31 - 1, 2**31, 2.0**63, 1e20, 1e30, 1e99, np.finfo(float).max])
_CODES = np.array([-1, -9, -99, *_FAR, *-_FAR])
_MAY_BE_NEGATIVE = re.compile(
    "stock|invent|net|balance|late|slack|diff|change|profit|error|temp|position|spin|reward|score"
)


def screen(
    outputs: list[Output], file: str, options: Options, notes: Notes, questions: list[Question]
) -> list[Output]:
    """Those worth analysing. Each output is left with its flaw, if it has one."""
    if options.missing != "none":
        questions += _blank_codes(outputs, options.missing, notes)
    for output in outputs:
        output.flaw = _flaw(output)
    for flaw in (RUNNING_MEANS, TOTALS):
        _undo(flaw, outputs, notes, questions)
    kept = set(filter(_is_sound, outputs)) or {o for o in outputs if o.flaw in (RISING, COUNTDOWNS)}
    varying = {output.title for output in kept}  # in one scenario it may be always 0, or grow
    kept |= {o for o in outputs if o.flaw in (CONSTANT, RISING) and o.title in varying}
    schedules = set(filter(_is_schedule, kept))
    if any(len(output.runs) > 1 for output in kept - schedules):
        kept -= schedules
        for output in schedules:
            output.flaw = SCHEDULE
    _refuse([output for output in outputs if output.chosen] if kept else outputs, file, not kept)
    used = {output.own_name for output in kept}
    for output in outputs:
        if output not in kept:
            name = output.name if output.own_name in used else output.own_name
            notes.aside(f"Not used ({output.flaw}): {{}}.", name)
    return [output for output in outputs if output in kept]


def _refuse(needed: list[Output], file: str, none_is_left: bool) -> None:
    if means := [output.name for output in needed if output.flaw == RUNNING_MEANS]:
        raise UnsuitableError(
            f"{file} holds only running means ({listing(means)}), which lag far behind the output. "
            "They cannot be undone here: that needs all their digits, no reset, and an even clock "
            "or a count. Export the value of each period or entity instead; or, if that is what "
            'these are, give them the role "A result to analyse" (output).'
        )
    constants = [output.name for output in needed if output.flaw == CONSTANT]
    if none_is_left and constants:
        raise TooLittleError(
            f"{file} is constant ({listing(constants)}), so there is nothing to analyse. Export an "
            "output that varies, such as a queue length or a waiting time."
        )
    if none_is_left:
        raise UnsuitableError(
            f'{file} has no output left to read. Give a column the role "A result to analyse" '
            "(output)."
        )


def _undo(flaw: str, outputs: list[Output], notes: Notes, questions: list[Question]) -> None:
    """Where the user asks for it, or nothing else is left."""
    is_needed = not any(map(_is_sound, outputs))
    what, unsure = "total" if flaw == TOTALS else "mean", {}
    for output in [o for o in outputs if o.flaw == flaw and (is_needed or o.chosen)]:
        counter = None if flaw == TOTALS else _counter_of(output, outputs)
        if flaw == TOTALS:
            runs, note = list(map(increases, output.runs)), "what each row adds was used"
        else:
            pairs = zip_longest(output.runs, counter.runs if counter else [])
            runs = list(filter(None, (own_values(output.title, *pair) for pair in pairs)))
            how = f"with the count in {counter.own_name}" if counter else _EVENLY
            note = f"each row's own value was worked out, {how}"
        if len(runs) == len(output.runs):
            notes.add(f"Running {what}s, so {note}: {{}}.", output.own_name)
            if not (output.chosen or counter):
                unsure[output.own_name] = output
            output.runs, output.flaw, output.undone = runs, "", f"running-{what}"
    answers = {
        f"running-{what}": "Yes: work out each row's own value",
        "output": "No: it holds each row's own value already",
    }
    if any(output.own_name not in unsure and output.flaw != CONSTANT for output in outputs):
        answers["ignore"] = "No: leave it out"
    if unsure:
        sign = "It keeps rising" if flaw == TOTALS else "It grows ever smoother"
        text = f"Is {quoted(list(unsure))} the {what} of all since the run began? {sign}."
        questions.append(ask_role(text, list(unsure), answers))


def _counter_of(means: Output, outputs: list[Output]) -> Output | None:
    """The number of entities so far, beside the mean of their durations."""
    for output in outputs if names.says(names.DURATION, means.title) else ():
        beside = (output.scenario, output.runs[0].group) == (means.scenario, means.runs[0].group)
        counts = output.flaw == TOTALS and names.says(_COUNT, output.own_name)
        if beside and counts and len(output.runs) == len(means.runs):
            return output
    return None


def _blank_codes(outputs: list[Output], given: float | None, notes: Notes) -> list[Question]:
    """Plain codes go whichever is given, so that settling one does not bring another back."""
    doubts, blanked = [], []
    for output in [output for output in outputs if not output.is_derived]:
        code, is_sure = _missing_code(output) if given is None else (given, True)
        while is_sure:
            if found := sum(np.count_nonzero(run.values == code) for run in output.runs):
                kept = ((r, np.where(r.values == code, np.nan, r.values)) for r in output.runs)
                output.runs = [replace(run, values=values) for run, values in kept]
                where = f"{output.name} ({found:,})"
                notes.add(f"{code:.10g} was read as a missing value: {{}}.", where)
                blanked.append(code)
            code, is_sure = _missing_code(output)
        if code and given is None:
            text = f"Does {code:.10g} stand for a missing value of {quoted([output.own_name])}?"
            doubts.append((text, [output.own_name], ("Yes: leave those out", {"missing": code})))
    no = "No: it is a true value", {"missing": next(iter(blanked), "none")}
    return [ask(text, columns, no, yes) for text, columns, yes in doubts[:1]]


def _missing_code(output: Output) -> tuple[float, bool]:
    """-999 or 9999 far from the rest, -1 among values from 0 up, or 0; and whether that is sure."""
    low = min(np.fmin.reduce(run.values, initial=0) for run in output.runs)
    high = max(np.fmax.reduce(run.values, initial=0) for run in output.runs)
    for code in [float(x) for x in (low, high) if np.isclose(x, _CODES, rtol=1e-12).any()]:
        every = patterns.known(np.concatenate([run.values for run in output.runs]))
        others = every[(every != code) & (every != -1)]
        if patterns.levels(others) < 3:
            continue
        if code != -1 and (others.min() >= 0 > code or 3 * np.abs(others).max() < abs(code)):
            is_price = code % 1 and abs(code) < 999
            return code, not is_price and bool(code < 0 or np.count_nonzero(every == code) > 1)
        if code == -1 and others.min() >= 0:
            after = every[1:][every[:-1] == code]
            jumps = not patterns.is_whole(others) or others.min() > 0 or np.mean(after > 2) > 0.5
            if names.says(_MAY_BE_NEGATIVE, output.title):
                return code if jumps else 0, False
            return code, bool(jumps) or names.is_quantity(output.title)
    return 0, False


def _is_schedule(output: Output) -> bool:
    first, *others = output.runs
    plain = not (output.chosen or first.definition or output.scenario or first.group)
    same = (np.array_equal(first.values, other.values) for other in others)
    return plain and len(others) > 1 and all(same)


def _flaw(output: Output) -> str:
    first, name = output.runs[0], output.title
    if output.role in ("running-mean", "running-total"):
        return RUNNING_MEANS if output.role == "running-mean" else TOTALS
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
    verdict = is_running_mean(name, runs)
    if verdict == "yes":
        return RUNNING_MEANS
    if _are_totals(name, runs):
        return TOTALS
    if all(_counts_down(name, run) for run in runs):
        return COUNTDOWNS
    if not names.says(names.BACKLOG, name) and all(map(_rises, runs[:5])):
        return RISING
    return MAYBE_RUNNING_MEANS if verdict == "maybe" else ""


def _rises(run: Floats) -> bool:
    """A smooth approach to a level never falls either, but its numbers are not whole."""
    if patterns.never_falls(run):
        return patterns.is_whole(run) and patterns.trend(run) > 0.5
    return patterns.keeps_rising(patterns.without_skipped(patterns.thinned(run)))


def _is_sound(output: Output) -> bool:
    """A rising one may be. An id, or the time of an entity, goes up and down on its way."""
    if output.flaw == RISING:
        return names.is_quantity(output.title) or patterns.never_falls(output.runs[0].values)
    return output.flaw in ("", MAYBE_RUNNING_MEANS)


def _are_totals(name: str, runs: list[Floats]) -> bool:
    """A count of those at a bus stop is reset again and again too, and a profit so far may fall."""
    if all(map(patterns.never_falls, runs)):
        return _accumulates(name, runs)
    if names.says(_SO_FAR, name) and all(patterns.trend(run) ** 2 > 0.8 for run in runs):
        return True
    most = np.inf if names.says(_SO_FAR, name) or "today" in name.lower() else 1
    return all(0 < len(resets(run)) <= most for run in runs) and _accumulates(name, runs)


def _accumulates(name: str, runs: list[Floats]) -> bool:
    """A total goes on rising, where a smooth approach to a level dies away."""
    # A wait that grows never stands still, as the sum of all waits so far does.
    pauses = np.mean(np.diff(runs[0][len(runs[0]) // 2 :]) == 0) > 0.2
    sums_waits = pauses and names.says(names.DURATION, name) and not patterns.is_whole(runs[0])
    if names.says(names.BACKLOG, name) and not sums_waits:
        return False
    if names.says(names.CUMULATIVE, name) or names.says(_PEAK, name):
        return True
    late = np.concatenate([np.diff(run[len(run) * 3 // 4 :]) for run in runs[:20]])
    pace = np.mean([np.ptp(run) / len(run) for run in runs[:20]])
    often = np.count_nonzero(late) > min(0.2 * late.size, _MANY_RISES)
    return bool(often and late.mean() > 0.25 * pace)


def _counts_down(name: str, run: Floats) -> bool:
    """The jobs still to come, or the least value so far. A stock that drains is an output."""
    if not patterns.never_falls(run[:0:-1]) or names.says(names.BACKLOG, name):
        return False
    least = not {"min", "minimum"}.isdisjoint(names.words(name))
    return least or (patterns.is_whole(run) and _accumulates("", [-run]))
