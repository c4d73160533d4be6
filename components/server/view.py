"""One tab's view of an analysis: the stored data, that tab's choices, and cached results."""

import json
import time
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

from dash import set_props
from flask import request

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Runs
from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.results.estimate import Estimate, estimate
from warmuplab.analysis.results.summary import run_method
from warmuplab.analysis.warmup.check import check
from warmuplab.analysis.warmup.check_result import Check, OutputCheck
from warmuplab.analysis.warmup.one_warmup import OneWarmup, one_warmup
from warmuplab.analysis.warmup.result import Recommendation
from warmuplab.analysis.warmup.rule import recommend
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.server.site import site, workspace
from warmuplab.components.server.typed import take_typed

T = TypeVar("T")
PATIENCE = 0.4  # seconds of fitting in one request


class View:
    """Raises InputError unless the analysis is this browser's and the choices fit its data.

    Without `choices`, those last saved are used.
    """

    def __init__(self, analysis_id: Any, choices: Any = None) -> None:
        self.workspace = workspace()
        self._folder = self.workspace.path(analysis_id)
        self.id: str = analysis_id
        self.data = site().datasets.get(self._folder, lambda: self.workspace.dataset(self.id))
        if choices is None:
            choices = self.workspace.stored_choices(self.id)
        self.typed = take_typed(self.data, choices)
        self.choices = self.typed.choices

    def on(self, output: str) -> "View":
        """The same choices, with another output on screen."""
        return View(self.id, replace(self.choices, output=output).to_json())

    @property
    def output(self) -> str:
        return self.choices.output

    @property
    def runs(self) -> Runs:
        return self.data.runs[self.output]

    @cached_property
    def timeline(self) -> Timeline:
        return self.timeline_of(self.output)

    def timeline_of(self, output: str) -> Timeline:
        return Timeline.of(self.data, output, self.choices)

    def cached(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Remember a result of this analysis. `key` must hold all else that it depends on."""
        return site().results.get((self._folder, key), compute)

    def fit_some(self, done: int = 0) -> int:
        """Fit the outputs after the first `done` for a moment. Returns how many are done then."""
        deadline = time.monotonic() + PATIENCE
        for name in list(self.data.outputs)[done:]:
            self.advice_on(name)
            done += 1
            if time.monotonic() > deadline:
                break
        return done

    def advice_on(self, output: str) -> Recommendation:
        """For that output alone. The fit is remembered with the data."""
        return recommend(self.data.runs[output])

    @property
    def advice(self) -> Recommendation:
        return self.advice_on(self.output)

    @cached_property
    def recommended(self) -> OneWarmup:
        """The one warm-up for all the outputs that count."""
        counted, tolerance = self.choices.counted, self.choices.tolerance
        return self.cached(
            ("recommended", counted, tolerance),
            lambda: one_warmup(self.data, counted, tolerance=tolerance),
        )

    @property
    def governing(self) -> str:
        return self.recommended.governing

    def recommended_on(self, output: str) -> int | None:
        cut = self.recommended.warmup
        return None if cut is None else self.data.equivalent_cut(cut, self.governing, output)

    @cached_property
    def warmup(self) -> tuple[int | None, str]:
        """The user's warm-up or else the recommended one, and the output that it is counted on."""
        if self.choices.warmup is not None:
            return self.choices.warmup, self.choices.warmup_output or self.output
        return self.recommended.warmup, self.governing

    def cut_on(self, output: str) -> int | None:
        """That warm-up on any output; it may exceed the output's length."""
        cut, of = self.warmup
        return None if cut is None else self.data.equivalent_cut(cut, of, output)

    @cached_property
    def cut(self) -> int:
        """Where the line stands on the output on screen."""
        return min(self.cut_on(self.output) or 0, self.runs.length - 1)

    @cached_property
    def check(self) -> Check:
        """The study's verdict at the line."""
        return self._check(*self.warmup, self.choices.counted)

    def output_check(self, cut: int | None = None) -> OutputCheck:
        """The verdict on the output on screen, at `cut` or the line, even if it does not count."""
        counted = self.choices.counted
        if cut is None and self.output in counted:
            return self.check.outputs[self.output]
        outputs = counted if self.output in counted else (*counted, self.output)
        judged = self._check(self.cut if cut is None else cut, self.output, outputs)
        return judged.outputs[self.output]

    def _check(self, cut: int | None, of: str, outputs: tuple[str, ...]) -> Check:
        tolerance, unit = self.choices.tolerance, self.choices.unit
        return check(self.data, cut, of=of, outputs=outputs, tolerance=tolerance, unit=unit)

    def estimate_at(self, output: str, cut: int) -> Estimate:
        # Without its curve, whose arrays the cache would count once for every cut.
        return self.cached(
            ("estimate", output, cut),
            lambda: replace(estimate(self.data.runs[output], cut), curve=None),
        )

    def result(self, method: str, cut: int | None = None) -> Any:
        """A method's Verdict, or a test's TestResult at `cut` (by default at the line)."""
        choices = self.choices
        at = 0 if METHODS[method].kind == "method" else self.cut if cut is None else cut
        settings = json.dumps(choices.settings_of(self.output, method), sort_keys=True)
        return self.cached(
            (self.output, method, settings, choices.alpha, choices.direction, at),
            lambda: run_method(method, self.runs, self.timeline.clock, choices, self.output, at),
        )


def tab_view() -> View:
    """In a Dash callback: the view of the tab that asks. A box with unusable text is an error."""
    tab = (request.get_json(silent=True) or {}).get("tab")
    if not isinstance(tab, dict):
        raise InputError("The page sent no settings. Reload it.")
    view = View(tab.get("id"), tab.get("choices"))
    for problem in view.typed.problems.values():
        raise InputError(problem)
    return view


def hand_to_tab(choices: Choices) -> None:
    """In a Dash callback: make these the tab's choices."""
    set_props("tab", {"choices": choices.to_json()})
