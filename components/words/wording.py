"""Numbers and outcomes in words, the same on pages, in reports and at the command line."""

from warmuplab.analysis.results.estimate import Estimate
from warmuplab.analysis.words.numbers import count, number, number_beside, number_range, percent

__all__ = ["count", "number", "number_beside", "number_range", "percent"]

OUTCOMES = {
    "warmup": "Warm-up needed",
    "no-warmup": "No warm-up needed",
    "run-longer": "Run longer",
    "not-settling": "Does not seem to settle",
}
VERDICT_WORDS = {"enough": "Enough", "cannot-tell": "Cannot tell", "too-short": "Too short"}
BIAS_OUTCOMES = {
    "bias": "Bias remains",
    "no-bias": "No bias found",
    "inconclusive": "Inconclusive",
    "undefined": "Cannot be tested",
}


def cut_caution(cut: int, length: int) -> str:
    """What to say of a warm-up that takes most of the run; empty for any other."""
    if cut >= length:
        return "This warm-up is longer than the run, so it leaves no data."
    if cut <= length / 2:
        return ""
    return (
        f"This warm-up deletes {100 * cut // length}% of the run and keeps only "
        f"{count(length - cut, 'observation')}. Cut less, or run longer."
    )


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def mean_and_margin(estimate: Estimate) -> str:
    """Such as "48.8 ± 2.9", or "22 (12 to 48)" where the interval is lopsided."""
    margin = estimate.half_width
    if not margin:
        return number(estimate.mean)
    mean = number_beside(estimate.mean, margin)
    if estimate.bounds and not estimate.is_symmetric:
        return f"{mean} ({number_range(*estimate.bounds)})"
    return f"{mean} ± {number_beside(margin, margin)}"


def p_value(p: float | None) -> str:
    if p is None:
        return "p undefined"
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}" if p < 0.1 else f"p = {p:.2f}"
