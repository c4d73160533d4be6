"""Geweke's test."""

import math

import numpy as np
from scipy import special

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.methods.registry import Basis, Finding, Worksheet, bias_test
from warmuplab.analysis.methods.shared.finding import side_of
from warmuplab.analysis.methods.shared.long_run import long_run_coda
from warmuplab.analysis.methods.shared.series import varies


@bias_test(
    title="Geweke's test",
    summary="Compares the first tenth of the data with the last half.",
    citation="Geweke (1992)",
    basis=Basis.MATCHED,
    ours="The software is R's coda 0.19-4.1.",
    how="Compares the mean of the first tenth of the kept data with that of the last half, "
    "allowing for the way in which each value follows the last.",
    misleads="A steep start-up makes the first tenth look noisy, and so hides itself.",
)
def geweke_test(work: Worksheet, *, alpha: float = 0.05) -> Finding:
    """Test the first tenth against the last half; a low start makes the score negative."""
    work.draw_outline()
    work.need(100)
    stop, start = 1 + math.ceil((work.n - 1) / 10), (work.n + 1) // 2 - 1
    early, late = work.x[:stop], work.x[start:]
    _draw_mean(work, "First tenth", early, 1)
    _draw_mean(work, "Last half", late, start + 1)
    error = np.sqrt(_variance_of_mean(early) + _variance_of_mean(late))
    score = (early.mean() - late.mean()) / error
    return Finding(score, 2 * special.ndtr(-abs(score)), side_of(-score))


def _variance_of_mean(z: Floats) -> float:
    """A flat start, as of a system that is still empty, has none but can still be compared."""
    return long_run_coda(z).sigma2 / len(z) if varies(z) else 0.0


def _draw_mean(work: Worksheet, name: str, part: Floats, first: int) -> None:
    ends = work.warmup + first + np.array([0.0, len(part) - 1])
    work.overlay(name, ends, np.full(2, work.series.value(part.mean())))
