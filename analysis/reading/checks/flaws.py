"""Series that turn out to be no outputs: constants, running means, running totals, schedules."""

import re
from collections import defaultdict

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.errors import UnsuitableError
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.checks import running_means
from warmuplab.analysis.reading.outputs.scenarios import Output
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
_REFUSALS = {
    RUNNING_MEANS: "{file} holds only running means ({names}). A running mean lags far behind the "
    "output and overstates the warm-up. Export the value of each period or entity instead; "
    "or, if that is what these are, give their columns a role.",
    CONSTANT: "{file} is constant ({names}), so there is nothing to analyse. Export an output "
    "that varies, such as a queue length or a waiting time.",
}


def screen(outputs: list[Output], file: str, notes: Notes) -> list[Output]:
    """Those worth analysing. Each output is left with its flaw, if it has one."""
    for output in outputs:
        output.flaw = _flaw(output)
    kept = [output for output in outputs if output.flaw in ("", MAYBE_RUNNING_MEANS)]
    if not kept and (kept := [output for output in outputs if output.flaw == TOTALS]):
        notes.add("These only ever rise. If they are running totals, export each period's count.")
    kept = kept or [output for output in outputs if output.flaw == COUNTDOWNS]
    varying = {output.title for output in kept}  # a wait that is always 0 in one scenario
    kept = [o for o in outputs if o in kept or (o.flaw == CONSTANT and o.title in varying)]
    schedules = set(filter(_is_schedule, kept))
    if any(len(output.runs) > 1 for output in kept if output not in schedules):
        kept = [output for output in kept if output not in schedules]
        for output in schedules:
            output.flaw = SCHEDULE
    flawed: dict[str, list[Output]] = defaultdict(list)
    for output in _without(outputs, kept):
        flawed[output.flaw].append(output)
    if not kept:
        raise _refusal(flawed, file)
    used = {output.own_name for output in kept}
    for flaw, some in flawed.items():
        for output in some:
            name = output.name if output.own_name in used else output.own_name
            notes.aside(f"Not used ({flaw}): {{}}.", name)
    return kept


def _without(outputs: list[Output], kept: list[Output]) -> list[Output]:
    used = set(kept)
    return [output for output in outputs if output not in used]


def _refusal(flawed: dict[str, list[Output]], file: str) -> UnsuitableError:
    for flaw, text in _REFUSALS.items():
        if flaw in flawed:
            shown = listing(output.name for output in flawed[flaw])
            return UnsuitableError(text.format(file=file, names=shown))
    return UnsuitableError(f"{file} has no output left to read. Give a column the role output.")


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
    verdict = running_means.judge(output.title, runs)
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
