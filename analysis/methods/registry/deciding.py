"""From a rule to its verdict. The cause of a refusal is found by trying again without it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from warmuplab.analysis.core.runs import Runs
from warmuplab.analysis.core.verdicts import Verdict
from warmuplab.analysis.methods.registry.setting import Setting
from warmuplab.analysis.methods.shared.refusal import RefusalError, TooShortError, UnsettledError
from warmuplab.analysis.methods.shared.series import Integers, mean_series, second_half
from warmuplab.analysis.methods.shared.worksheet import Worksheet
from warmuplab.analysis.words.numbers import number

CuttingRule = Callable[[Worksheet], Verdict]

CONSTANT = "The output is constant, so there is nothing to delete."
RUN_LONGER = "Run longer: this run is too short for the method, or the output never settles."
SPIKE_HEIGHT = 2  # times the range of the middle nine tenths of the late values
MOST_SPIKES = 0.02  # of the run; more are the output's own way of varying


def verdict_of(rule: CuttingRule, work: Worksheet, settings: Sequence[Setting]) -> Verdict:
    """Turn a refusal into a result that names its cause, and answer 0 for constant output."""
    given = dict(work.settings)  # the rule fills in those that it chooses itself
    with np.errstate(all="ignore"):  # a NaN passes no comparison, and is never drawn
        try:
            verdict = rule(work)
        except RefusalError as refusal:
            cause = _blame_settings(work, rule, given, settings)
            if not cause and isinstance(refusal, UnsettledError):
                cause = _blame_spike(work, rule, given) or RUN_LONGER
            verdict = work.verdict(None, f"{refusal} {cause}".rstrip())
            if isinstance(refusal, TooShortError):
                return verdict
    if work.series.constant:
        notes = (*work.runs.notes, "Constant output often means that the wrong column was read.")
        return replace(verdict, warmup=0, reason=CONSTANT, notes=notes)
    return verdict


def _answers(rule: CuttingRule, name: str, runs: Runs, settings: dict[str, Any]) -> bool:
    with suppress(RefusalError):
        return rule(Worksheet(name, runs, settings)).warmup is not None
    return False


def _blame_settings(
    work: Worksheet, rule: CuttingRule, given: dict[str, Any], settings: Sequence[Setting]
) -> str:
    """One setting if putting it back is enough, or else all that the user changed."""
    changed = [each for each in settings if given[each.name] != each.default]
    trials = [[each] for each in changed]
    if len(changed) > 1:
        trials.append(changed)
    for suspects in trials:
        if _answers(rule, work.name, work.runs, given | {s.name: s.default for s in suspects}):
            labels = " and ".join(f"“{each.label}”" for each in suspects)
            return f"The cause is your setting of {labels}: with the default there is an answer."
    return ""


def _blame_spike(work: Worksheet, rule: CuttingRule, given: dict[str, Any]) -> str:
    runs, spikes = work.runs, work.runs.remember(_spikes)
    if not 0 < len(spikes) <= max(1, MOST_SPIKES * runs.length):
        return ""
    sources = np.arange(runs.length)
    sources[spikes] = 0  # each then takes the last ordinary values before it
    levelled = Runs(runs.values[:, np.maximum.accumulate(sources)])
    if not _answers(rule, work.name, levelled, dict(given)):
        return ""
    at = spikes[np.abs(work.series.x[spikes]).argmax()]
    row = np.abs(runs.values[:, at] - levelled.values[:, at]).argmax()
    return (
        f"The cause is a spike: replication {row + 1} reaches {number(runs.values[row, at])} at "
        f"observation {at + 1:,}. Check whether such values are real; without them there is an "
        "answer."
    )


def _spikes(runs: Runs) -> Integers:
    """Observations far outside the late values, once the output has first come among these."""
    x = runs.remember(mean_series).x
    low, middle, high = np.quantile(second_half(x), [0.05, 0.5, 0.95])
    arrived = np.logical_or.accumulate((low <= x) & (x <= high))
    return np.flatnonzero(arrived & (np.abs(x - middle) > SPIKE_HEIGHT * (high - low)))
