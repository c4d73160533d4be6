"""Outcomes in words, the same on pages, in reports and at the command line."""

from warmuplab.analysis.words.numbers import count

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


def p_value(p: float | None) -> str:
    if p is None:
        return "p undefined"
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}" if p < 0.1 else f"p = {p:.2f}"
