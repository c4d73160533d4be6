"""Pawlikowski's goodness-of-fit rule."""

import numpy as np
from scipy import special

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.methods.registry import Basis, Setting, Verdict, Worksheet, method
from warmuplab.analysis.methods.shared.counting import below_in_window, growing, just_above
from warmuplab.analysis.methods.shared.series import cumulative_means, first_settled


@method(
    "heuristic",
    title="Goodness of fit",
    summary="Waits until values fall evenly on both sides of the average so far.",
    citation="Pawlikowski (1990)",
    basis=Basis.RELAYED,
    ours="The statistic is rebuilt from a description.",
    how="Cuts at the first point where the next observations fall about evenly above and below "
    "the mean so far.",
    misleads="It assumes that each value is unrelated to the last, and a flat but biased start "
    "fools it completely. Look at it, but do not rely on it.",
    settings=(
        Setting(
            "window",
            "Window",
            "How many of the next observations are counted.",
            low=31,
            reach=lambda runs: (31, runs.length // 2),
        ),
    ),
)
def goodness_of_fit(work: Worksheet, *, window: int = 50, alpha: float = 0.05) -> Verdict:
    """Cut where the next `window` observations split evenly about the mean so far."""
    work.need(2 * window, f"for a window of {window:,}")
    for stretch in growing(work.n // 2):
        p = balance_p_values(work.x[: stretch + window], window)
        if p.max() >= alpha:
            break
    work.draw_p_values(work.positions(len(p)), p)
    never = "In half the run the output never splits evenly about its mean so far."
    cut = first_settled(p >= alpha, never) + 1
    return work.answer(cut, "The next observations split evenly about the mean so far.")


def balance_p_values(x: Floats, window: int) -> Floats:
    """For each i, the sign test of the `window` values after x[:i] against the mean of x[:i]."""
    means = cumulative_means(x[:-window])
    below = below_in_window(x[1:], window, means)
    above = window - below_in_window(x[1:], window, just_above(means))
    # The upper tail of chi-square with one degree of freedom.
    return special.erfc(np.abs(above - below) / np.sqrt(2.0 * np.maximum(above + below, 1)))
