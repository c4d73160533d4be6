"""The whole analysis of a dataset: the warm-up that serves all outputs, and each one's results."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from functools import cached_property
from typing import Any

from warmuplab.analysis.core.choices import Choices, parse_choices
from warmuplab.analysis.core.dataset import Clock, Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Runs
from warmuplab.analysis.core.verdicts import TestResult, Verdict
from warmuplab.analysis.methods import METHODS, bias_check
from warmuplab.analysis.results.estimate import Estimate, estimate
from warmuplab.analysis.warmup.check import check
from warmuplab.analysis.warmup.check_result import ByName, Check
from warmuplab.analysis.warmup.one_warmup import one_warmup
from warmuplab.analysis.warmup.result import Recommendation
from warmuplab.analysis.warmup.rule import recommend
from warmuplab.analysis.words.display import Displayed
from warmuplab.analysis.words.numbers import number

USUAL_CHOICES = "counted, warmup, tolerance, unit, alpha, direction and settings"
PATIENCE = 1  # seconds before a progress bar shows


@dataclass(frozen=True, eq=False)
class OutputAnalysis:
    """One output, with its one `recommendation` in this study.

    `result` is its estimate at the study's warm-up. Where other outputs give no answer, it is the
    estimate at the warm-up that serves the rest; it is None for those others.

    The rest is judged at `cut`: the user's warm-up if there is one, else this output's
    recommendation. `estimate` and `check`, a test for bias, are None without a cut, or when the
    cut leaves no data. The tests then run on the uncut data. All is worked out when it is
    first asked for.
    """

    name: str
    recommendation: Recommendation
    cut: int | None
    _study_cut: int | None = field(repr=False)
    _data: Dataset = field(repr=False)
    _choices: Choices = field(repr=False)

    @cached_property
    def result(self) -> Estimate | None:
        return self._estimate_after(self._study_cut)

    @cached_property
    def estimate(self) -> Estimate | None:
        return self._estimate_after(self.cut)

    @cached_property
    def uncut(self) -> Estimate:
        return estimate(self._runs)

    @cached_property
    def check(self) -> TestResult | None:
        if self.estimate is None:
            return None
        return bias_check(
            self._runs,
            self.estimate.warmup,
            alpha=self._choices.alpha,
            direction=self._choices.direction,
            period=self.recommendation.period,
        )

    @cached_property
    def methods(self) -> Mapping[str, Verdict]:
        return ByName([name for name in METHODS if METHODS[name].kind != "test"], self._run)

    @cached_property
    def tests(self) -> Mapping[str, TestResult]:
        return ByName([name for name in METHODS if METHODS[name].kind == "test"], self._run)

    @property
    def _runs(self) -> Runs:
        return self._data.runs[self.name]

    def _estimate_after(self, cut: int | None) -> Estimate | None:
        return None if cut is None or cut > self._runs.longest_cut else estimate(self._runs, cut)

    def _run(self, method: str) -> Any:
        clock = self._data.info[self.name].clock
        cut = self.estimate.warmup if self.estimate else 0
        return run_method(method, self._runs, clock, self._choices, self.name, cut)


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Displayed):
    """A study's recommended warm-up, and the results of each output.

    Attributes
    ----------
    warmup, warmup_time, governing
        The one warm-up for all outputs: in observations of the `governing` output, and as a clock
        reading. They are None if that output gives no answer.
    reason : str
        Why it is that long, or why there is none.
    check : Check or None
        Whether the warm-up is enough: the user's if the choices hold one, else the recommended.
    outputs : mapping
        For each output: `.result`, its `Estimate` after that same warm-up; its own
        `.recommendation`, and the `.estimate` after it; `.uncut`; `.methods` and `.tests` by name.

    Examples
    --------
    >>> import warmuplab as wl
    >>> analysis = wl.analyze(wl.simulate("ward").dataset(), {"warmup": 2})
    >>> analysis.check.verdict, analysis.outputs["occupancy"].result.warmup
    ('too-short', 2)
    """

    warmup: int | None
    warmup_time: float | None
    governing: str
    outputs: Mapping[str, OutputAnalysis]
    reason: str = ""
    check: Check | None = None

    def _rows(self) -> list[tuple[str, str]]:
        answer = "no answer" if self.warmup is None else f"{self.warmup:,} observations"
        if self.warmup_time is not None:
            answer += f" (model time {number(self.warmup_time, 10)})"
        rows = [("warmup", answer), ("governing", self.governing)]
        if self.check:
            rows.append((self.check.verdict, f"{self.check.reason} {self.check.remedy}".strip()))
        return rows + [(name, each.recommendation.reason) for name, each in self.outputs.items()]


def analyze(
    data: Dataset, choices: Choices | Mapping[str, Any] | None = None, *, progress: bool = False
) -> Analysis:
    """Recommend one warm-up for a study, check it, and give each output's result after it.

    Parameters
    ----------
    data : Dataset
        What `read` returns.
    choices : mapping, optional
        `counted`: the outputs or measures that count. `warmup`: your own, in observations of the
        first output or as text such as "7d". `tolerance`: as for `check`. `unit`: of model time.
        `alpha` and `direction`: of the tests. `settings`: output -> method -> setting -> value.
        Any other key gets a warning.
    progress : bool
        Whether a long wait shows a bar, where standard error is a terminal.

    Returns
    -------
    Analysis

    Examples
    --------
    >>> import warmuplab as wl
    >>> analysis = wl.analyze(wl.simulate("ward").dataset())
    >>> beds = analysis.outputs["occupancy"]
    >>> beds.result.low < 50 < beds.result.high, beds.methods["mser"].warmup < analysis.warmup
    (True, True)
    """
    if not isinstance(data, Dataset):
        raise InputError("analyze needs what warmuplab.read returns. For an array, use recommend.")
    if not isinstance(choices, Choices):
        _warn_of_unknown(choices)
        choices = parse_choices(data, choices)
        check_settings(choices)
    data = data.labelled(choices.names)
    for name in with_progress(choices.counted, "Finding the warm-up", progress):
        recommend(data.runs[name])  # remembered for all that follows
    advised = one_warmup(data, choices.counted, tolerance=choices.tolerance)
    of, warmup = advised.of_the_rest or (advised.governing, None)
    if choices.warmup is not None:
        of, warmup = choices.warmup_output or choices.output, choices.warmup
    outputs = {}
    for name in choices.counted:
        advice = advised.outputs[name]
        refused = warmup is None or (choices.warmup is None and advice.warmup is None)
        study_cut = None if refused else data.equivalent_cut(warmup or 0, of, name)
        cut = advice.warmup if choices.warmup is None else choices.cut_on(data, name)
        found = outputs[name] = OutputAnalysis(name, advice, cut, study_cut, data, choices)
        for method in choices.settings.get(name, {}):  # a setting that does not fit is refused now
            (found.tests if method in found.tests else found.methods).get(method)
    judged = choices.warmup is not None or advised.warmup is not None
    verdict = check_choices(data, choices, warmup, of) if judged else None
    return Analysis(
        advised.warmup, advised.time, advised.governing, outputs, advised.reason, verdict
    )


def check_choices(data: Dataset, choices: Choices, warmup: int | None, of: str) -> Check:
    """The verdict on `warmup` observations of `of`, for the outputs and tolerance chosen."""
    return check(
        data, warmup, of=of, outputs=choices.counted, tolerance=choices.tolerance, unit=choices.unit
    )


def with_progress(names: Iterable[str], doing: str, shown: bool = True) -> Iterable[str]:
    if not shown:
        return names
    from tqdm import tqdm

    size = {"ncols": 79, "nrows": 20}  # some terminals report none, which would hide the bar
    return tqdm(names, doing, unit=" outputs", delay=PATIENCE, leave=False, disable=None, **size)


def _warn_of_unknown(choices: Any) -> None:
    known = [entry.name for entry in fields(Choices)]
    for key in choices if isinstance(choices, Mapping) else ():
        if key not in known:
            close = get_close_matches(str(key), known, 1)
            hint = f"Did you mean {close[0]!r}?" if close else f"The choices: {USUAL_CHOICES}."
            warnings.warn(f"analyze ignores the unknown choice {key!r}. {hint}", stacklevel=3)


def check_settings(choices: Choices) -> None:
    """Raise InputError for a method or a setting that does not exist, or a value out of range."""
    for methods in choices.settings.values():
        for name, settings in methods.items():
            if name not in METHODS:
                known = ", ".join(METHODS)
                raise InputError(f"There is no method named {name[:100]!r}. The methods: {known}.")
            METHODS[name].checked(settings)


def run_method(
    name: str, runs: Runs, clock: Clock | None, choices: Choices, output: str, cut: int = 0
) -> Any:
    """A method's Verdict, or a test's TestResult at `cut`, with the user's settings."""
    settings = choices.settings_of(output, name)
    if name == "relaxation" and clock and clock.pace:  # it works in model time
        settings.setdefault("interval", clock.pace)
    return METHODS[name].run(
        runs, settings, warmup=cut, alpha=choices.alpha, direction=choices.direction
    )
