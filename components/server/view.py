"""One tab's view of an analysis: the stored data, that tab's choices, and cached results."""

import json
import time
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

from pydantic import BaseModel, Field, TypeAdapter, ValidationError

from warmuplab.analysis.core.choices import parse_choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Runs
from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.results.answer import PlainAnswer, answer
from warmuplab.analysis.results.estimate import Estimate, estimate
from warmuplab.analysis.results.summary import run_method
from warmuplab.analysis.warmup.check import check
from warmuplab.analysis.warmup.check_result import Check, OutputCheck
from warmuplab.analysis.warmup.one_warmup import OneWarmup, one_warmup
from warmuplab.analysis.warmup.result import Recommendation
from warmuplab.analysis.warmup.rule import recommend
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.server.entries import UNEXPECTED_ENTRY, Key, Remark, enter, topic_of
from warmuplab.components.server.site import site, workspace

T = TypeVar("T")
PATIENCE = 0.4  # seconds of fitting in one request
MOST_ENTRIES = 500


class Tab(BaseModel):
    """The store "tab", which only the server writes. It holds all entries up to number `seen`."""

    id: str
    page: str = ""
    choices: Any = None
    seen: int = 0
    remarks: dict[str, Remark] = {}  # by topic
    replaces: list[str] = []  # the analyses that this one was read again from


class Entered(BaseModel):
    """An item of the store "entries", which only the browser writes."""

    number: int
    key: Key = Field(min_length=1)
    value: Any = None
    control: str = ""


_ENTRIES = TypeAdapter(list[Entered])


class View:
    """Raises InputError unless the analysis is this browser's and the choices fit its data.

    Without `choices`, those last saved are used.
    """

    def __init__(self, analysis_id: Any, choices: Any = None) -> None:
        self.workspace = workspace()
        self._folder = self.workspace.path(analysis_id)
        self.id: str = analysis_id
        self.stored = site().datasets.get(self._folder, lambda: self.workspace.dataset(self.id))
        if choices is None:
            choices = self.workspace.stored_choices(self.id)
        self.choices = parse_choices(self.stored, choices)
        self.tab = Tab(id=self.id)
        self.entered: list[Entered] = []  # since the page was last drawn

    @classmethod
    def of_tab(cls, tab: Any, entries: Any) -> "View":
        """From the two stores, with every entry that the tab's choices do not hold yet."""
        try:
            held, entered = Tab.model_validate(tab), _ENTRIES.validate_python(entries or [])
        except ValidationError:
            raise InputError(UNEXPECTED_ENTRY) from None
        view = cls(held.id, held.choices)
        view.tab = held
        view.entered = [entry for entry in entered if entry.number > held.seen][-MOST_ENTRIES:]
        for entry in view.entered:
            view.choices, remark = enter(view.stored, view.choices, entry.key, entry.value)
            held.seen = entry.number
            held.remarks.pop(topic_of(entry.key), None)
            if remark:
                held.remarks[topic_of(entry.key)] = remark
        return view

    def to_store(self) -> dict[str, Any]:
        return self.tab.model_dump(mode="json") | {"choices": self.choices.to_json()}

    def save(self) -> None:
        """For new tabs, and for after a restart."""
        self.workspace.save_choices(self.id, self.choices)

    def require_usable_entries(self) -> None:
        for remark in self.tab.remarks.values():
            if remark.refused:
                raise InputError(f"Correct “{remark.typed}” first, or empty its box.")

    def changed(self, **choices: Any) -> "View":
        other = View(self.id, replace(self.choices, **choices).to_json())
        other.tab, other.entered = self.tab, self.entered
        return other

    @cached_property
    def data(self) -> Dataset:
        """With the user's names for its measures."""
        return self.stored.labelled(self.choices.names)

    @property
    def output(self) -> str:
        return self.choices.output

    @property
    def runs(self) -> Runs:
        return self.data.runs[self.output]

    @property
    def quantity(self) -> Quantity:
        return Quantity.of(self.data, self.output)

    @cached_property
    def timeline(self) -> Timeline:
        return self.timeline_of(self.output)

    def timeline_of(self, output: str) -> Timeline:
        return Timeline.of(self.data, output, self.choices)

    def say_warmup(self, cut: int | None, of: str | None = None) -> str:
        """Such as "a warm-up of 50 days", or "no warm-up"."""
        return (
            f"a warm-up of {self.timeline_of(of or self.output).say(cut)}" if cut else "no warm-up"
        )

    def cached(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Remember a result of this analysis. `key` must hold all else that it depends on."""
        return site().results.get((self._folder, key), compute)

    def fit_some(self, done: int = 0) -> int:
        """Fit the outputs after the first `done` for a moment. Returns how many are done then."""
        deadline = time.monotonic() + PATIENCE
        for runs in list(self.data.runs.values())[done:]:
            recommend(runs)  # only for its fit, which is remembered with the data
            done += 1
            if time.monotonic() > deadline:
                break
        return done

    @property
    def _counted_and_shown(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.choices.counted, self.output]))

    @cached_property
    def recommended(self) -> OneWarmup:
        """The one warm-up for all the outputs that count."""
        return one_warmup(self.data, self.choices.counted, tolerance=self.choices.tolerance)

    @cached_property
    def advice(self) -> Recommendation:
        """For the output on screen, even if it does not count."""
        outputs, tolerance = self._counted_and_shown, self.choices.tolerance
        return one_warmup(self.data, outputs, tolerance=tolerance).outputs[self.output]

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
        of, cut = self.recommended.of_the_rest or (self.governing, None)
        return cut, of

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
        return self.check_at(*self.warmup)

    def check_at(self, cut: int | None, of: str, outputs: tuple[str, ...] = ()) -> Check:
        """On `outputs`, or else on those that count."""
        tolerance, unit = self.choices.tolerance, self.choices.unit
        outputs = outputs or self.choices.counted
        return check(self.data, cut, of=of, outputs=outputs, tolerance=tolerance, unit=unit)

    @cached_property
    def answer(self) -> PlainAnswer:
        return answer(self.data, self.choices)

    def output_check(self, cut: int | None = None) -> OutputCheck:
        """The verdict on the output on screen, at `cut` or the line, even if it does not count."""
        if cut is None and self.output in self.choices.counted:
            return self.check.outputs[self.output]
        cut = self.cut if cut is None else cut
        return self.check_at(cut, self.output, self._counted_and_shown).outputs[self.output]

    def estimate_at(self, output: str, cut: int) -> Estimate:
        # Without its curve, whose arrays the cache would count once for every cut.
        return self.cached(
            ("estimate", output, cut),
            lambda: replace(estimate(self.data.runs[output], cut), curve=None),
        )

    def result(self, method: str) -> Any:
        """A method's Verdict, or a test's TestResult at the line."""
        choices = self.choices
        cut = self.cut if METHODS[method].kind == "test" else 0
        settings = json.dumps(choices.settings_of(self.output, method), sort_keys=True)
        return self.cached(
            (self.output, method, settings, choices.alpha, choices.direction, cut),
            lambda: run_method(method, self.runs, self.timeline.clock, choices, self.output, cut),
        )
