"""The decorators that turn a rule into a public function, with its entry and its help.

A rule takes a `Worksheet` and its settings, already checked, and may raise `RefusalError`.
The decorators' keywords are the fields of `Entry`.
"""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from textwrap import fill, indent
from typing import Any, Concatenate, ParamSpec, Protocol

import numpy as np

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import RunsLike, as_runs
from warmuplab.analysis.core.verdicts import TestResult, Verdict
from warmuplab.analysis.methods.registry.deciding import verdict_of
from warmuplab.analysis.methods.registry.entry import Entry, Family
from warmuplab.analysis.methods.registry.setting import ALPHA, DIRECTION, WARMUP, Setting
from warmuplab.analysis.methods.shared.finding import Finding, conclude, undefined
from warmuplab.analysis.methods.shared.refusal import RefusalError
from warmuplab.analysis.methods.shared.worksheet import Worksheet

P = ParamSpec("P")
WIDTH = 88
HELP = """{first_line}

{how}

Parameters
----------
runs : array_like
    Replications x observations, or one series. A DataFrame has a replication per
    column.
{parameters}
Returns
-------
{returns}

Notes
-----
{misleads}

{source}

Examples
--------
>>> import warmuplab as wl
>>> runs = wl.simulate("ward").runs
{example}
"""
RETURNS = {
    "method": """Verdict
    `warmup` is the number of observations to delete, or None if the method gives no
    answer. `reason` says why, and `warmuplab.figure` draws the evidence.""",
    "test": """TestResult
    `outcome` is "bias", "no-bias", "inconclusive" or "undefined", beside `statistic`,
    `p_value` and `reason`. "no-bias" means that none was found, not that there is none.""",
}
EXAMPLES = {
    "method": ">>> wl.{0}(runs)  # doctest: +ELLIPSIS\nVerdict of {0}\n  warmup: ...",
    "test": ">>> wl.{0}(runs, 60)  # doctest: +ELLIPSIS\nTestResult of {0}\n"
    "  warmup: 60 observations\n  statistic: ...",
}


class Method(Protocol[P]):
    entry: Entry

    def __call__(self, runs: RunsLike, *args: P.args, **kwargs: P.kwargs) -> Verdict: ...


class BiasTest(Protocol[P]):
    entry: Entry

    def __call__(
        self, runs: RunsLike, warmup: int = 0, *args: P.args, **kwargs: P.kwargs
    ) -> TestResult: ...


def method(
    family: Family, **about: Any
) -> Callable[[Callable[Concatenate[Worksheet, P], Verdict]], Method[P]]:
    """Make `f(runs, *, settings)` from a rule."""

    def decorate(rule: Callable[..., Verdict]) -> Any:
        def public(runs: RunsLike, **given: Any) -> Verdict:
            settings = entry.checked(given)
            work = Worksheet(entry.name, as_runs(runs), settings)
            if not entry.reads_data:
                return rule(work, **settings)
            return verdict_of(lambda sheet: rule(sheet, **sheet.settings), work, entry.all_settings)

        entry = _publish(public, rule, family=family, **about)
        return public

    return decorate


def bias_test(
    *, one_series: bool = True, **about: Any
) -> Callable[[Callable[Concatenate[Worksheet, P], Finding]], BiasTest[P]]:
    """Make `f(runs, warmup=0, *, settings)` from a rule."""

    def decorate(rule: Callable[..., Finding]) -> Any:
        def public(runs: RunsLike, warmup: int = 0, **given: Any) -> TestResult:
            settings = entry.checked(given)
            if warmup is None:  # a refusal's warm-up, which must not pass for "no cut"
                raise InputError(f"warmup must be {WARMUP.valid}, not None.")
            work = Worksheet(entry.name, as_runs(runs), settings, WARMUP.checked(warmup))
            try:
                with np.errstate(all="ignore"):  # conclude() refuses what is not finite
                    return conclude(work, rule(work, **settings), one_series=one_series)
            except RefusalError as refusal:
                return undefined(work, refusal)

        entry = _publish(public, rule, family="test", **about)
        return public

    return decorate


def _publish(
    public: Any, rule: Callable[..., Any], settings: tuple[Setting, ...] = (), **about: Any
) -> Entry:
    """Give `public` the rule's name and keywords, its entry, and help made from that."""
    keywords = dict(list(inspect.signature(rule).parameters.items())[1:])
    outer = inspect.signature(public)
    positional = list(outer.parameters.values())[:-1]
    wraps(rule, assigned=("__module__", "__name__", "__qualname__"))(public)
    public.__signature__ = outer.replace(parameters=[*positional, *keywords.values()])

    def with_defaults(*settings: Setting) -> tuple[Setting, ...]:
        return tuple(replace(each, default=keywords[each.name].default) for each in settings)

    entry = public.entry = Entry(
        name=rule.__name__,
        function=public,
        settings=with_defaults(*settings),
        shared=with_defaults(*(each for each in (ALPHA, DIRECTION) if each.name in keywords)),
        **about,
    )
    parameters = (WARMUP, *entry.all_settings) if entry.kind == "test" else entry.all_settings
    public.__doc__ = HELP.format(
        first_line=inspect.getdoc(rule) or entry.title,
        how=fill(f"{entry.title}. {entry.how}", WIDTH),
        parameters="".join(map(_described, parameters)),
        returns=RETURNS[entry.kind],
        misleads=fill(f"When it misleads: {entry.misleads}", WIDTH),
        source=fill(f"{entry.citation}. {entry.provenance}", WIDTH),
        example=EXAMPLES[entry.kind].format(entry.name),
    )
    return entry


def _described(setting: Setting) -> str:
    default = "optional" if setting.default is None else f"default {setting.default!r}"
    text = indent(fill(f"{setting.help} Must be {setting.valid}.", WIDTH - 4), "    ")
    return f"{setting.name} : {setting.type.__name__}, {default}\n{text}\n"
