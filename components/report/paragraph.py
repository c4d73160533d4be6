"""A methods paragraph for a paper. It claims only what the software did."""

from collections.abc import Iterator

from warmuplab import __version__
from warmuplab.analysis.study.records import BiasTestOutcome, Findings, Interval, MethodCut
from warmuplab.analysis.words.notes import shorten
from warmuplab.analysis.words.numbers import number, percent
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.report.blocks import Block, Heading, Inset, Prose
from warmuplab.components.report.phrases import isolated
from warmuplab.components.report.subject import Subject
from warmuplab.components.words.wording import p_value

# How the text cites a work -> its entry in the list of references.
REFERENCES = {
    "Schruben 1982": "Schruben, L. W. (1982). Detecting initialization bias in simulation output. "
    "Operations Research 30(3), 569–590.",
    "Schruben, Singh and Tierney 1983": "Schruben, L., Singh, H. and Tierney, L. (1983). Optimal "
    "tests for initialization bias in simulation output. Operations Research 31(6), 1167–1178.",
    "Welch 1983": "Welch, P. D. (1983). The statistical analysis of simulation results. In S. S. "
    "Lavenberg (ed.), Computer Performance Modeling Handbook, 268–328. Academic Press.",
    "White 1997": "White, K. P. (1997). An effective truncation heuristic for bias reduction in "
    "simulation output. Simulation 69(6), 323–334.",
    "White et al. 2000": "White, K. P., Cobb, M. J. and Spratt, S. C. (2000). A comparison of five "
    "steady-state truncation heuristics for simulation. Proceedings of the 2000 Winter "
    "Simulation Conference, 755–760.",
}
COMPARED = ("mser", "welch")
TEST_NAMES = {
    "contrast_test": "a t test across replications of the start against the end of the kept data",
    "optimal_test": "the optimal test (Schruben, Singh and Tierney 1983)",
    "schruben_test": "the maximum test (Schruben 1982)",
}
FINDINGS = {"bias": "found remaining bias", "no-bias": "did not detect bias"}
JUDGEMENTS = {
    "enough": "judged this warm-up to be enough",
    "too-short": "judged this warm-up to be too short",
    "cannot-tell": "could not tell whether this warm-up is enough",
}


def methods_section(subject: Subject) -> Iterator[Block]:
    text = " ".join(_sentences(subject))
    yield Heading("Methods paragraph")
    yield Inset("Ready to paste into a paper", text)
    yield Heading("References", 2)
    yield from (Prose(entry) for cited, entry in REFERENCES.items() if cited in text)


def _sentences(subject: Subject) -> Iterator[str]:
    key, timeline = subject.key, subject.timeline(subject.key.name)
    yield f"The warm-up period was assessed with Warmup Lab {__version__} on {subject.extent}."
    if subject.dropped:
        reasons = shorten("; ".join(subject.dropped), 300).rstrip(".")
        yield f"Not all replications were used ({reasons})."
    if len(subject.ordered) > 1:
        name = subject.name(key.name, 200)
        yield (
            f"One warm-up was sought for {len(subject.ordered):,} outputs. The most demanding was "
            f"{name}, which the figures here are for unless another is named."
        )
    advised = key.need.warmup
    if advised is None:
        yield "The software's own rule could not recommend a warm-up from these data."
    else:
        wanted = f"a warm-up of {timeline.say(advised)}" if advised else "no warm-up"
        yield f"The software's own rule, which errs long on purpose, recommended {wanted}."
    if compared := [_comparison(timeline, each) for each in key.methods if each.method in COMPARED]:
        yield f"For comparison, {', and '.join(compared)}."
    if subject.choices.warmup is not None and key.estimate:
        yield from _outcome(subject, key, key.estimate)


def _outcome(subject: Subject, key: Findings, estimate: Interval) -> Iterator[str]:
    runs = "each replication" if key.replications > 1 else "the run"
    deleted = subject.timeline(key.name).describe(key.cut or 0)
    yield f"A warm-up of {deleted} was deleted from {runs}." if key.cut else "No data were deleted."
    left, allowed = subject.answer.check, percent(subject.choices.tolerance, 4)
    yield (
        f"Against a tolerance of {allowed} for the bias left, estimated with a 90% interval, "
        f"the software {JUDGEMENTS[left.verdict]}. {isolated(left.reason)}"
    )
    tests = [key.bias_check, *(each for each in key.tests if each.method == "schruben_test")]
    if left.verdict != "enough":  # a test that missed the bias must not make it look safe
        tests = [each for each in tests if each and each.outcome == "bias"]
    if found := [_test(each) for each in tests if each and each.method in TEST_NAMES]:
        yield f"At the {percent(subject.choices.alpha, 4)} level, {', and '.join(found)}."
    basis = "the replications" if key.replications > 1 else "batches of the run"
    interval = f", with its 95% interval from {basis}" if estimate.half_width is not None else ""
    uncut = f", against {subject.result(key.name, key.uncut)} without deletion" if key.cut else ""
    sample = subject.data.info[key.name].quantile
    figure = f"{number(sample.level)} quantile" if sample else "mean"
    result = subject.result(key.name, estimate)
    yield f"The {figure} of the kept data was {result}{interval}{uncut}."
    if warnings := subject.assessment.warnings:
        titles = dict.fromkeys(check.title.lower() for _, check in warnings)
        unmet = ", ".join(f"“{title}”" for title in titles)
        yield f"Not every item of the software's checklist was met: it warned under {unmet}."


def _comparison(timeline: Timeline, answer: MethodCut) -> str:
    gave = "no answer" if answer.warmup is None else "no warm-up"
    if answer.warmup:
        gave = timeline.say(answer.warmup)
    if answer.method == "mser":
        size = answer.settings.get("batch_size", "m")
        return f"MSER-{size} (White 1997; White et al. 2000) gave {gave}"
    window = answer.settings.get("window")
    smoothed = f"with a window of {window} and " if window else ""
    return (
        f"the moving average of Welch's method (Welch 1983), {smoothed}read where it first reaches "
        f"the level of the run's second half, gave {gave}"
    )


def _test(test: BiasTestOutcome) -> str:
    finding = FINDINGS.get(test.outcome, "was inconclusive")
    if test.p_value is None:
        return f"{TEST_NAMES[test.method]} could not be applied"
    return f"{TEST_NAMES[test.method]} {finding} ({p_value(test.p_value)})"
