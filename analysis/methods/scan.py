"""Ways to apply a test: at a series of cuts, to each replication, and to whole cycles."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, TypeVar

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Runs, RunsLike, as_runs
from warmuplab.analysis.core.verdicts import TestResult, Verdict
from warmuplab.analysis.methods.bias_tests.contrast_test import FEWEST_REPLICATIONS, contrast_test
from warmuplab.analysis.methods.bias_tests.optimal_test import optimal_test
from warmuplab.analysis.methods.registry.deciding import verdict_of
from warmuplab.analysis.methods.registry.entry import Entry
from warmuplab.analysis.methods.registry.setting import Setting
from warmuplab.analysis.methods.shared.long_run import guard_against_drift
from warmuplab.analysis.methods.shared.refusal import RefusalError, TooShortError, UnsettledError
from warmuplab.analysis.methods.shared.series import scan_cuts
from warmuplab.analysis.methods.shared.worksheet import Worksheet

Result = TypeVar("Result")
GUARDED = ("schruben_test", "optimal_test", "cusum_test")
PERIOD = Setting("period", "Period", "Observations in one cycle.", float, default=1)


def scan(test: Callable[..., TestResult], runs: RunsLike, **settings: Any) -> Verdict:
    """Turn a test into a cut: the first of about 25 cuts at which it finds no bias.

    A scan stops where bias can no longer be proved, so it cuts short.

    Parameters
    ----------
    test : function
        A bias test, such as `optimal_test`.
    runs : array_like
        Replications x observations.
    **settings
        The test's own keywords.

    Returns
    -------
    Verdict
        Its curve is the p-value against the cut.

    Examples
    --------
    >>> import warmuplab as wl
    >>> runs = wl.simulate("ward").runs
    >>> wl.scan(wl.optimal_test, runs).warmup > 0
    True
    """
    entry = getattr(test, "entry", None)
    if not isinstance(entry, Entry) or entry.kind != "test":
        raise InputError("scan takes a bias test first, such as warmuplab.optimal_test.")

    def rule(work: Worksheet) -> Verdict:
        tried = (test(work.runs, cut, **work.settings) for cut in scan_cuts(work.n))
        # Over a whole scan, the curves would outweigh the data.
        results = [replace(result, curve=None, overlays=()) for result in tried]
        p_values = [math.nan if result.p_value is None else result.p_value for result in results]
        work.draw_p_values(scan_cuts(work.n), p_values)
        if work.curve is None:
            too_little = results[0].details.get("too_little")
            raise (TooShortError if too_little else RefusalError)(results[0].reason)
        if entry.name in GUARDED:
            guard_against_drift(work)
        return first_pass(work, results)

    work = Worksheet(entry.name, as_runs(runs), entry.checked(settings))
    return verdict_of(rule, work, entry.all_settings)


def first_pass(work: Worksheet, results: Iterable[TestResult]) -> Verdict:
    for result in results:
        if result.p_value is not None and result.outcome != "bias":
            if result.outcome == "inconclusive":
                work.notes.append(result.reason)
            return work.answer(result.warmup, "This is the first cut at which no bias is found.")
    raise UnsettledError("No cut up to half the run passes the test.")


def per_replication(
    function: Callable[..., Result], runs: RunsLike, *cut: int, **settings: Any
) -> tuple[Result, ...]:
    """Apply a method or test to each replication alone.

    Parameters
    ----------
    function : function
        A method or a bias test, such as `mser`.
    runs : array_like
        Replications x observations.
    *cut : int
        For a test, the observations to delete first.
    **settings
        The function's own keywords.

    Returns
    -------
    tuple
        The function's result for each replication, in order.

    Examples
    --------
    >>> import warmuplab as wl
    >>> runs = wl.simulate("ward").runs
    >>> cuts = [verdict.warmup for verdict in wl.per_replication(wl.mser, runs)]
    >>> len(cuts) == len(runs)
    True
    """
    if not callable(function):
        raise InputError("per_replication takes a method or test first, such as warmuplab.mser.")
    checked = as_runs(runs)
    return tuple(
        function(Runs(run[None], checked.notes), *cut, **settings) for run in checked.values
    )


def bias_check(
    runs: RunsLike,
    warmup: int,
    *,
    alpha: float = 0.05,
    direction: str = "both",
    period: float | None = None,
) -> TestResult:
    """The contrast test, or with too few replications the optimal test, on whole cycles."""
    checked, cycle = as_runs(runs), round(PERIOD.checked(period))
    test = contrast_test if checked.replications >= FEWEST_REPLICATIONS else optimal_test
    size = cycle * math.ceil(test.entry.setting("batch_size").default / cycle)
    return test(checked, warmup, batch_size=size, alpha=alpha, direction=direction)
